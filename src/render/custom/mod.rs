//! The user's shaders with their textures and macros, and which of them a mode uses.

mod defines;
mod flags;
mod foreign;
mod read;

use std::path::PathBuf;

use xxhash_rust::xxh3::Xxh3;

use crate::error::{Error, Result};
use crate::mode::{Choice, CustomChoice, Frame, Mode, Parallax, choices};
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

choices! {
    /// A way in which a user's parallax shader differs from the built-in ones.
    pub ParallaxConvention {
        DepthMap "depth-map" "It samples a depth map, in which white is low",
        FlipV "flip-v" "It takes a view vector whose y runs against v",
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct CustomRequest {
    pub frames: Vec<PathBuf>,
    pub parallaxes: Vec<PathBuf>,
    pub shading: Option<PathBuf>,
    pub conventions: Vec<ParallaxConvention>,
    pub textures: Vec<NamedFile>,
    pub defines: Vec<Define>,
}

pub struct UserTexture {
    pub path: PathBuf,
    pub content: UserContent,
}

pub enum UserContent {
    Image(Shared<UserImage>),
    /// The material's height map.
    Heights,
    /// The material's height map, inverted.
    Depths,
}

pub struct UserImage {
    pub texture: Texture,
    /// It has one channel, which is swizzled into red, green and blue.
    pub is_grey: bool,
}

pub struct CustomFile {
    pub source: UserFile,
    /// What follows `custom:` in a mode's name. A lone file with no header has none.
    pub label: Option<String>,
    pub samplers: Vec<UserSampler>,
    /// For a file that is not in GLSL, one for each combination of its macros' values.
    translations: Vec<Translation>,
}

struct Translation {
    macros: Vec<Macro>,
    glsl: UserFile,
}

#[derive(Default)]
pub struct CustomShaders {
    pub request: CustomRequest,
    frames: Vec<CustomFile>,
    parallaxes: Vec<CustomFile>,
    /// At most one.
    shadings: Vec<CustomFile>,
    /// Their bindings follow those of the material's maps.
    pub textures: Vec<UserTexture>,
}

/// The part of a mode that decides which shader modules it uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ShaderKey {
    pub frame: Frame,
    pub has_custom_parallax: bool,
    pub has_custom_shading: bool,
    pub half: bool,
    /// Fields that have no effect are zero, so that equal code has equal keys.
    custom: CustomChoice,
}

impl ShaderKey {
    pub fn is_built_in(&self) -> bool {
        self.frame != Frame::Custom && !self.has_custom_parallax && !self.has_custom_shading
    }
}

/// The name under which a stage includes the user's file of this kind.
pub fn included_name(kind: Kind) -> &'static str {
    match kind {
        Kind::Frame => "relievo_frame.glsl",
        Kind::Parallax => "relievo_parallax.glsl",
        Kind::Shading => "relievo_shading.glsl",
    }
}

impl CustomShaders {
    pub fn files(&self, kind: Kind) -> &[CustomFile] {
        match kind {
            Kind::Frame => &self.frames,
            Kind::Parallax => &self.parallaxes,
            Kind::Shading => &self.shadings,
        }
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
            Kind::Shading if key.has_custom_shading => self.shadings.first(),
            Kind::Frame | Kind::Parallax | Kind::Shading => None,
        }
    }

    /// That file, or its translation if it is not in GLSL.
    pub fn glsl(&self, key: ShaderKey, kind: Kind) -> Option<&UserFile> {
        let file = self.file(key, kind)?;
        let macros = self.macros(key);
        let is_selected = |translation: &&Translation| {
            translation.macros.iter().all(|define| macros.contains(define))
        };
        let translation = file.translations.iter().find(is_selected);
        Some(translation.map_or(&file.source, |translation| &translation.glsl))
    }

    fn all_files(&self) -> impl Iterator<Item = &CustomFile> {
        self.frames.iter().chain(&self.parallaxes).chain(&self.shadings)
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
        let mut key = ShaderKey {
            frame: mode.frame_in_use(),
            has_custom_parallax,
            has_custom_shading: !self.shadings.is_empty(),
            half: mode.half,
            custom,
        };
        let digits = self.digits(key);
        key.custom.defines = digits.iter().map(|digit| digit.isolate(mode.custom.defines)).sum();
        key
    }

    pub fn label(&self, mode: &Mode, kind: Kind) -> Option<&str> {
        self.file(self.key(mode), kind)?.label.as_deref()
    }

    /// The path of the user's lighting, for results.
    pub fn shading_name(&self) -> Option<String> {
        self.request.shading.as_ref().map(|path| path.display().to_string())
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
        let shading = self.user_code(key, Kind::Shading);
        Ok(Program {
            frame,
            parallaxes,
            shading,
            constants,
            half: key.half,
            dialect: Dialect::Vulkan,
        })
    }

    fn user_code(&self, key: ShaderKey, kind: Kind) -> Option<Code<'_>> {
        let CustomFile { samplers, translations, .. } = self.file(key, kind)?;
        let source = self.glsl(key, kind)?;
        // A translation has had its macros applied.
        let mut defines = if translations.is_empty() { self.macros(key) } else { Vec::new() };
        defines.retain(|define| source.names.used.contains(&define.name));
        let user = UserCode { file: included_name(kind), names: &source.names, defines, samplers };
        Some(Code { technique: &source.technique, user: Some(user) })
    }

    /// A hash of the code, the macros and the textures. Returns `None` if there are no files.
    pub fn hash(&self) -> Option<u64> {
        self.all_files().next()?;
        let mut hasher = Xxh3::new();
        for file in self.all_files() {
            hasher.update(file.source.text.as_bytes());
            // These also cover the modules that it imports.
            for translation in &file.translations {
                hasher.update(translation.glsl.text.as_bytes());
            }
        }
        for define in &self.request.defines {
            hasher.update(format!("{}\n", define.name).as_bytes());
            for value in &define.values {
                hasher.update(format!("{value}\n").as_bytes());
            }
        }
        for convention in &self.request.conventions {
            hasher.update(convention.name().as_bytes());
        }
        for user in &self.textures {
            match &user.content {
                UserContent::Image(image) => hasher.update(&image.texture.levels[0]),
                UserContent::Heights => hasher.update(b"heights"),
                UserContent::Depths => hasher.update(b"depths"),
            }
        }
        Some(hasher.digest())
    }
}
