//! An engine with conventions of its own, which knows of a kit only what its note says. It turns a
//! kit and a view into a job for `tests/engines/draw.py`.

use std::path::{Path, PathBuf};
use std::process::Command;

use relievo::glam::{Mat4, Vec3, Vec4};
use relievo::scene::{Mesh, Settings, Vertex};
use serde_json::{Value, json};

use super::note::{self, Note};
use crate::support::{Folder, ROOT, finish};

/// Where glslc is told to put HLSL's t and s registers.
const HLSL_BASES: [usize; 2] = [16, 48];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Language {
    Hlsl,
    Wgsl,
    GlslEs,
}

impl Language {
    pub fn name(self) -> &'static str {
        match self {
            Self::Hlsl => "hlsl",
            Self::Wgsl => "wgsl",
            Self::GlslEs => "glsl-es",
        }
    }

    pub fn api(self) -> &'static str {
        if self == Self::GlslEs { "gles" } else { "wgpu" }
    }
}

/// Window y is the API's own.
#[derive(Clone, Copy, Debug)]
pub struct Engine {
    pub language: Language,
    /// What its user passes to `--conventions`.
    pub conventions: &'static str,
    pub v_up: bool,
    pub green_down: bool,
    pub left_handed: bool,
}

/// Compiles with glslang's HLSL front end.
pub fn compile_hlsl(path: &Path, stage: &str) -> PathBuf {
    let (module, [textures, samplers]) =
        (path.with_added_extension("spv"), HLSL_BASES.map(|base| base.to_string()));
    let mut glslc = Command::new("glslc");
    glslc.args([
        "-x",
        "hlsl",
        "-O",
        "-Werror",
        &format!("-fshader-stage={stage}"),
        "-fhlsl-offsets",
        "-fhlsl-iomap",
    ]);
    glslc.args(["-ftexture-binding-base", &textures, "-fsampler-binding-base", &samplers]);
    let outcome = finish(glslc.arg(path).arg("-o").arg(&module));
    assert_eq!(outcome.code, Some(0), "{}", outcome.stderr);
    module
}

pub fn run(folder: &Folder, jobs: &[Value]) {
    let python =
        std::env::var("RELIEVO_TEST_PYTHON").expect("scripts/test names a Python that has wgpu");
    let jobs = folder.write("jobs.json", Value::from(jobs).to_string());
    let output = Command::new(python)
        .args(["-B", &format!("{ROOT}/tests/engines/draw.py")])
        .arg(jobs)
        .output()
        .unwrap();
    let [jobs, log] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    assert!(output.status.success(), "{}\n{log}", jobs.lines().last().unwrap_or_default());
}

impl Engine {
    /// From relievo's world to the engine's, and back.
    pub fn mirror(&self) -> Vec3 {
        Vec3::new(1.0, 1.0, if self.left_handed { -1.0 } else { 1.0 })
    }

    fn attribute(&self, vertex: &Vertex, holds: &str) -> Vec<f32> {
        let green = if self.green_down { -1.0 } else { 1.0 };
        let [normal, tangent, bitangent] =
            [vertex.normal, vertex.tangent, vertex.bitangent() * green]
                .map(|vector| vector * self.mirror());
        match holds {
            "position" => (vertex.position * self.mirror()).to_array().into(),
            "uv" => vec![vertex.uv.x, if self.v_up { 1.0 - vertex.uv.y } else { vertex.uv.y }],
            "normal" => normal.to_array().into(),
            "tangent" => tangent.to_array().into(),
            "bitangent" => bitangent.to_array().into(),
            "tangent, handedness" => {
                tangent.extend(normal.cross(tangent).dot(bitangent).signum()).to_array().into()
            }
            "metric" => vertex.metric.with_x(vertex.metric.x * green).to_array().into(),
            other => panic!("the engine has no {other}"),
        }
    }

    /// `home` is the scene's default view, from which the decal is projected.
    fn frame_uniform(&self, name: &str, view: &Settings, home: &Settings) -> Vec<f32> {
        let axes = |settings: &Settings| {
            let back = (settings.camera.eye - settings.camera.target).normalize().as_vec3();
            let right = Vec3::Y.cross(back).normalize();
            [right, back.cross(right), back].map(|axis| axis * self.mirror())
        };
        let half_height =
            |settings: &Settings| (settings.camera.fov_degrees as f32 / 2.0).to_radians().tan();
        let ([right, up, back], eye) = (axes(view), view.camera.eye.as_vec3() * self.mirror());
        let half_width = half_height(view) * view.size.width as f32 / view.size.height as f32;
        match name {
            // Depth is reversed, and clip space has y up in all three APIs.
            "view_projection" => {
                // OpenGL's depth runs from -w to w.
                let depth = match self.language {
                    Language::GlslEs => back.extend(0.2),
                    _ => Vec4::W * 0.1,
                };
                let rows = [
                    (right / half_width).extend(0.0),
                    (up / half_height(view)).extend(0.0),
                    depth,
                    -back.extend(0.0),
                ];
                Mat4::from_cols(rows[0], rows[1], rows[2], rows[3])
                    .transpose()
                    .to_cols_array()
                    .into()
            }
            "eye" | "world_eye" => eye.to_array().into(),
            "position_scale" | "world_scale" => vec![1.0],
            "light_vectors" => (view.lights[0].vector.as_vec3() * self.mirror()).to_array().into(),
            "light_colors" => view.lights[0].color.to_array().into(),
            "ambient" => vec![view.ambient],
            "wrap" | "time" => vec![0.0],
            "decal_centre" => {
                (home.camera.target.as_vec3() * self.mirror() - eye).to_array().into()
            }
            "decal_width" => {
                vec![0.8 * half_height(home) * home.camera.eye.distance(home.camera.target) as f32]
            }
            "decal_right" => axes(home)[0].to_array().into(),
            "decal_up" => axes(home)[1].to_array().into(),
            other => panic!("the engine has no {other}"),
        }
    }

