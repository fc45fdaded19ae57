//! Reads the user's shader files and textures, and checks them against the command line.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{
    CustomFile, CustomRequest, CustomShaders, FIRST_USER_BINDING, ParallaxConvention, Translation,
    UserContent, UserImage, UserTexture, foreign,
};
use rayon::prelude::*;

use crate::error::{Error, InFile, Result};
use crate::load::image::Raster;
use crate::scene::Shared;
use crate::shader::arguments;
use crate::shader::header::{Kind, Technique};
use crate::shader::program::{Stage, UserSampler};
use crate::shader::user::{SourceLanguage, UserFile};
use crate::suggest::did_you_mean;
use crate::{bake, limits};

/// In place of a texture's file, these name the material's height map and its inverse.
const HEIGHT_MAP: &str = "height_map";
const DEPTH_MAP: &str = "depth_map";

impl CustomShaders {
    pub fn read(request: &CustomRequest) -> Result<Self> {
        let mut shaders = Self { request: request.clone(), ..Self::default() };
        shaders.frames = shaders.read_files(&request.frames, Kind::Frame)?;
        shaders.parallaxes = shaders.read_files(&request.parallaxes, Kind::Parallax)?;
        shaders.shadings = shaders.read_files(request.shading.as_slice(), Kind::Shading)?;
        shaders.check_flag_names()?;

        let mut combinations = 1usize;
        for define in &request.defines {
            combinations = combinations.saturating_mul(define.values.len());
        }
        let min_modes = combinations.max(request.frames.len()).max(request.parallaxes.len());
        limits::check_modes(min_modes).map_err(Error::Usage)?;
        shaders.translate()?;
        Ok(shaders)
    }

    /// Translates the files that are not in GLSL.
    fn translate(&mut self) -> Result<()> {
        let translate = |file: &CustomFile, macros: Vec<_>| {
            let glsl = foreign::to_glsl(&file.source, &file.samplers, &macros)?;
            Ok(Translation { macros, glsl: file.source.with_glsl(glsl) })
        };
        let mut translations: Vec<Vec<_>> = Vec::new();
        for file in self.all_files() {
            let mut combinations = Vec::new();
            if file.source.language != SourceLanguage::Glsl {
                combinations = self.macro_combinations(file);
            }
            let outcomes: Vec<_> =
                combinations.into_par_iter().map(|macros| translate(file, macros)).collect();
            translations.push(outcomes.into_iter().collect::<Result<_>>()?);
        }
        let files = self.frames.iter_mut().chain(&mut self.parallaxes).chain(&mut self.shadings);
        for (file, translations) in files.zip(translations) {
            file.translations = translations;
        }
        Ok(())
    }

    fn has_convention(&self, kind: Kind, convention: ParallaxConvention) -> bool {
        kind == Kind::Parallax && self.request.conventions.contains(&convention)
    }

    /// Changes the arguments that a parallax technique gets, to those that it expects.
    fn apply_conventions(&self, technique: &mut Technique) {
        let takes_depths = self.has_convention(technique.kind, ParallaxConvention::DepthMap);
        let flips_v = self.has_convention(technique.kind, ParallaxConvention::FlipV);
        for call in std::iter::once(&mut technique.call).chain(&mut technique.grad_call) {
            for argument in &mut call.arguments {
                if takes_depths && argument == HEIGHT_MAP {
                    *argument = DEPTH_MAP.into();
                } else if flips_v && argument == "view_texture" {
                    *argument = "flipped_view_texture".into();
                }
            }
        }
    }

    /// Rejects a `--texture` or `--define` name that is repeated or unused. An unused name is
    /// probably misspelt, and a sweep over it would compare identical shaders.
    fn check_flag_names(&self) -> Result<()> {
        let used_names = || self.all_files().flat_map(CustomFile::used_names);
        let textures = self.request.textures.iter().map(|texture| ("--texture", &texture.name));
        let defines = self.request.defines.iter().map(|define| ("--define", &define.name));
        let mut seen = Vec::new();
        for (flag, name) in textures.chain(defines) {
            if seen.contains(&name) {
                return Err(Error::Usage(format!("{flag} {name}: that name is given twice")));
            }
            if !used_names().any(|used| used == name) {
                let hint = did_you_mean(name, used_names());
                return Err(Error::Usage(format!(
                    "{flag} {name}: none of your shader files uses that name{hint}"
                )));
            }
            seen.push(name);
        }
        Ok(())
    }

