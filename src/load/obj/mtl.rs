//! MTL material libraries. They are parsed here because tobj panics on a colour with too few
//! components, and leaves texture options in file names.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use glam::{Vec3, Vec4};

use super::texture_options::TextureStatement;
use crate::files;
use crate::load::image::Raster;
use crate::load::library::Library;
use crate::load::locate::{locate, locate_image};
use crate::load::normal_options::label;
use crate::load::text::{Text, before_comment, words};
use crate::scene::{HeightScaleSource, Map, Material, Sampling, Slot, Wrap};

/// A material as the library defines it, before its textures are loaded.
#[derive(Default)]
struct Definition {
    material: Material,
    /// The library's folder, which file names are relative to.
    folder: PathBuf,
    has_roughness: bool,
    has_alpha_map: bool,
    left_out: Vec<&'static str>,
    /// Every texture statement, whether it is supported or not.
    named_textures: Vec<NamedTexture>,
    albedo: Option<TextureStatement>,
    normal: Option<TextureStatement>,
    bump: Option<TextureStatement>,
    height: Option<TextureStatement>,
}

struct NamedTexture {
    keyword: String,
    file: String,
}

/// One material for each of `names`. `mtllibs` holds the argument of each `mtllib` statement.
pub fn materials(
    obj: &Path,
    mtllibs: &[String],
    names: &[String],
    library: &mut Library,
) -> Vec<Material> {
    let uses_materials = names.iter().any(|name| !name.is_empty());
    let paths = library_paths(obj, mtllibs, uses_materials, library);
    let mut definitions = Vec::new();
    for path in &paths {
        match files::read(path) {
            Ok(bytes) => definitions.extend(parse(path, &Text::new(bytes), library)),
            Err(error) => library.warn(error),
        }
    }

    // The first definition of a name wins. A loose match counts only if there is no exact one.
    let mut by_name = HashMap::new();
    let mut by_loose_name = HashMap::new();
    for definition in &definitions {
        let name = definition.material.name.as_str();
        by_name.entry(name).or_insert(definition);
        by_loose_name.entry(loose_name(name)).or_insert(definition);
    }
    let load = |name: &String| {
        if name.is_empty() {
            return Material::default();
        }
        let exact = by_name.get(name.as_str()).or(by_name.get(before_comment(name)));
        if let Some(definition) = exact.or(by_loose_name.get(&loose_name(name))) {
            return definition.load(library);
        }
        if !paths.is_empty() {
            library.warn(format!("no library defines material '{name}'; a default one is used"));
        }
        Material::default()
    };
    names.iter().map(load).collect()
}

/// A material's name in lower case, without quotes or a comment.
fn loose_name(name: &str) -> String {
    before_comment(name).trim_matches('"').to_lowercase()
}

/// Splits a list of file names that may contain spaces. All but the last must end with `.mtl`.
fn split_library_names(list: &str) -> Vec<String> {
    let words: Vec<_> = list.split_whitespace().collect();
    let ends_name = |word: &&str| word.to_lowercase().trim_end_matches('"').ends_with(".mtl");
    words.split_inclusive(ends_name).map(|name| name.join(" ")).collect()
}

/// Finds the libraries. An `mtllib` names either one file, perhaps with spaces, or several files.
fn library_paths(
    obj: &Path,
    mtllibs: &[String],
    uses_materials: bool,
    library: &mut Library,
) -> Vec<PathBuf> {
    let folder = files::folder_of(obj);
    let mut paths = Vec::new();
    for mtllib in mtllibs {
        let names = before_comment(mtllib);
        if let Ok(path) = locate(folder, mtllib).or_else(|_| locate(folder, names)) {
            paths.push(path);
            continue;
        }
        for name in split_library_names(names) {
            match locate(folder, &name) {
                Ok(path) => paths.push(path),
                Err(error) => library.warn(format!("material library {error}")),
            }
        }
    }
    if paths.is_empty() && uses_materials {
        // If a model and its library were renamed, `mtllib` still has the old name.
        let beside = obj.with_extension("mtl");
        if beside.is_file() {
            library.warn(format!("materials are taken from {}", beside.display()));
            paths.push(beside);
        } else {
            library.warn("it has no material library, so default materials are used");
        }
    }
    let mut seen = HashSet::new();
    paths.retain(|path| seen.insert(path.clone()));
    paths
}

fn parse(path: &Path, text: &Text, library: &mut Library) -> Vec<Definition> {
    let mut definitions = Vec::new();
    for statement in text.statements() {
        let (keyword, rest) = statement.split();
        if keyword == "newmtl" {
            let material = Material { name: rest.to_owned(), ..Material::default() };
            let folder = files::folder_of(path).to_owned();
            definitions.push(Definition { material, folder, ..Definition::default() });
        } else if let Some(current) = definitions.last_mut()
            && current.set(&keyword, rest).is_none()
        {
            let path = path.display();
            let line = statement.line;
            library.warn(format!(
                "{path}: line {line}: the numbers of '{keyword}' cannot be read, and are ignored"
            ));
        }
    }
    definitions
}

fn parse_finite(word: &str) -> Option<f32> {
    word.parse().ok().filter(|number: &f32| number.is_finite())
}

/// Either one number for a grey, or three for RGB.
fn parse_color(text: &str) -> Option<Vec3> {
    let numbers: Vec<_> = words(text).take(3).map(parse_finite).collect::<Option<_>>()?;
    match numbers[..] {
        [grey] => Some(Vec3::splat(grey)),
        [r, g, b] => Some(Vec3::new(r, g, b)),
        _ => None,
    }
}

