//! MTL material libraries. tobj's own reader panics on short colours and keeps options in file
//! names, so they are read here.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use glam::{Vec3, Vec4};

use super::texture_options::TextureStatement;
use crate::files;
use crate::load::image::Raster;
use crate::load::library::Library;
use crate::load::locate::locate;
use crate::load::text::{Text, before_comment, words};
use crate::scene::{HeightScaleSource, Map, Material, Sampling, Slot, Wrap};

/// A material as written, before its images are looked for.
#[derive(Default)]
struct Written {
    material: Material,
    /// The library's folder, which file names are relative to.
    folder: PathBuf,
    has_roughness: bool,
    has_alpha_map: bool,
    left_out: Vec<&'static str>,
    albedo: Option<TextureStatement>,
    normal: Option<TextureStatement>,
    bump: Option<TextureStatement>,
    height: Option<TextureStatement>,
}

/// One material for each of `names`.
pub fn materials(
    obj: &Path,
    statements: &[String],
    names: &[String],
    library: &mut Library,
) -> Vec<Material> {
    let mut written = Vec::new();
    let paths = library_paths(obj, statements, names.iter().any(|name| !name.is_empty()), library);
    for path in &paths {
        match files::read(path) {
            Ok(bytes) => parse(path, &Text::new(bytes), &mut written, library),
            Err(error) => library.warn(error),
        }
    }
    // The first definition of a name holds. A looser spelling counts only where none is exact.
    let loose = |name: &str| before_comment(name).trim_matches('"').to_lowercase();
    let exact: HashMap<_, _> = written.iter().rev().map(|w| (w.material.name.clone(), w)).collect();
    let alike: HashMap<_, _> = written.iter().rev().map(|w| (loose(&w.material.name), w)).collect();
    let resolve = |name: &String| {
        let found = exact.get(name).or(exact.get(before_comment(name))).or(alike.get(&loose(name)));
        match found.filter(|_| !name.is_empty()) {
            Some(written) => written.resolve(library),
            None => {
                if !name.is_empty() && !paths.is_empty() {
                    library
                        .warn(format!("no library defines material '{name}'; a plain one is used"));
                }
                Material::default()
            }
        }
    };
    names.iter().map(resolve).collect()
}

/// An `mtllib` names one file that may have spaces in its name, or several files.
fn library_paths(
    obj: &Path,
    statements: &[String],
    needed: bool,
    library: &mut Library,
) -> Vec<PathBuf> {
    let folder = files::folder_of(obj);
    let mut paths = Vec::new();
    for statement in statements {
        let names = before_comment(statement);
        if let Ok(path) = locate(folder, statement).or_else(|_| locate(folder, names)) {
            paths.push(path);
            continue;
        }
        let mut pending = Vec::new();
        let mut words = names.split_whitespace().peekable();
        while let Some(word) = words.next() {
            pending.push(word);
            if word.to_lowercase().trim_end_matches('"').ends_with(".mtl") || words.peek().is_none()
            {
                match locate(folder, &std::mem::take(&mut pending).join(" ")) {
                    Ok(path) => paths.push(path),
                    Err(error) => library.warn(format!("material library {error}")),
                }
            }
        }
    }
    if paths.is_empty() && needed {
        // Renaming a model and its library leaves the old name inside.
        let beside = obj.with_extension("mtl");
        if beside.is_file() {
            library.warn(format!("materials are taken from {}", beside.display()));
            paths.push(beside);
        } else {
            library.warn("it has no material library, so its materials are plain");
        }
    }
    let mut seen = std::collections::HashSet::new();
    paths.retain(|path| seen.insert(path.clone()));
    paths
}

