//! The GLSL kit: the whole library, or one mode's stage files with their SPIR-V and a note.

use std::fs;
use std::path::Path;

use super::notes;
use super::specialize::specialize;
use crate::error::{Error, InFile, Result};
use crate::files;
use crate::mode::Mode;
use crate::mode::wiring::Stage;
use crate::render::custom::glslc;
use crate::render::library;
use crate::render::variant::Variant;
use crate::scene::{Material, Surface};

const NOTES: &str = "relievo.md";

pub struct File {
    pub name: String,
    pub bytes: Vec<u8>,
}

impl File {
    fn new(name: &str, contents: impl Into<Vec<u8>>) -> Self {
        Self { name: name.to_owned(), bytes: contents.into() }
    }
}

fn stage_name(stage: Stage) -> &'static str {
    match stage {
        Stage::Vertex | Stage::Feed => "relievo.vert",
        Stage::Geometry => "relievo.geom",
        Stage::Fragment | Stage::TracedFragment => "relievo.frag",
    }
}

pub fn whole_library() -> Vec<File> {
    let sources = library().iter().map(|source| File::new(source.name, source.text));
    sources.chain([File::new(NOTES, notes::library())]).collect()
}

/// The stage files, the library files that they include, and the note.
pub fn one_mode(
    mode: &Mode,
    variant: &Variant,
    material: &Material,
    surface: &Surface,
) -> Vec<File> {
    let (mut kit, mut code) = (Vec::<File>::new(), String::new());
    for &stage in variant.stages() {
        let specialized = specialize(variant, stage);
        for source in specialized.includes {
            if kit.iter().all(|file| file.name != source.name) {
                kit.push(File::new(source.name, source.text));
            }
        }
        code += &specialized.text;
        kit.push(File::new(stage_name(stage), specialized.text));
    }
    kit.push(File::new(NOTES, notes::mode(mode, variant, material, surface, &code)));
    kit
}

/// The SPIR-V of a kit's stage files. [`Error::Unsupported`] if there is no glslc.
pub fn compile(kit: &[File], variant: &Variant) -> Result<Vec<File>> {
    let folder = tempfile::tempdir().in_file(&std::env::temp_dir())?;
    write(kit, folder.path())?;
    let module = |&stage: &Stage| {
        let name = stage_name(stage);
        let spirv = glslc(&folder.path().join(name), &[])?
            .map_err(|log| Error::Failed(format!("{name} does not compile:\n{log}")))?;
        Ok(File::new(&format!("{name}.spv"), spirv))
    };
    variant.stages().iter().map(module).collect()
}

pub fn write(kit: &[File], folder: &Path) -> Result<()> {
    fs::create_dir_all(folder).in_file(folder)?;
    kit.iter().try_for_each(|file| files::check_writable(&folder.join(&file.name)))?;
    kit.iter().try_for_each(|file| files::write(&folder.join(&file.name), &file.bytes))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mode::{Blend, Choice, Displace, Frame, Normals, Parallax, Shading, Shadow, UvWarp};
    use crate::render::{Gpu, Job, Output, Renderer};
    use crate::scene::{Settings, Size};

    /// Every frame, with the other choices taken in turn, so that every branch is exported once.
    #[test]
    fn exported_shaders_draw_the_same_picture() {
        fn nth<C: Choice>(index: usize) -> C {
            C::ALL[index % C::ALL.len()]
        }
        let gpu = Gpu::open_validated(None).unwrap();
        let scene = std::sync::Arc::new(
            crate::load::scene(&crate::load::Request::new("mirrored")).unwrap(),
        );
        let settings = Settings::new(&scene, Size::new(96, 64));
        for (i, &frame) in
            Frame::ALL.iter().enumerate().filter(|(_, frame)| **frame != Frame::Custom)
        {
            let parallax = Parallax::ALL[i % 9];
            let normals: Normals = nth(i);
            let mode = Mode {
                frame,
                normals,
                parallax,
                displace: if parallax == Parallax::None {
                    Displace::ALL[1 + i % 2]
                } else {
                    Displace::None
                },
                shading: nth::<Shading>(i),
                shadow: nth::<Shadow>(i / 2),
                blend: if normals == Normals::None { Blend::None } else { nth(i / 3) },
                uv_warp: nth::<UvWarp>(i),
                approximate_z: i % 7 == 2,
                specular_aa: i % 7 == 3,
                ..Mode::default()
            };
            let expected =
                Renderer::new(&gpu, scene.clone()).unwrap().picture(&mode, &settings).unwrap();

            let material = &scene.materials[0];
            let variant = Variant::new(
                &Job::new(mode, &settings, Output::Display),
                material,
                &Default::default(),
            );
            let modules =
                compile(&one_mode(&mode, &variant, material, &settings.surface), &variant).unwrap();
            let mut renderer = Renderer::new(&gpu, scene.clone()).unwrap();
            renderer.pipelines.replacements = variant
                .stages()
                .iter()
                .copied()
                .zip(modules.into_iter().map(|file| file.bytes))
                .collect();
            let exported = renderer.picture(&mode, &settings).unwrap();
            let differing = exported
                .channels
                .iter()
                .zip(&expected.channels)
                .filter(|(a, b)| a.abs_diff(**b) > 1)
                .count();
            assert!(
                expected.coverage() > 2000 && differing < 20,
                "{}: {differing} channels differ",
                mode.name()
            );
        }
        assert_eq!(gpu.validation_messages(), 0);
    }
}