    /// The group, the binding and the sampler's binding of a slot.
    fn slot(&self, cell: &str) -> [usize; 3] {
        match (self.language, &note::integers(cell)[..]) {
            (Language::Hlsl, &[buffer]) => [0, buffer, 0],
            (Language::Hlsl, &[texture, sampler]) => {
                [0, HLSL_BASES[0] + texture, HLSL_BASES[1] + sampler]
            }
            (_, numbers) => [0, 1, 2].map(|place| numbers.get(place).copied().unwrap_or(0)),
        }
    }

    fn texture(&self, folder: &Folder, kit: &str, row: &[String]) -> Value {
        let [slot, name, format, filter, wrap, source] = row else { panic!("{row:?}") };
        let file = std::fs::read(folder.path(kit).join(source.split(',').next().unwrap())).unwrap();
        let file = ktx2::Reader::new(&file).unwrap();
        let (header, [group, binding, sampler]) = (file.header(), self.slot(slot));
        assert_eq!(format!("{:?}", header.format.unwrap()), *format);
        let levels = file
            .levels()
            .zip(0..)
            .map(|(level, place)| folder.write(&format!("{kit}/{name}.{place}"), level.data));
        json!({
            "name": name, "group": group, "binding": binding, "sampler": sampler, "format": format,
            "size": [header.pixel_width, header.pixel_height], "layers": header.layer_count.max(1), "levels": Vec::from_iter(levels),
            "linear": filter.starts_with("LINEAR"), "linear_mips": filter.ends_with("LINEAR"), "clamps": wrap.starts_with("Clamp"),
        })
    }

    /// A job for each view, whose picture goes to `KIT/picture.N`.
    pub fn jobs(
        &self,
        folder: &Folder,
        kit: &str,
        mesh: &Mesh,
        views: &[Settings],
        home: &Settings,
    ) -> Vec<Value> {
        let note = Note(folder.read(&format!("{kit}/relievo.md")));
        let write = |name: String, floats: &[f32]| {
            folder.write(&format!("{kit}/{name}"), bytemuck::cast_slice::<_, u8>(floats))
        };
        let shaders = ["vert", "frag"].map(|stage| match self.language {
            Language::Hlsl => {
                compile_hlsl(&folder.path(format!("{kit}/relievo.{stage}.hlsl")), stage)
            }
            Language::Wgsl => folder.path(format!("{kit}/relievo.{stage}.wgsl")),
            Language::GlslEs => folder.path(format!("{kit}/relievo.{stage}")),
        });

        let (layout, corners) = (note.table("Vertex layout"), mesh.triangles.as_flattened());
        let one = |&index: &u32| {
            Vec::from_iter(
                layout
                    .iter()
                    .flat_map(|row| self.attribute(&mesh.vertices[index as usize], &row[3])),
            )
        };
        let vertices = write("vertices".into(), &Vec::from_iter(corners.iter().flat_map(one)));
        let attribute = |(place, row): (usize, &Vec<String>)| {
            // glslang numbers HLSL's inputs in their order, and not by their semantics.
            let location =
                if self.language == Language::Hlsl { place } else { note::integers(&row[0])[0] };
            json!({ "location": location, "offset": note::integers(&row[1])[0], "floats": note::integers(&row[2]).len() })
        };
        let attributes = Vec::from_iter(layout.iter().enumerate().map(attribute));
        let (bindings, uniforms) = (note.table("Bindings"), note.table("Uniforms"));
        let textures =
            Vec::from_iter(bindings[2..].iter().map(|row| self.texture(folder, kit, row)));

        let job = |(number, view): (usize, &Settings)| {
            let block = |row: &Vec<String>| {
                let mut floats = vec![0.0; note::integers(&row[2])[0] / 4];
                for uniform in &uniforms {
                    let Some(member) = uniform[0].strip_prefix(&format!("{}.", row[1])) else {
                        continue;
                    };
                    let value = if row[1] == "frame" {
                        self.frame_uniform(member, view, home)
                    } else {
                        note::value(&uniform[2])
                    };
                    floats[note::integers(&uniform[1])[0] / 4..][..value.len()]
                        .copy_from_slice(&value);
                }
                let (name, [group, binding, _]) =
                    (row[2].split([' ', ',']).nth(2), self.slot(&row[0]));
                json!({ "name": name, "group": group, "binding": binding, "data": write(format!("{}.{number}", row[1]), &floats) })
            };
            let scene = json!({
                "size": [view.size.width, view.size.height], "vertices": vertices, "stride": 4 * one(&0).len(), "attributes": attributes,
                "blocks": Vec::from_iter(bindings[..2].iter().map(block)), "textures": textures, "picture": folder.path(format!("{kit}/picture.{number}")),
            });
            json!({ "api": self.language.api(), "shaders": shaders, "scene": scene })
        };
        views.iter().enumerate().map(job).collect()
    }
}