fn parse(path: &Path, text: &Text, written: &mut Vec<Written>, library: &mut Library) {
    let earlier = written.len();
    for statement in text.statements() {
        let (keyword, rest) = statement.split();
        if keyword == "newmtl" {
            let material = Material { name: rest.to_owned(), ..Material::default() };
            written.push(Written {
                material,
                folder: files::folder_of(path).to_owned(),
                ..Written::default()
            });
        } else if written[earlier..]
            .last_mut()
            .is_some_and(|current| current.set(&keyword, rest).is_none())
        {
            let (path, line) = (path.display(), statement.line);
            library.warn(format!(
                "{path}: line {line}: the numbers of '{keyword}' cannot be read, and are ignored"
            ));
        }
    }
}

impl Written {
    /// Returns `None` if the statement's numbers cannot be read.
    fn set(&mut self, keyword: &str, rest: &str) -> Option<()> {
        let number = |word: &str| word.parse().ok().filter(|number: &f32| number.is_finite());
        let scalar = || words(rest).next().and_then(number);
        let color = || match words(rest).take(3).map(number).collect::<Option<Vec<_>>>()?[..] {
            [grey] => Some(Vec3::splat(grey)),
            [r, g, b] => Some(Vec3::new(r, g, b)),
            _ => None,
        };
        let texture = |slot: &mut Option<_>| *slot = TextureStatement::parse(rest).or(slot.take());
        let material = &mut self.material;
        match keyword {
            "kd" => material.base_color = color()?.clamp(Vec3::ZERO, Vec3::ONE).extend(1.0),
            "ks" => material.specular = color()?.clamp(Vec3::ZERO, Vec3::ONE),
            "ns" => material.shininess = scalar()?.clamp(1.0, 4096.0),
            "pm" => material.metallic = scalar()?.clamp(0.0, 1.0),
            "pr" => (material.roughness, self.has_roughness) = (scalar()?.clamp(0.0, 1.0), true),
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
                self.left_out.push("maps of shine, roughness and metal");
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
        let open = || Raster::open(&locate(&self.folder, &statement.name)?);
        Some(Texture { statement, raster: library.optional(&key.to_string_lossy(), open)? })
    }

    fn resolve(&self, library: &mut Library) -> Material {
        let mut material = self.material.clone();
        if !self.has_roughness {
            material.roughness = Material::roughness_of(material.shininess);
        }
        if let Some(albedo) = self.open(&self.albedo, library) {
            // Exporters write a Kd beside the map that they do not mean to multiply it by.
            material.base_color = Vec4::ONE;
            material.alpha_cutoff = self.has_alpha_map.then_some(0.5);
            material.albedo = Some(albedo.slot(library.color(&albedo.raster)));
        }
        let (mut normal, mut height) =
            (self.open(&self.normal, library), self.open(&self.height, library));
        // Crytek's Sponza, for one, has its normal maps under `map_Disp`.
        if let Some(misplaced) = height.take_if(|height| {
            height.statement.channel.is_none() && library.is_normal_map(&height.raster, false)
        }) {
            library.warn("the image under map_Disp is a normal map, and is not used as heights");
            normal.get_or_insert(misplaced);
        }
        if let Some(bump) = self.open(&self.bump, library) {
            let is_normal_map = library.is_normal_map(&bump.raster, true);
            if is_normal_map { &mut normal } else { &mut height }.get_or_insert(bump);
        }
        self.left_out.iter().for_each(|what| library.leave_out(what));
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
            material.height =
                Some(height.slot(library.height(&height.raster, channel, multiplier < 0.0)));
        }
        material
    }
}

struct Texture<'a> {
    statement: &'a TextureStatement,
    raster: Rc<Raster>,
}

impl Texture<'_> {
    fn slot<T>(&self, image: std::sync::Arc<Map<T>>) -> Slot<T> {
        let wrap = if self.statement.clamp { Wrap::Clamp } else { Wrap::Repeat };
        let sampling = Sampling { wrap: [wrap; 2], nearest: false };
        Slot { sampling, transform: self.statement.transform(), ..Slot::new(image) }
    }
}
