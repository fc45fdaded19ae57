//! The user's shaders with their textures and macros, and which of them a mode uses.

mod defines;
mod flags;
mod read;

use std::path::PathBuf;

use xxhash_rust::xxh3::Xxh3;

use crate::error::{Error, Result};
use crate::mode::{Choice, CustomChoice, Frame, Mode, Parallax};
use crate::scene::{Shared, Texture};
use crate::shader::constants::Constants;
use crate::shader::header::{Kind, Technique};
use crate::shader::library::{self, ASSEMBLER};
use crate::shader::program::{Code, Dialect, Macro, Program, UserCode, UserSampler};
use crate::shader::user::UserFile;
use crate::tables::maps::MAPS;

/// A material's descriptor set has its uniforms, then each built-in map, then the user's textures.
pub const FIRST_USER_BINDING: usize = 1 + MAPS.len();

#[derive(Clone, Debug, PartialEq)]
pub struct NamedFile {
    pub name: String,
    pub path: PathBuf,
}

/// A macro for the user's files. With several values, each mode is run once per value.
#[derive(Clone, Debug, PartialEq)]
pub struct Define {
    pub name: String,
    pub values: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct CustomRequest {
    pub frames: Vec<PathBuf>,
    pub parallaxes: Vec<PathBuf>,
    pub textures: Vec<NamedFile>,
    pub defines: Vec<Define>,
}

pub struct UserTexture {
    pub path: PathBuf,
    pub texture: Texture,
    /// It has one channel, which is swizzled into red, green and blue.
    pub is_grey: bool,
}

pub struct CustomFile {
    pub source: UserFile,
    /// What follows `custom:` in a mode's name. A lone file with no header has none.
    pub label: Option<String>,
    pub samplers: Vec<UserSampler>,
}

#[derive(Default)]
pub struct CustomShaders {
    pub request: CustomRequest,
    frames: Vec<CustomFile>,
    parallaxes: Vec<CustomFile>,
    /// Their bindings follow those of the material's maps.
    pub textures: Vec<Shared<UserTexture>>,
}

/// The part of a mode that decides which shader modules it uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ShaderKey {
    pub frame: Frame,
    pub has_custom_parallax: bool,
    pub half: bool,
    /// Fields that have no effect are zero, so that equal code has equal keys.
    custom: CustomChoice,
}

impl ShaderKey {
    pub fn is_built_in(&self) -> bool {
        self.frame != Frame::Custom && !self.has_custom_parallax
    }
}

/// The name under which a stage includes the user's file of this kind.
pub fn included_name(kind: Kind) -> &'static str {
    match kind {
        Kind::Frame => "relievo_frame.glsl",
        Kind::Parallax => "relievo_parallax.glsl",
    }
}

impl CustomShaders {
    pub fn files(&self, kind: Kind) -> &[CustomFile] {
        if kind == Kind::Frame { &self.frames } else { &self.parallaxes }
    }

    /// The user's file of this kind that the key selects, if any.
    pub fn file(&self, key: ShaderKey, kind: Kind) -> Option<&CustomFile> {
        match kind {
            Kind::Frame if key.frame == Frame::Custom => {
                self.frames.get(usize::from(key.custom.frame))
            }
            Kind::Parallax if key.has_custom_parallax => {
                self.parallaxes.get(usize::from(key.custom.parallax))
            }
            Kind::Frame | Kind::Parallax => None,
        }
    }

    fn all_files(&self) -> impl Iterator<Item = &CustomFile> {
        self.frames.iter().chain(&self.parallaxes)
    }

    pub fn files_of(&self, key: ShaderKey) -> impl Iterator<Item = &CustomFile> {
        Kind::ALL.iter().filter_map(move |&kind| self.file(key, kind))
    }

