//! glTF and GLB in their less usual forms.

use base64::Engine;
use relievo::glam::{Vec2, Vec3};
use relievo::load::Request;
use relievo::mode::{Normals, Show};
use relievo::scene::Scene;
use serde_json::{Value, json};

use crate::support::{Folder, Studio, refusal, scene};

/// A file under construction: a square of side 2 facing +Z, with a leaning normal map.
pub struct Gltf {
    pub json: Value,
    bytes: Vec<u8>,
}

pub fn data_uri(bytes: &[u8]) -> String {
    format!(
        "data:application/octet-stream;base64,{}",
        base64::engine::general_purpose::STANDARD.encode(bytes)
    )
}

pub fn png(image: image::RgbaImage) -> Vec<u8> {
    let mut bytes = std::io::Cursor::new(Vec::new());
    image.write_to(&mut bytes, image::ImageFormat::Png).unwrap();
    bytes.into_inner()
}

impl Gltf {
    pub fn square() -> Self {
        let leaning = png(image::RgbaImage::from_pixel(2, 2, [200, 128, 233, 255].into()));
        // Clear red on the left, solid green on the right.
        let halves = png(image::RgbaImage::from_fn(8, 8, |x, _| {
            if x < 4 { [255, 0, 0, 0] } else { [0, 255, 0, 255] }.into()
        }));
        let json = json!({
            "asset": {"version": "2.0"}, "scene": 0, "scenes": [{"nodes": [0]}, {}], "nodes": [{"mesh": 0}],
            "meshes": [{"primitives": [{"attributes": {}, "material": 0}]}],
            "materials": [{"normalTexture": {"index": 0}}], "textures": [{"source": 0}, {"source": 1}],
            "images": [{"uri": data_uri(&leaning)}, {"uri": data_uri(&halves)}], "accessors": [], "bufferViews": [],
        });
        let mut file = Self { json, bytes: Vec::new() };
        file.attribute(
            "POSITION",
            5126,
            "VEC3",
            &[[-1.0f32, -1.0, 0.0], [1.0, -1.0, 0.0], [1.0, 1.0, 0.0], [-1.0, 1.0, 0.0]],
        );
        file.attribute("NORMAL", 5126, "VEC3", &[[0.0f32, 0.0, 1.0]; 4]);
        file.attribute(
            "TEXCOORD_0",
            5126,
            "VEC2",
            &[[0.0f32, 1.0], [1.0, 1.0], [1.0, 0.0], [0.0, 0.0]],
        );
        file.indices(4, &[0, 1, 2, 0, 2, 3]);
        file
    }

    pub fn with_tangents(mut self, handedness: f32) -> Self {
        self.attribute("TANGENT", 5126, "VEC4", &[[1.0, 0.0, 0.0, handedness]; 4]);
        self
    }

    pub fn view<T: bytemuck::Pod>(&mut self, values: &[T]) -> usize {
        let views = self.json["bufferViews"].as_array_mut().unwrap();
        views.push(json!({"buffer": 0, "byteOffset": self.bytes.len(), "byteLength": size_of_val(values), "byteStride": size_of::<T>()}));
        self.bytes.extend_from_slice(bytemuck::cast_slice(values));
        self.bytes.resize(self.bytes.len().next_multiple_of(4), 0);
        views.len() - 1
    }

    pub fn accessor<T: bytemuck::Pod>(
        &mut self,
        component: u32,
        shape: &str,
        values: &[T],
    ) -> usize {
        let view = self.view(values);
        let accessors = self.json["accessors"].as_array_mut().unwrap();
        accessors.push(json!({"bufferView": view, "componentType": component, "type": shape, "count": values.len(), "normalized": component != 5126 && shape != "SCALAR"}));
        accessors.len() - 1
    }

    pub fn primitive(&mut self) -> &mut Value {
        &mut self.json["meshes"][0]["primitives"][0]
    }

    pub fn attribute<T: bytemuck::Pod>(
        &mut self,
        name: &str,
        component: u32,
        shape: &str,
        values: &[T],
    ) {
        self.primitive()["attributes"][name] = self.accessor(component, shape, values).into();
    }

    fn indices(&mut self, mode: u32, indices: &[u8]) {
        self.primitive()["indices"] = self.accessor(5121, "SCALAR", indices).into();
        self.primitive()["mode"] = mode.into();
    }

    fn with_buffer(&self, uri: Option<String>) -> String {
        let mut json = self.json.clone();
        json["buffers"] = json!([{"byteLength": self.bytes.len(), "uri": uri}]);
        json.to_string()
    }

    pub fn embedded(&self) -> String {
        self.with_buffer(Some(data_uri(&self.bytes)))
    }

