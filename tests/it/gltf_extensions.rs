//! glTF that is compressed, posed or instanced gives what its plain form gives.

use draco_core::{
    DataType, EncoderBuffer, EncoderOptions, GeometryAttributeType, MeshEncoder, PointAttribute,
};
use relievo::glam::{Mat4, Vec3};
use relievo::mode::Show;
use serde_json::{Value, json};

use crate::gltf_files::{Gltf, data_uri, surface};
use crate::support::{Folder, refusal};

const POSITIONS: [[f32; 3]; 4] =
    [[-1.0, -1.0, 0.0], [1.0, -1.0, 0.0], [1.0, 1.0, 0.0], [-1.0, 1.0, 0.0]];
const UVS: [[f32; 2]; 4] = [[0.0, 1.0], [1.0, 1.0], [1.0, 0.0], [0.0, 0.0]];
const INDICES: [u32; 6] = [0, 1, 2, 0, 2, 3];

pub fn draco() -> Gltf {
    let (mut file, mut mesh) = (Gltf::square(), draco_core::Mesh::new());
    for (kind, values) in [
        (GeometryAttributeType::Position, POSITIONS.as_flattened()),
        (GeometryAttributeType::Normal, [[0.0, 0.0, 1.0]; 4].as_flattened()),
        (GeometryAttributeType::TexCoord, UVS.as_flattened()),
    ] {
        let mut attribute = PointAttribute::new();
        attribute.init(kind, values.len() as u8 / 4, DataType::Float32, false, 4);
        attribute.buffer_mut().write(0, bytemuck::cast_slice(values));
        mesh.add_attribute(attribute);
    }
    mesh.set_num_faces(2);
    mesh.set_faces_from_flat_indices(&INDICES);
    let (mut encoder, mut stream) = (MeshEncoder::new(), EncoderBuffer::new());
    encoder.set_mesh(mesh);
    encoder.encode(&EncoderOptions::new(), &mut stream).unwrap();
    let view = file.view(stream.data());
    for accessor in file.json["accessors"].as_array_mut().unwrap() {
        accessor.as_object_mut().unwrap().remove("bufferView");
    }
    let ids = json!({"POSITION": 0, "NORMAL": 1, "TEXCOORD_0": 2});
    file.primitive()["extensions"] =
        json!({"KHR_draco_mesh_compression": {"bufferView": view, "attributes": ids}});
    file.json["extensionsRequired"] = json!(["KHR_draco_mesh_compression"]);
    file
}

pub fn meshopt() -> Gltf {
    let mut file = Gltf::square();
    let mut add = |stream: Vec<u8>,
                   stride: usize,
                   count: usize,
                   mode: &str,
                   filter: &str,
                   accessor: Value| {
        let place = file.view(&stream);
        let view = &mut file.json["bufferViews"][place];
        let mut compressed = view.clone();
        for (key, value) in [
            ("byteStride", json!(stride)),
            ("count", json!(count)),
            ("mode", json!(mode)),
            ("filter", json!(filter)),
        ] {
            compressed[key] = value;
        }
        *view = json!({"buffer": 1, "byteLength": stride * count, "byteStride": stride, "extensions": {"EXT_meshopt_compression": compressed}});
        let own = &mut file.json["accessors"][accessor["place"].as_u64().unwrap() as usize];
        (own["bufferView"], own["componentType"], own["normalized"]) =
            (place.into(), accessor["type"].clone(), (filter == "OCTAHEDRAL").into());
    };
    let positions = meshopt::encode_filter_exp(&POSITIONS, 15, meshopt::EncodeExpMode::Separate);
    let normals = meshopt::encode_filter_oct::<i8>(&[[0.0, 0.0, 1.0, 0.0]; 4], 8);
    add(
        meshopt::encode_vertex_buffer(&positions).unwrap(),
        12,
        4,
        "ATTRIBUTES",
        "EXPONENTIAL",
        json!({"place": 0, "type": 5126}),
    );
    add(
        meshopt::encode_vertex_buffer(&normals).unwrap(),
        4,
        4,
        "ATTRIBUTES",
        "OCTAHEDRAL",
        json!({"place": 1, "type": 5120}),
    );
    add(
        meshopt::encode_vertex_buffer(&UVS).unwrap(),
        8,
        4,
        "ATTRIBUTES",
        "NONE",
        json!({"place": 2, "type": 5126}),
    );
    add(
        meshopt::encode_index_buffer(&INDICES, 4).unwrap(),
        2,
        6,
        "TRIANGLES",
        "NONE",
        json!({"place": 3, "type": 5123}),
    );
    file.json["extensionsRequired"] = json!(["EXT_meshopt_compression"]);
    file
}