    fn read_files(&mut self, paths: &[PathBuf], kind: Kind) -> Result<Vec<CustomFile>> {
        let mut files = Vec::new();
        for path in paths {
            let mut source = UserFile::read(path, kind)?;
            self.apply_conventions(&mut source.technique);
            if source.language != SourceLanguage::Glsl {
                // No 16-bit type is passed to a translated function.
                source.technique.half_call = None;
                source.names.used.extend(foreign::names_in_imports(&source));
            }
            let needs_label = kind != Kind::Shading && (paths.len() > 1 || source.has_header);
            let label = needs_label.then(|| unique_label(path, &files));
            let mut file =
                CustomFile { source, label, samplers: Vec::new(), translations: Vec::new() };
            file.check_textures_are_used().in_file(path)?;
            file.samplers = self.load_samplers(&file, path)?;
            file.check_arguments().in_file(path)?;
            files.push(file);
        }
        Ok(files)
    }

    /// Loads the textures that the file at `path` uses, and gives each sampler its binding.
    fn load_samplers(&mut self, file: &CustomFile, path: &Path) -> Result<Vec<UserSampler>> {
        let folder = path.with_file_name("");
        let mut texture_paths = BTreeMap::new();
        let technique = &file.source.technique;
        if technique.calls().any(|call| call.takes(DEPTH_MAP)) {
            texture_paths.insert(DEPTH_MAP.to_owned(), DEPTH_MAP.into());
        }
        for texture in &technique.textures {
            let beside = folder.join(&texture.file);
            let is_map = [HEIGHT_MAP, DEPTH_MAP].contains(&&*texture.file) && !beside.is_file();
            let texture_path = if is_map { texture.file.clone().into() } else { beside };
            texture_paths.insert(texture.name.clone(), texture_path);
        }
        // The command line overrides the header.
        for texture in &self.request.textures {
            texture_paths.insert(texture.name.clone(), texture.path.clone());
        }

        let mut samplers = Vec::new();
        let takes_depths = self.has_convention(technique.kind, ParallaxConvention::DepthMap);
        for (name, mut texture_path) in texture_paths {
            if takes_depths && texture_path == Path::new(HEIGHT_MAP) {
                texture_path = DEPTH_MAP.into();
            }
            if file.uses(&name) {
                samplers.push(UserSampler { name, binding: self.load_texture(texture_path)? });
            }
        }
        Ok(samplers)
    }

    /// Returns the texture's binding. Each path is loaded only once.
    fn load_texture(&mut self, path: PathBuf) -> Result<usize> {
        if let Some(index) = self.textures.iter().position(|loaded| loaded.path == path) {
            return Ok(FIRST_USER_BINDING + index);
        }
        let binding = FIRST_USER_BINDING + self.textures.len();
        let content = match path.to_str() {
            Some(HEIGHT_MAP) if !path.is_file() => UserContent::Heights,
            Some(DEPTH_MAP) if !path.is_file() => UserContent::Depths,
            _ => {
                let data = Raster::open(&path)?.to_data();
                let texture = bake::data::texture(&data);
                UserContent::Image(Shared(Arc::new(UserImage { texture, is_grey: data.is_grey })))
            }
        };
        self.textures.push(UserTexture { path, content });
        Ok(binding)
    }
}

/// The file's stem, followed by `#2`, `#3` and so on if an earlier file has taken it.
fn unique_label(path: &Path, earlier: &[CustomFile]) -> String {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let mut label = stem.to_string();
    let mut count = 1;
    while earlier.iter().any(|file| file.label.as_ref() == Some(&label)) {
        count += 1;
        label = format!("{stem}#{count}");
    }
    label
}

impl CustomFile {
    /// The identifiers in its code and in its header's calls.
    fn used_names(&self) -> impl Iterator<Item = &String> {
        let call_arguments = self.source.technique.calls().flat_map(|call| &call.arguments);
        self.source.names.used.iter().chain(call_arguments)
    }

    fn uses(&self, name: &str) -> bool {
        self.used_names().any(|used| used == name)
    }

    fn check_textures_are_used(&self) -> Result<(), String> {
        for texture in &self.source.technique.textures {
            let name = &texture.name;
            if !self.uses(name) {
                let hint = did_you_mean(name, self.used_names());
                return Err(format!("nothing uses its @texture {name}{hint}"));
            }
        }
        Ok(())
    }

    /// Rejects a call in the header that passes something which the stage does not provide.
    fn check_arguments(&self) -> Result<(), String> {
        let technique = &self.source.technique;
        for call in technique.calls() {
            let built_in = arguments::of(technique, call, Stage::PLAIN_FRAGMENT);
            let mut known: Vec<&str> = built_in.iter().map(|argument| argument.name).collect();
            known.push(DEPTH_MAP);
            known.extend(self.samplers.iter().map(|sampler| sampler.name.as_str()));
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