impl Definition {
    /// Applies one statement. Returns `None` if its numbers cannot be read.
    fn set(&mut self, keyword: &str, rest: &str) -> Option<()> {
        let scalar = || words(rest).next().and_then(parse_finite);
        let color = || parse_color(rest);
        let texture = |slot: &mut Option<_>| {
            if let Some(statement) = TextureStatement::parse(rest) {
                *slot = Some(statement);
            }
        };
        let is_texture = keyword.starts_with("map_")
            || matches!(keyword, "norm" | "bump" | "disp" | "decal" | "refl");
        if is_texture && let Some(statement) = TextureStatement::parse(rest) {
            self.named_textures
                .push(NamedTexture { keyword: keyword.into(), file: statement.name });
        }
        let material = &mut self.material;
        match keyword {
            "kd" => material.base_color = color()?.clamp(Vec3::ZERO, Vec3::ONE).extend(1.0),
            "ks" => material.specular = color()?.clamp(Vec3::ZERO, Vec3::ONE),
            "ns" => material.shininess = scalar()?.clamp(1.0, 4096.0),
            "pm" => material.metallic = scalar()?.clamp(0.0, 1.0),
            "pr" => {
                material.roughness = scalar()?.clamp(0.0, 1.0);
                self.has_roughness = true;
            }
            "map_kd" => texture(&mut self.albedo),
            "map_d" => self.has_alpha_map = true,
            "norm" | "map_norm" | "map_normal" | "map_kn" => texture(&mut self.normal),
            "bump" | "map_bump" => texture(&mut self.bump),
            "disp" | "map_disp" => texture(&mut self.height),
            "d" if scalar().is_some_and(|opacity| opacity < 1.0) => {
                self.left_out.push("transparency")
            }
            "ke" if color().is_some_and(|light| light != Vec3::ZERO) => {
                self.left_out.push("emission")
            }
            "map_ke" => self.left_out.push("emission"),
            "map_ks" | "map_ns" | "map_pr" | "map_pm" | "refl" | "map_refl" => {
                self.left_out.push("specular, roughness and metalness maps");
            }
            _ => {}
        }
        Some(())
    }

    fn open<'a>(
        &self,
        statement: &'a Option<TextureStatement>,
        library: &mut Library,
    ) -> Option<Texture<'a>> {
        let statement = statement.as_ref()?;
        let key = self.folder.join(&statement.name);
        let open = || Raster::open(&locate_image(&self.folder, &statement.name)?);
        Some(Texture { statement, raster: library.model_texture(&key.to_string_lossy(), open)? })
    }

    /// Lists the named textures that are neither the albedo nor one of `used`. One that failed to
    /// load has had its own warning.
    fn report_unused(&self, used: [&Option<Texture>; 2], library: &mut Library) {
        let mut files: Vec<_> =
            used.into_iter().flatten().map(|used| &used.statement.name).collect();
        files.extend(self.albedo.as_ref().map(|albedo| &albedo.name));
        for NamedTexture { keyword, file } in &self.named_textures {
            let has_failed = library.has_failed(&self.folder.join(file).to_string_lossy());
            if !files.contains(&file) && !has_failed {
                library
                    .leave_out_texture(format!("{} ({keyword})", label(&file.replace('\\', "/"))));
            }
        }
    }

    fn load(&self, library: &mut Library) -> Material {
        let mut material = self.material.clone();
        if !self.has_roughness {
            material.roughness = Material::roughness_of(material.shininess);
        }
        if let Some(albedo) = self.open(&self.albedo, library) {
            // Exporters also write a Kd, but do not mean it to tint the texture.
            material.base_color = Vec4::ONE;
            material.alpha_cutoff = self.has_alpha_map.then_some(0.5);
            material.albedo = Some(albedo.slot(library.color(&albedo.raster)));
        }
        let mut normal = self.open(&self.normal, library);
        let mut height = self.open(&self.height, library);
        // Some models, such as Crytek's Sponza, have their normal maps under `map_Disp`.
        let is_misplaced = |texture: &mut Texture| {
            texture.statement.channel.is_none() && library.is_normal_map(&texture.raster)
        };
        if let Some(misplaced) = height.take_if(is_misplaced) {
            library.warn(
                "the image under map_Disp is a normal map, so it is not used as a height map",
            );
            normal.get_or_insert(misplaced);
        }
        if let Some(bump) = self.open(&self.bump, library) {
            if library.is_bump_a_normal_map(&bump.raster) {
                normal.get_or_insert(bump);
            } else {
                height.get_or_insert(bump);
            }
        }
        for feature in &self.left_out {
            library.leave_out(feature);
        }
        self.report_unused([&normal, &height], library);
        if let Some(normal) = normal {
            material.normal_scale = normal.statement.multiplier;
            material.normal = Some(normal.slot(library.normal(&normal.raster)));
        }
        if let Some(height) = height {
            let TextureStatement { multiplier, channel, .. } = *height.statement;
            // Exporters write a multiplier of 1 when they know nothing of the scale.
            if multiplier.abs() != 1.0 {
                material.height_scale = (material.height_scale * multiplier.abs()).min(1.0);
                material.height_scale_source = HeightScaleSource::Model;
            }
            let invert = multiplier < 0.0;
            let map = library.height_with(&height.raster, channel.unwrap_or_default(), invert);
            material.height = Some(height.slot(map));
        }
        material
    }
}

struct Texture<'a> {
    statement: &'a TextureStatement,
    raster: Rc<Raster>,
}

impl Texture<'_> {
    fn slot<T>(&self, image: Arc<Map<T>>) -> Slot<T> {
        let wrap = if self.statement.clamp { Wrap::Clamp } else { Wrap::Repeat };
        let sampling = Sampling { wrap: [wrap; 2], nearest: false };
        Slot { sampling, transform: self.statement.transform(), ..Slot::new(image) }
    }
}