/// The square lies on its back, 3 away, and two joints with half the weight each stand it up.
pub fn skinned() -> Gltf {
    let mut file = Gltf::square();
    file.attribute("POSITION", 5126, "VEC3", &POSITIONS.map(|[x, y, _]| [x + 3.0, 0.0, -y]));
    file.attribute("NORMAL", 5126, "VEC3", &[[0.0f32, 1.0, 0.0]; 4]);
    file.attribute("WEIGHTS_0", 5126, "VEC4", &[[2.0f32, 2.0, 0.0, 0.0]; 4]);
    file.attribute("JOINTS_0", 5121, "VEC4", &[[0u8, 1, 9, 9]; 4]);
    file.json["accessors"].as_array_mut().unwrap().last_mut().unwrap()["normalized"] = false.into();
    let inverses = [-2.0, -4.0].map(|x| Mat4::from_translation(Vec3::X * x).to_cols_array());
    let inverses = file.accessor(5126, "MAT4", &inverses);
    let half = 0.5f32.sqrt();
    file.json["nodes"] = json!([
        {"mesh": 0, "skin": 0, "translation": [7, 7, 7]}, {"rotation": [half, 0, 0, half], "children": [2, 3]}, {}, {},
    ]);
    file.json["skins"] = json!([{"joints": [2, 3], "inverseBindMatrices": inverses}]);
    file
}

fn morphed() -> Gltf {
    let mut file = Gltf::square();
    file.attribute("POSITION", 5126, "VEC3", &POSITIONS.map(|[x, y, _]| [x, y, 1.0]));
    let target = file.accessor(5126, "VEC3", &[[0.0f32, 0.0, -4.0]; 4]);
    file.primitive()["targets"] = json!([{"POSITION": target}]);
    (file.json["meshes"][0]["weights"], file.json["nodes"][0]["weights"]) =
        (json!([1]), json!([0.25]));
    file
}

#[test]
fn compressed_posed_and_oddly_written_files_give_the_plain_surface() {
    let mut pointed = Gltf::square();
    (pointed.json["nodes"][0]["mesh"], pointed.json["accessors"][0]["count"]) =
        (json!(0.0), json!(4.0));
    let plain = surface(&Gltf::square().load());
    for (name, file) in [
        ("draco", draco()),
        ("meshopt", meshopt()),
        ("skin", skinned()),
        ("morph", morphed()),
        ("1.0", pointed),
    ] {
        let scene = file.load();
        assert_eq!((surface(&scene), scene.warnings()), (plain.clone(), &[][..]), "{name}");
    }
}