    pub fn glb(&self) -> Vec<u8> {
        let mut text = self.with_buffer(None).into_bytes();
        text.resize(text.len().next_multiple_of(4), b' ');
        let word = |value: usize| (value as u32).to_le_bytes();
        [
            &b"glTF"[..],
            &word(2),
            &word(28 + text.len() + self.bytes.len()),
            &word(text.len()),
            b"JSON",
            &text,
            &word(self.bytes.len()),
            b"BIN\0",
            &self.bytes,
        ]
        .concat()
    }

    pub fn load(&self) -> Scene {
        scene(Folder::new().write("a.gltf", self.embedded()))
    }

    pub fn studio(&self, eye: [f64; 3]) -> Studio {
        let mut studio =
            Studio::new(&Request::new(Folder::new().write("a.gltf", self.embedded()))).from(eye);
        studio.mode.normals = Normals::Rgb8;
        studio
    }
}

/// Each triangle's corners from its lowest, in order, so that equal surfaces compare equal.
pub fn surface(scene: &Scene) -> Vec<Vec<[i32; 8]>> {
    let mesh = &scene.meshes()[0];
    let corner = |index: u32| {
        let vertex = &mesh.vertices[index as usize];
        let (p, n) = (vertex.position + scene.origin().as_vec3(), vertex.normal);
        [p.x, p.y, p.z, n.x, n.y, n.z, vertex.uv.x, vertex.uv.y]
            .map(|value| (value * 1000.0).round() as i32)
    };
    let mut triangles: Vec<_> =
        mesh.triangles.iter().map(|triangle| triangle.map(corner).to_vec()).collect();
    for corners in &mut triangles {
        let lowest = (0..3).min_by_key(|&place| corners[place]).unwrap();
        corners.rotate_left(lowest);
    }
    triangles.sort();
    triangles
}

#[test]
fn every_container_and_encoding_gives_the_same_surface() {
    let (plain, folder) = (Gltf::square(), Folder::new());
    let clean = surface(&plain.load());
    folder.write("my data.bin", &plain.bytes);
    let external = format!("\u{feff}{}", plain.with_buffer(Some("my%20data.bin".into())));
    for path in [folder.write("a.glb", plain.glb()), folder.write("b.gltf", external)] {
        assert_eq!(surface(&scene(path)), clean);
    }

    let changes: [fn(&mut Gltf); 6] = [
        |file| file.indices(5, &[1, 2, 0, 3]),
        |file| file.indices(6, &[0, 1, 2, 3]),
        |file| drop(file.primitive()["attributes"].as_object_mut().unwrap().remove("NORMAL")),
        |file| {
            file.json["extensionsRequired"] = json!(["KHR_mesh_quantization"]);
            file.attribute(
                "POSITION",
                5122,
                "VEC3",
                &[
                    [-32768i16, -32767, 0, 9],
                    [32767, -32767, 0, 9],
                    [32767, 32767, 0, 9],
                    [-32767, 32767, 0, 9],
                ],
            );
            file.attribute("NORMAL", 5120, "VEC3", &[[0i8, 0, 127, 9]; 4]);
            file.attribute(
                "TEXCOORD_0",
                5123,
                "VEC2",
                &[[0u16, 65535], [65535, 65535], [65535, 0], [0, 0]],
            );
        },
        |file| {
            let (places, values) =
                (file.view(&[0u16, 1, 2]), file.view(&[[0.0f32, 1.0], [1.0, 1.0], [1.0, 0.0]]));
            let sparse = json!({"count": 3, "indices": {"bufferView": places, "componentType": 5123}, "values": {"bufferView": values}});
            file.json["accessors"][2] =
                json!({"componentType": 5126, "type": "VEC2", "count": 4, "sparse": sparse});
        },
        |file| {
            let turn = |sine: f64| json!([0.0, sine, 0.0, 0.8]);
            file.json["nodes"] = json!([{"children": [1], "rotation": turn(0.6), "scale": [2, 2, 2]}, {"mesh": 0, "rotation": turn(-0.6), "scale": [0.5, 0.5, 0.5]}]);
        },
    ];
    for (index, change) in changes.into_iter().enumerate() {
        let mut file = Gltf::square();
        change(&mut file);
        assert_eq!(surface(&file.load()), clean, "change {index}");
    }
}

