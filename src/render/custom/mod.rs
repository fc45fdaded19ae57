//! The user's shaders with their textures and macros, and which of them a mode means.

mod defines;
mod flags;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use xxhash_rust::xxh3::Xxh3;

use super::textures::FIRST_USER_BINDING;
use crate::bake;
use crate::error::{Error, InFile, Result};
use crate::limits;
use crate::load::image::Raster;
use crate::mode::{Choice, CustomChoice, Frame, Mode, Parallax};
use crate::scene::{Shared, Texture};
use crate::shader::arguments;
use crate::shader::constants::Constants;
use crate::shader::header::{Kind, Technique};
use crate::shader::library::{self, ASSEMBLER};
use crate::shader::program::{Code, Dialect, Macro, OwnSampler, Program, Stage, UserCode};
use crate::shader::user::UserFile;
use crate::suggest::did_you_mean;

#[derive(Clone, Debug, PartialEq)]
pub struct NamedFile {
    pub name: String,
    pub path: PathBuf,
}

/// A macro for the user's files. Several values are one more axis of the modes.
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

pub struct OwnTexture {
    pub path: PathBuf,
    pub texture: Texture,
    /// Its one channel is read as red, green and blue.
    pub is_grey: bool,
}

pub struct CustomFile {
    pub source: UserFile,
    /// What follows `custom:` in a mode's name. A lone file with no header has none.
    pub label: Option<String>,
    pub samplers: Vec<OwnSampler>,
}

#[derive(Default)]
pub struct CustomShaders {
    pub request: CustomRequest,
    frames: Vec<CustomFile>,
    parallaxes: Vec<CustomFile>,
    /// Their bindings follow those of the material's maps.
    pub textures: Vec<Shared<OwnTexture>>,
}

