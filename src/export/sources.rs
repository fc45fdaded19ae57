//! The shader files of a kit, in the target's language and with its conventions decided.

use super::options::{Conventions, KitOptions, Language};
use super::translate::{OutputLanguage, Registers, Translator};
use super::{comments, conditions};
use crate::error::Result;
use crate::render::glslc::SourceFile;
use crate::render::{Source, library};
use crate::shader::names;

const NO_DERIVATIVES: &str = "RELIEVO_NO_DERIVATIVES";

/// One file of a kit, held in memory.
pub struct File {
    pub name: String,
    pub bytes: Vec<u8>,
}

impl File {
    pub fn new(name: &str, contents: impl Into<Vec<u8>>) -> Self {
        Self { name: name.to_owned(), bytes: contents.into() }
    }
}

fn has_non_square_matrix(glsl: &str) -> bool {
    let used = names::used(&names::without_comments(glsl));
    used.iter().any(|name| matches!(name.as_bytes(), [b'm', b'a', b't', _, b'x', _]))
}

/// The comment lines that a file starts with, and the rest.
fn split_opening_comment(text: &str) -> (&str, &str) {
    let comment_lines = text.split_inclusive('\n').take_while(|line| line.starts_with("//"));
    text.split_at(comment_lines.map(str::len).sum())
}

impl KitOptions {
    /// What a file of the library or a stage is called in this language.
    pub fn file_name(&self, glsl_name: &str) -> String {
        match self.language {
            Language::Glsl | Language::GlslEs => glsl_name.into(),
            other => format!("{}.{}", glsl_name.trim_end_matches(".glsl"), other.extension()),
        }
    }

    fn translator(&self, registers: Registers) -> Option<Translator> {
        match self.language {
            Language::Glsl | Language::GlslEs => None,
            Language::Hlsl => Some(Translator::new(OutputLanguage::Hlsl, registers)),
            Language::Wgsl => Some(Translator::new(OutputLanguage::Wgsl, registers)),
        }
    }

    /// The GLSL with as many of its `#if` conditions decided as the target needs. `half` says
    /// whether the mode uses 16-bit floats. HLSL always has them.
    pub fn decided(&self, glsl: &str, half: bool) -> String {
        if self.is_verbatim() {
            return glsl.into();
        }
        let conventions = self.conventions.unwrap_or_default();
        let is_defined = |name: &str| match (self.language, name) {
            (Language::Hlsl | Language::Wgsl, NO_DERIVATIVES) => Some(false),
            (Language::Hlsl, "RELIEVO_HALF") => Some(true),
            (Language::Wgsl | Language::GlslEs, "RELIEVO_HALF") => Some(half),
            _ if self.keeps_convention_macros() => None,
            _ => conventions.defines(name),
        };
        conditions::decide(glsl, &is_defined)
    }

    /// One of relievo's GLSL files, with its conditions decided and its comments adapted.
    pub(super) fn adapted(&self, glsl: &str, half: bool) -> String {
        comments::adapt(&self.decided(glsl, half), self)
    }

    /// A library file as Godot's parser takes it. Most need no change.
    pub(super) fn for_godot(&self, source: &Source) -> Result<String> {
        let options = Self { language: Language::GlslEs, ..*self };
        let glsl = options.adapted(source.text, false);
        if !has_non_square_matrix(&glsl) {
            return Ok(glsl);
        }
        let glsl = conditions::decide(&glsl, &|name| (name == NO_DERIVATIVES).then_some(false));
        Translator::new(OutputLanguage::Godot, Registers::default()).file(source.name, &glsl)
    }

    /// With Godot's conventions, a library file that Godot cannot parse gets a second form. The
    /// file stays valid GLSL, with the same functions, for Godot's `RenderingDevice`.
    fn with_godot_form(&self, name: &str, text: String) -> Result<String> {
        let is_for_godot = self.conventions.is_some_and(Conventions::is_godot)
            && matches!(self.language, Language::Glsl | Language::GlslEs);
        let source = library().iter().find(|source| source.name == name);
        let Some(source) = source.filter(|_| is_for_godot && has_non_square_matrix(&text)) else {
            return Ok(text);
        };
        let godot = self.for_godot(source)?;
        let (_, godot_code) = split_opening_comment(&godot);
        let (comment, code) = split_opening_comment(&text);
        Ok(format!(
            "{comment}#ifdef CURRENT_RENDERER\n\
             // For Godot's shading language, in which a matrix is square. It is padded with
             // zeros.\n\
             {godot_code}#else\n// For GLSL.\n{code}#endif\n"
        ))
    }

    /// Every file of the library, each of which compiles alone.
    pub fn library(&self) -> Result<Vec<File>> {
        let mut files = Vec::new();
        for source in library() {
            let mut text = self.adapted(source.text, false);
            if let Some(mut translator) = self.translator(Registers::default()) {
                text = translator.file(source.name, &text)?;
            }
            text = self.with_godot_form(source.name, text)?;
            files.push(File::new(&self.file_name(source.name), text));
        }
        Ok(files)
    }

    /// The files of a mode. `stages` are in pipeline order, and each lists the files that it
    /// includes and then itself. WGSL and GLSL ES have no `#include`, so their stages are
    /// self-contained.
    pub fn stages(
        &self,
        stages: &[&[SourceFile]],
        half: bool,
        registers: Registers,
    ) -> Result<Vec<File>> {
        let mut files = Vec::<File>::new();
        let mut translator = self.translator(registers);
        for sources in stages {
            let mut wgsl_prelude = String::from(if half { "enable f16;\n\n" } else { "" });
            for (index, source) in sources.iter().enumerate() {
                let is_stage = index + 1 == sources.len();
                let is_users = !is_stage && library().iter().all(|file| file.name != source.name);
                let mut text =
                    if is_users { source.text.clone() } else { self.adapted(&source.text, half) };
                if let Some(translator) = &mut translator {
                    text = translator.file(source.name, &text)?;
                }
                let name = self.file_name(source.name);
                match self.language {
                    Language::Wgsl if is_stage => {
                        files.push(File::new(&name, wgsl_prelude.clone() + &text));
                    }
                    Language::Wgsl => wgsl_prelude += &format!("{text}\n"),
                    // The assembler has already pasted it into the stage.
                    Language::GlslEs if !is_stage => {}
                    // An earlier stage includes it too.
                    _ if files.iter().any(|file| file.name == name) => {}
                    _ => files.push(File::new(&name, self.with_godot_form(source.name, text)?)),
                }
            }
        }
        Ok(files)
    }
}