#[test]
fn scale_mirroring_rotation_and_sides_turn_the_normal() {
    let lean = Vec3::new(72.5, 0.5, 105.5).normalize();
    let normal = |change: fn(&mut Gltf), z: f64| {
        [Gltf::square(), Gltf::square().with_tangents(1.0)].map(|mut file| {
            change(&mut file);
            file.studio([0.0, 0.0, z]).middle(Show::Normal)
        })
    };
    let expect = |found: [Vec3; 2], wanted: Vec3| {
        assert!(
            found.iter().all(|normal| normal.distance(wanted.normalize()) < 0.01),
            "{found:?}, not {wanted}"
        )
    };
    expect(
        normal(|file| file.json["materials"][0]["normalTexture"]["scale"] = 0.5.into(), 3.0),
        lean * Vec3::new(0.5, 0.5, 1.0),
    );
    expect(
        normal(|file| file.json["nodes"][0]["scale"] = json!([-1, 1, 1]), 3.0),
        lean * Vec3::new(-1.0, 1.0, 1.0),
    );
    expect(normal(|file| file.json["materials"][0]["doubleSided"] = true.into(), -3.0), -lean);
    // A quarter turn makes u of the mesh's v, so the image's right runs down the square.
    let turned = |file: &mut Gltf| {
        file.json["materials"][0]["normalTexture"]["extensions"] =
            json!({"KHR_texture_transform": {"rotation": std::f64::consts::FRAC_PI_2}})
    };
    expect(normal(turned, 3.0), Vec3::new(lean.y, -lean.x, lean.z));
    assert!(
        Gltf::square()
            .studio([0.0, 0.0, -3.0])
            .draw(Show::Lit, |_| {})
            .channels
            .iter()
            .all(|&value| value == 0.0)
    );
}

#[test]
fn colour_follows_its_own_set_transform_sampler_and_mask() {
    let colored = |texture: Value| {
        let mut file = Gltf::square();
        file.attribute("TEXCOORD_1", 5126, "VEC2", &[Vec2::new(0.75, 0.5); 4]);
        file.json["materials"][0]["pbrMetallicRoughness"] = json!({"baseColorTexture": texture});
        file
    };
    let middle = |file: &Gltf| file.studio([0.0, 0.0, 3.0]).middle(Show::Albedo).round();
    assert_eq!(middle(&colored(json!({"index": 1, "texCoord": 1}))), Vec3::Y);
    let mut shifted = colored(
        json!({"index": 1, "extensions": {"KHR_texture_transform": {"offset": [0.75, 0.0]}}}),
    );
    assert_eq!(middle(&shifted), Vec3::X);
    (shifted.json["samplers"], shifted.json["textures"][1]["sampler"]) =
        (json!([{"wrapS": 33648}]), 0.into());
    assert_eq!(middle(&shifted), Vec3::Y);

    let mut masked = colored(json!({"index": 1}));
    masked.json["materials"][0]["alphaMode"] = "MASK".into();
    let picture = masked.studio([0.0, 0.0, 3.0]).draw(Show::Albedo, |_| {});
    assert_eq!([50, 110].map(|x| picture.pixels()[60 * 160 + x][3]), [0.0, 1.0]);
}

#[test]
fn one_bad_image_is_a_warning() {
    for uri in ["%FF.png", "data:image/png;base64,AAAA", "https://localhost/n.png"] {
        let mut file = Gltf::square();
        file.json["images"][0]["uri"] = uri.into();
        assert!(file.load().warnings().concat().contains("a neutral placeholder"), "{uri}");
    }
}

#[test]
fn a_broken_file_is_refused_with_the_cause() {
    type Change = fn(&mut Gltf);
    let cases: [(Change, &str); 9] = [
        (
            |file| file.json["extensionsRequired"] = json!(["KHR_gaussian_splatting"]),
            "KHR_gaussian_splatting, which is not supported; export it without",
        ),
        (|file| file.json["asset"]["version"] = "1.0".into(), "glTF 1.0"),
        (|file| file.json["nodes"][0]["children"] = json!([0]), "its own ancestor"),
        (
            |file| file.json["nodes"] = (1..2000).map(|next| json!({"children": [next]})).collect(),
            "deeper than the limit",
        ),
        (|file| file.json["nodes"][0]["mesh"] = 7.into(), "mesh 7 does not exist"),
        (|file| file.json["accessors"][0]["count"] = 5.into(), "accessor 0 does not fit"),
        (|file| file.json["accessors"][3]["count"] = 4_000_000_000u64.into(), "over the limit"),
        (|file| file.indices(4, &[0, 1, 4]), "index 4 is past"),
        (|file| file.indices(1, &[0, 1]), "no triangles"),
    ];
    for (change, cause) in cases {
        let mut file = Gltf::square();
        change(&mut file);
        let message = refusal(Folder::new().write("bad.gltf", file.embedded()));
        assert!(message.contains("bad.gltf") && message.contains(cause), "{message}");
    }
    assert!(
        refusal(Folder::new().write("cut.glb", &Gltf::square().glb()[..300])).contains("truncated")
    );
}