    pub fn key(&self, mode: &Mode) -> ShaderKey {
        let has_custom_parallax = mode.parallax == Parallax::Custom;
        let custom = CustomChoice {
            frame: if mode.frame == Frame::Custom { mode.custom.frame } else { 0 },
            parallax: if has_custom_parallax { mode.custom.parallax } else { 0 },
            defines: 0,
        };
        let mut key =
            ShaderKey { frame: mode.frame_in_use(), has_custom_parallax, half: mode.half, custom };
        let digits = self.digits(key);
        key.custom.defines = digits.iter().map(|digit| digit.isolate(mode.custom.defines)).sum();
        key
    }

    pub fn label(&self, mode: &Mode, kind: Kind) -> Option<&str> {
        self.file(self.key(mode), kind)?.label.as_deref()
    }

    /// [`Mode::name`], with the user's files and swept defines.
    pub fn name(&self, mode: &Mode) -> String {
        let labels = [Kind::Frame, Kind::Parallax].map(|kind| self.label(mode, kind));
        let mut mode_name = mode.name_with(labels);
        for Macro { name, value } in self.swept(mode) {
            mode_name += &format!("/{name}={value}");
        }
        mode_name
    }

    pub fn frame(&self, key: ShaderKey) -> Result<&Technique> {
        let user_frame = self.file(key, Kind::Frame).map(|file| &file.source.technique);
        user_frame
            .or(library::frame(key.frame))
            .ok_or_else(|| Error::Usage("--frame custom needs --custom-frame FILE".into()))
    }

    /// Returns `None` if the mode has no parallax function.
    pub fn parallax(&self, mode: &Mode) -> Result<Option<&Technique>> {
        match self.file(self.key(mode), Kind::Parallax) {
            Some(file) => Ok(Some(&file.source.technique)),
            None if mode.parallax == Parallax::Custom => {
                Err(Error::Usage("--parallax custom needs --custom-parallax FILE".into()))
            }
            None => Ok(library::parallax(mode.parallax)),
        }
    }

    /// The code to assemble. With `constants`, it is specialized for one mode. Without, it serves
    /// every mode that has this key.
    pub fn program<'a>(
        &'a self,
        key: ShaderKey,
        constants: Option<&'a Constants>,
    ) -> Result<Program<'a>> {
        let frame = match self.user_code(key, Kind::Frame) {
            Some(code) => code,
            None => Code::built_in(self.frame(key)?),
        };
        let is_selected = |technique: &&Technique| {
            constants.is_none_or(|constants| technique.order == Some(constants.parallax))
        };
        let parallaxes = match self.user_code(key, Kind::Parallax) {
            Some(code) => vec![code],
            None => ASSEMBLER
                .built_ins(Kind::Parallax)
                .filter(is_selected)
                .map(Code::built_in)
                .collect(),
        };
        Ok(Program { frame, parallaxes, constants, half: key.half, dialect: Dialect::Vulkan })
    }

    fn user_code(&self, key: ShaderKey, kind: Kind) -> Option<Code<'_>> {
        let CustomFile { source, samplers, .. } = self.file(key, kind)?;
        let mut defines = self.macros(key);
        defines.retain(|define| source.names.used.contains(&define.name));
        let user = UserCode { file: included_name(kind), names: &source.names, defines, samplers };
        Some(Code { technique: &source.technique, user: Some(user) })
    }

    /// A hash of the code, the macros and the textures. Returns `None` if there are no files.
    pub fn hash(&self) -> Option<u64> {
        if self.frames.is_empty() && self.parallaxes.is_empty() {
            return None;
        }
        let mut hasher = Xxh3::new();
        for file in self.all_files() {
            hasher.update(file.source.text.as_bytes());
        }
        for define in &self.request.defines {
            hasher.update(format!("{}\n", define.name).as_bytes());
            for value in &define.values {
                hasher.update(format!("{value}\n").as_bytes());
            }
        }
        for user in &self.textures {
            hasher.update(&user.texture.levels[0]);
        }
        Some(hasher.digest())
    }
}