#[test]
fn gpu_instances_are_drawn_as_nodes_would_be() {
    let (mut nodes, mut instanced) = (Gltf::square(), Gltf::square());
    nodes.json["nodes"] = json!([
        {"children": [1, 2], "translation": [0, 1, 0]}, {"mesh": 0, "translation": [3, 0, 0]}, {"mesh": 0, "scale": [-2, 1, 1]},
    ]);
    let attributes = json!({
        "TRANSLATION": instanced.accessor(5126, "VEC3", &[[3.0f32, 0.0, 0.0], [0.0; 3]]),
        "SCALE": instanced.accessor(5126, "VEC3", &[[1.0f32; 3], [-2.0, 1.0, 1.0]]),
    });
    instanced.json["nodes"][0] = json!({"mesh": 0, "translation": [0, 1, 0], "extensions": {"EXT_mesh_gpu_instancing": {"attributes": attributes}}});
    assert_eq!(surface(&instanced.load()), surface(&nodes.load()));

    for place in [4, 5] {
        instanced.json["accessors"][place] =
            json!({"componentType": 5126, "type": "VEC3", "count": 1u64 << 40});
    }
    assert!(
        refusal(Folder::new().write("a.gltf", instanced.embedded())).contains("over the limit")
    );
}

#[test]
fn primitives_that_share_an_accessor_count_only_their_own_triangles() {
    let mut file = Gltf::square();
    let mut positions = POSITIONS.to_vec();
    positions.resize(100_000, [0.0; 3]);
    file.attribute("POSITION", 5126, "VEC3", &positions);
    file.json["meshes"][0]["primitives"] = vec![file.primitive().clone(); 3000].into();
    let scene = file.load();
    assert_eq!((scene.triangle_count(), scene.meshes()[0].vertices.len()), (6000, 12000));
}

#[test]
fn a_count_with_no_data_behind_it_is_refused_before_it_is_believed() {
    for (view, cause) in
        [(json!(0), "a.gltf: mesh 0: accessor 0 does not fit"), (Value::Null, "has no data")]
    {
        let mut file = Gltf::square();
        file.primitive()["indices"] = Value::Null;
        (file.json["accessors"][0]["count"], file.json["accessors"][0]["bufferView"]) =
            (120_000_000.into(), view);
        let message = refusal(Folder::new().write("a.gltf", file.embedded()));
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn what_is_decompressed_is_held_against_the_limits() {
    let (mut vast, mut understated) = (meshopt(), draco());
    vast.json["bufferViews"][4]["extensions"]["EXT_meshopt_compression"]["count"] =
        (1u64 << 33).into();
    understated.json["accessors"][3]["count"] = 3.into();
    for (file, cause) in [(vast, "over the limit"), (understated, "Draco")] {
        assert!(refusal(Folder::new().write("a.gltf", file.embedded())).contains(cause), "{cause}");
    }
}

#[test]
fn webp_and_basis_textures_are_read() {
    let mut webp = std::io::Cursor::new(Vec::new());
    let leaning = [200, 128, 233, 255];
    image::RgbaImage::from_pixel(2, 2, leaning.into())
        .write_to(&mut webp, image::ImageFormat::WebP)
        .unwrap();
    let plain = Gltf::square().studio([0.0, 0.0, 4.0]).middle(Show::Normal);
    for (name, bytes) in [
        ("EXT_texture_webp", webp.into_inner()),
        ("KHR_texture_basisu", crate::image_kinds::uastc(leaning)),
    ] {
        let mut file = Gltf::square();
        (file.json["images"][0]["uri"], file.json["extensionsRequired"]) =
            (data_uri(&bytes).into(), json!([name]));
        file.json["textures"][0] = json!({"extensions": {name: {"source": 0}}});
        assert_eq!(file.studio([0.0, 0.0, 4.0]).middle(Show::Normal), plain, "{name}");
    }
}

#[test]
fn what_is_left_out_of_the_picture_is_one_warning() {
    let mut file = Gltf::square();
    file.json["extensionsRequired"] = json!(["KHR_lights_punctual", "KHR_materials_sheen"]);
    file.json["materials"][0]["emissiveFactor"] = json!([1, 0, 0]);
    file.attribute("COLOR_0", 5126, "VEC3", &[[1.0f32; 3]; 4]);
    let scene = file.load();
    let [warning] = scene.warnings() else { panic!("{:?}", scene.warnings()) };
    assert!(
        warning.ends_with("KHR_lights_punctual, KHR_materials_sheen, emission, vertex colours"),
        "{warning}"
    );
}