/// All of a mode that decides which code its modules hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ShaderKey {
    pub frame: Frame,
    pub has_custom_parallax: bool,
    pub half: bool,
    /// Zero wherever it has no effect.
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
    pub fn read(request: &CustomRequest) -> Result<Self> {
        let mut shaders = Self { request: request.clone(), ..Self::default() };
        shaders.frames = shaders.read_files(&request.frames, Kind::Frame)?;
        shaders.parallaxes = shaders.read_files(&request.parallaxes, Kind::Parallax)?;

        // One that nothing mentions is most likely misspelt, and a sweep of it would compare equals.
        let used =
            || shaders.frames.iter().chain(&shaders.parallaxes).flat_map(|file| file.mentions());
        let textures = request.textures.iter().map(|texture| ("--texture", &texture.name));
        let given: Vec<_> = textures
            .chain(request.defines.iter().map(|define| ("--define", &define.name)))
            .collect();
        for (place, (flag, name)) in given.iter().enumerate() {
            if given[..place].iter().any(|(_, earlier)| earlier == name) {
                return Err(Error::Usage(format!("{flag} {name}: that name is given twice")));
            } else if used().all(|used| used != *name) {
                let hint = did_you_mean(name, used());
                return Err(Error::Usage(format!(
                    "{flag} {name}: no --custom-frame or --custom-parallax file uses that name{hint}"
                )));
            }
        }
        let combinations = request
            .defines
            .iter()
            .fold(1usize, |count, define| count.saturating_mul(define.values.len()));
        limits::check_modes(combinations.max(request.frames.len()).max(request.parallaxes.len()))
            .map_err(Error::Usage)?;
        Ok(shaders)
    }

    fn read_files(&mut self, paths: &[PathBuf], kind: Kind) -> Result<Vec<CustomFile>> {
        let mut files: Vec<CustomFile> = Vec::new();
        for path in paths {
            let source = UserFile::read(path, kind)?;
            let stem = path.file_stem().unwrap_or_default().to_string_lossy();
            let mut labels = (1..)
                .map(|count| if count == 1 { stem.to_string() } else { format!("{stem}#{count}") });
            let label =
                labels.find(|label| files.iter().all(|file| file.label.as_ref() != Some(label)));
            let label = label.filter(|_| paths.len() > 1 || source.has_header);
            let mut file = CustomFile { source, label, samplers: Vec::new() };

            let mut named = file.source.technique.textures.iter().map(|texture| &texture.name);
            if let Some(name) = named.find(|name| file.mentions().all(|used| used != *name)) {
                let hint = did_you_mean(name, file.mentions());
                return Err(Error::file(path, format!("nothing uses its @texture {name}{hint}")));
            }
            // The command line has the last word.
            let own = file.source.technique.textures.iter();
            let own = own
                .map(|texture| (texture.name.clone(), path.with_file_name("").join(&texture.file)));
            let given = self
                .request
                .textures
                .iter()
                .map(|texture| (texture.name.clone(), texture.path.clone()));
            for (name, path) in BTreeMap::from_iter(own.chain(given)) {
                if file.mentions().any(|used| *used == name) {
                    file.samplers.push(OwnSampler { name, binding: self.binding_of(path)? });
                }
            }
            file.check_arguments().in_file(path)?;
            files.push(file);
        }
        Ok(files)
    }

    fn binding_of(&mut self, path: PathBuf) -> Result<usize> {
        let place = self
            .textures
            .iter()
            .position(|known| known.path == path)
            .unwrap_or(self.textures.len());
        if place == self.textures.len() {
            let data = Raster::open(&path)?.to_data();
            let texture =
                OwnTexture { path, texture: bake::data::texture(&data), is_grey: data.is_grey };
            self.textures.push(Shared(Arc::new(texture)));
        }
        Ok(FIRST_USER_BINDING + place)
    }

    pub fn files(&self, kind: Kind) -> &[CustomFile] {
        if kind == Kind::Frame { &self.frames } else { &self.parallaxes }
    }

    /// The user's file that a key has on this axis, if it has one.
    pub fn file(&self, key: ShaderKey, kind: Kind) -> Option<&CustomFile> {
        match kind {
            Kind::Frame => self
                .frames
                .get(usize::from(key.custom.frame))
                .filter(|_| key.frame == Frame::Custom),
            Kind::Parallax => self
                .parallaxes
                .get(usize::from(key.custom.parallax))
                .filter(|_| key.has_custom_parallax),
        }
    }

    pub fn files_of(&self, key: ShaderKey) -> impl Iterator<Item = &CustomFile> {
        Kind::ALL.iter().filter_map(move |&kind| self.file(key, kind))
    }

    pub fn key(&self, mode: &Mode) -> ShaderKey {
        let (has_custom_parallax, given) = (mode.parallax == Parallax::Custom, mode.custom);
        let custom = CustomChoice {
            frame: if mode.frame == Frame::Custom { given.frame } else { 0 },
            parallax: if has_custom_parallax { given.parallax } else { 0 },
            defines: 0,
        };
        let mut key =
            ShaderKey { frame: mode.frame_in_use(), has_custom_parallax, half: mode.half, custom };
        let kept = |(define, step): &(&Define, u32)| {
            given.defines / step % define.values.len() as u32 * step
        };
        key.custom.defines = self.defines(key).iter().map(kept).sum();
        key
    }

    pub fn label(&self, mode: &Mode, kind: Kind) -> Option<&str> {
        self.file(self.key(mode), kind)?.label.as_deref()
    }

    /// [`Mode::name`], with the user's files and swept defines.
    pub fn name(&self, mode: &Mode) -> String {
        let mut name =
            mode.name_with([Kind::Frame, Kind::Parallax].map(|kind| self.label(mode, kind)));
        name.extend(
            self.swept(mode).iter().map(|Macro { name, value }| format!("/{name}={value}")),
        );
        name
    }

    pub fn frame(&self, key: ShaderKey) -> Result<&Technique> {
        let own = self.file(key, Kind::Frame).map(|file| &file.source.technique);
        own.or(library::frame(key.frame))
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

    /// With `constants`, for that one mode. Without, for every mode that has this key.
    pub fn program<'a>(
        &'a self,
        key: ShaderKey,
        constants: Option<&'a Constants>,
    ) -> Result<Program<'a>> {
        let users = |kind| {
            let CustomFile { source, samplers, .. } = self.file(key, kind)?;
            let mut defines = self.macros(key);
            defines.retain(|define| source.names.used.contains(&define.name));
            let user =
                UserCode { file: included_name(kind), names: &source.names, defines, samplers };
            Some(Code { technique: &source.technique, user: Some(user) })
        };
        let is_wanted = |technique: &&Technique| {
            constants.is_none_or(|all| technique.order == Some(all.parallax))
        };
        let built_ins =
            || ASSEMBLER.built_ins(Kind::Parallax).filter(is_wanted).map(Code::built_in).collect();
        Ok(Program {
            frame: users(Kind::Frame).unwrap_or(Code::built_in(self.frame(key)?)),
            parallaxes: users(Kind::Parallax).map_or_else(built_ins, |code| vec![code]),
            constants,
            half: key.half,
            dialect: Dialect::Vulkan,
        })
    }

    /// Of the code, the macros and the textures; `None` if there is no file.
    pub fn hash(&self) -> Option<u64> {
        let (mut hasher, mut files) =
            (Xxh3::new(), self.frames.iter().chain(&self.parallaxes).peekable());
        files.peek()?;
        files.for_each(|file| hasher.update(file.source.text.as_bytes()));
        let defines = self
            .request
            .defines
            .iter()
            .flat_map(|define| [&define.name].into_iter().chain(&define.values));
        defines.for_each(|word| hasher.update(format!("{word}\n").as_bytes()));
        self.textures.iter().for_each(|own| hasher.update(&own.texture.levels[0]));
        Some(hasher.digest())
    }
}

impl CustomFile {
    /// The names in its code and in its header's calls.
    fn mentions(&self) -> impl Iterator<Item = &String> {
        self.source
            .names
            .used
            .iter()
            .chain(self.source.technique.calls().flat_map(|call| &call.arguments))
    }

    fn check_arguments(&self) -> Result<(), String> {
        let technique = &self.source.technique;
        let own = || self.samplers.iter().map(|sampler| sampler.name.as_str());
        for call in technique.calls() {
            let built_in = arguments::of(technique, call, Stage::PLAIN_FRAGMENT);
            let known: Vec<_> =
                built_in.iter().map(|argument| argument.name).chain(own()).collect();
            if let Some(name) = call.arguments.iter().find(|name| !known.contains(&name.as_str())) {
                let hint = did_you_mean(name, &known);
                return Err(format!(
                    "its header passes '{name}', which is not one of {}{hint}",
                    known.join(", ")
                ));
            }
        }
        Ok(())
    }
}
