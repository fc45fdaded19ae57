//! The shader files of a kit, in the target's language and with its conventions decided.

use super::options::{KitOptions, Language};
use super::translate::{OutputLanguage, Translator};
use super::{comments, conditions};
use crate::error::Result;
use crate::render::glslc::SourceFile;
use crate::render::library;

pub struct File {
    pub name: String,
    pub bytes: Vec<u8>,
}

impl File {
    pub fn new(name: &str, contents: impl Into<Vec<u8>>) -> Self {
        Self { name: name.to_owned(), bytes: contents.into() }
    }
}

impl KitOptions {
    /// What a file of the library or a stage is called in this language.
    pub fn file_name(&self, glsl_name: &str) -> String {
        match self.language {
            Language::Glsl | Language::GlslEs => glsl_name.into(),
            other => format!("{}.{}", glsl_name.trim_end_matches(".glsl"), other.extension()),
        }
    }

    fn translator(&self) -> Option<Translator> {
        match self.language {
            Language::Glsl | Language::GlslEs => None,
            Language::Hlsl => Some(Translator::new(OutputLanguage::Hlsl)),
            Language::Wgsl => Some(Translator::new(OutputLanguage::Wgsl)),
        }
    }

    /// GLSL with as many of its conditions decided as the target needs. HLSL always has 16-bit types.
    pub fn decided(&self, text: &str, half: bool) -> String {
        let conventions = self.conventions.unwrap_or_default();
        let is_defined = |name: &str| match (self.language, name) {
            (Language::Hlsl | Language::Wgsl, "RELIEVO_NO_DERIVATIVES") => Some(false),
            (Language::Hlsl, "RELIEVO_HALF") => Some(true),
            (Language::Wgsl | Language::GlslEs, "RELIEVO_HALF") => Some(half),
            (Language::Glsl | Language::GlslEs, _) if self.conventions.is_none() => None,
            _ => conventions.defines(name),
        };
        let is_as_written = self.language == Language::Glsl && self.conventions.is_none();
        if is_as_written { text.into() } else { conditions::decide(text, &is_defined) }
    }

    fn adapted(&self, name: &str, text: &str, half: bool) -> String {
        comments::reworded(name, &self.decided(text, half), self)
    }

    pub fn library(&self) -> Result<Vec<File>> {
        let mut files = Vec::new();
        for source in library() {
            let text = self.adapted(source.name, source.text, false);
            let text = self
                .translator()
                .map_or(Ok(text.clone()), |mut translator| translator.file(source.name, &text))?;
            files.push(File::new(&self.file_name(source.name), text));
        }
        Ok(files)
    }

    /// Each stage is the files that it includes and then its own, and comes after the stage that feeds it.
    /// WGSL and GLSL ES cannot include, so their stages hold all that they need.
    pub fn stages(&self, stages: &[&[SourceFile]], half: bool) -> Result<Vec<File>> {
        let (mut files, mut translator) = (Vec::<File>::new(), self.translator());
        for sources in stages {
            let mut included = String::from(if half { "enable f16;\n\n" } else { "" });
            for (place, SourceFile { name, text }) in sources.iter().enumerate() {
                let is_stage = place + 1 == sources.len();
                let is_ours = is_stage || library().iter().any(|source| source.name == *name);
                let text = if is_ours { self.adapted(name, text, half) } else { text.clone() };
                let text = translator
                    .as_mut()
                    .map_or(Ok(text.clone()), |translator| translator.file(name, &text))?;
                let name = self.file_name(name);
                match self.language {
                    Language::Wgsl if is_stage => {
                        files.push(File::new(&name, included.clone() + &text))
                    }
                    Language::Wgsl => included += &format!("{text}\n"),
                    // The assembler has already put it in the stage.
                    Language::GlslEs if !is_stage => {}
                    _ if files.iter().any(|file| file.name == name) => {}
                    _ => files.push(File::new(&name, text)),
                }
            }
        }
        Ok(files)
    }
}
