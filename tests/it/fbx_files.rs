//! FBX, binary and text, from one tree of records.

use base64::Engine;
use relievo::load::Request;
use relievo::mode::{Normals, Show};

use crate::gltf_files::{Gltf, png, surface};
use crate::support::{Folder, Studio, refusal, scene};

#[derive(Clone)]
enum Value {
    Int(i64),
    Real(f64),
    Text(&'static str),
    Reals(Vec<f64>),
    Ints(Vec<i32>),
    Bytes(Vec<u8>),
}
use Value::*;

pub struct Record(&'static str, Vec<Value>, Vec<Record>);

fn leaf(name: &'static str, value: Value) -> Record {
    Record(name, vec![value], Vec::new())
}

impl Record {
    fn text(&self) -> String {
        let array = |items: Vec<String>| format!("*{} {{\na: {}\n}}", items.len(), items.join(","));
        let value = |value: &Value| match value {
            Int(int) => int.to_string(),
            Real(real) => real.to_string(),
            Text(text) => format!("\"{text}\""),
            Reals(all) => array(all.iter().map(f64::to_string).collect()),
            Ints(all) => array(all.iter().map(i32::to_string).collect()),
            Bytes(bytes) => {
                format!(", \"{}\"", base64::engine::general_purpose::STANDARD.encode(bytes))
            }
        };
        let values = self.1.iter().map(value).collect::<Vec<_>>().join(", ");
        match self.2.iter().map(Self::text).collect::<String>() {
            children if children.is_empty() => format!("{}: {values}\n", self.0),
            children => format!("{}: {values} {{\n{children}}}\n", self.0),
        }
    }

    fn binary(&self, out: &mut Vec<u8>) {
        let word = |value: usize| (value as u32).to_le_bytes();
        let array = |code: u8, count: usize, bytes: &[u8]| {
            [&[code][..], &word(count), &word(0), &word(bytes.len()), bytes].concat()
        };
        let value = |value: &Value| match value {
            Int(int) => [&b"L"[..], &int.to_le_bytes()].concat(),
            Real(real) => [&b"D"[..], &real.to_le_bytes()].concat(),
            Text(text) => {
                let text = text
                    .split_once("::")
                    .map_or(text.to_string(), |(class, name)| format!("{name}\0\x01{class}"));
                [&b"S"[..], &word(text.len()), text.as_bytes()].concat()
            }
            Reals(all) => array(b'd', all.len(), bytemuck::cast_slice(all)),
            Ints(all) => array(b'i', all.len(), bytemuck::cast_slice(all)),
            Bytes(bytes) => [&b"R"[..], &word(bytes.len()), bytes].concat(),
        };
        let (start, values): (_, Vec<u8>) = (out.len(), self.1.iter().flat_map(value).collect());
        out.extend(
            [
                &word(0)[..],
                &word(self.1.len()),
                &word(values.len()),
                &[self.0.len() as u8],
                self.0.as_bytes(),
                &values,
            ]
            .concat(),
        );
        self.2.iter().for_each(|child| child.binary(out));
        out.extend(if self.2.is_empty() { &[][..] } else { &[0; 13] });
        let end = word(out.len());
        out[start..][..4].copy_from_slice(&end);
    }
}

/// The square of the glTF tests, in centimetres with +Z up, and with its normal map embedded.
fn square() -> Vec<Record> {
    let setting = |name, value| {
        Record("P", vec![Text(name), Text("double"), Text(""), Text(""), value], Vec::new())
    };
    let axes = [
        ("UpAxis", 2),
        ("UpAxisSign", 1),
        ("FrontAxis", 1),
        ("FrontAxisSign", -1),
        ("CoordAxis", 0),
        ("CoordAxisSign", 1),
    ];
    let settings = axes
        .map(|(name, value)| setting(name, Int(value)))
        .into_iter()
        .chain([setting("UnitScaleFactor", Real(1.0))]);
    let layer = |name, list, values: &[f64]| {
        let how = [
            leaf("MappingInformationType", Text("ByPolygonVertex")),
            leaf("ReferenceInformationType", Text("Direct")),
        ];
        Record(
            name,
            vec![Int(0)],
            how.into_iter().chain([leaf(list, Reals(values.to_vec()))]).collect(),
        )
    };
    let object = |class, id, name, kind, children| {
        Record(class, vec![Int(id), Text(name), Text(kind)], children)
    };
    let positions = [-1.0, 0.0, -1.0, 1.0, 0.0, -1.0, 1.0, 0.0, 1.0, -1.0, 0.0, 1.0]
        .map(|metres| metres * 100.0);
    let geometry = vec![
        leaf("Vertices", Reals(positions.to_vec())),
        leaf("PolygonVertexIndex", Ints(vec![0, 1, !2, 0, 2, !3])),
        layer("LayerElementNormal", "Normals", &[0.0, -1.0, 0.0].repeat(6)),
        layer(
            "LayerElementUV",
            "UV",
            &[0.0, 0.0, 1.0, 0.0, 1.0, 1.0, 0.0, 0.0, 1.0, 1.0, 0.0, 1.0],
        ),
    ];
    let leaning = png(image::RgbaImage::from_pixel(2, 2, [200, 128, 233, 255].into()));
    let file = || leaf("RelativeFilename", Text("maps\\n.png"));
    let objects = vec![
        object("Geometry", 1, "Geometry::square", "Mesh", geometry),
        object("Model", 2, "Model::square", "Mesh", vec![leaf("Version", Int(232))]),
        object("Material", 3, "Material::m", "", vec![leaf("ShadingModel", Text("phong"))]),
        object("Texture", 4, "Texture::n", "", vec![file()]),
        object("Video", 5, "Video::n", "Clip", vec![file(), leaf("Content", Bytes(leaning))]),
    ];
    let link = |from, to| Record("C", vec![Text("OO"), Int(from), Int(to)], Vec::new());
    let to_map = Record("C", vec![Text("OP"), Int(4), Int(3), Text("NormalMap")], Vec::new());
    vec![
        Record("FBXHeaderExtension", Vec::new(), vec![leaf("FBXVersion", Int(7400))]),
        Record(
            "GlobalSettings",
            Vec::new(),
            vec![Record("Properties70", Vec::new(), settings.collect())],
        ),
        Record("Objects", Vec::new(), objects),
        Record(
            "Connections",
            Vec::new(),
            vec![link(2, 0), link(1, 2), link(3, 2), to_map, link(5, 4)],
        ),
    ]
}

pub fn text() -> Vec<u8> {
    ("; FBX 7.4.0 project file\n".to_owned()
        + &square().iter().map(Record::text).collect::<String>())
        .into()
}

pub fn binary() -> Vec<u8> {
    let mut bytes = [&b"Kaydara FBX Binary  \0\x1a\0"[..], &7400u32.to_le_bytes()].concat();
    square().iter().for_each(|record| record.binary(&mut bytes));
    bytes.extend([0; 13]);
    bytes
}

#[test]
fn both_forms_give_the_square_in_metres_with_y_up_and_its_embedded_map() {
    let (folder, plain) = (Folder::new(), Gltf::square());
    let normal = plain.studio([0.0, 0.0, 4.0]).middle(Show::Normal);
    for (name, bytes) in [("text.fbx", text()), ("binary.fbx", binary())] {
        let path = folder.write(name, bytes);
        assert_eq!(
            (surface(&scene(&path)), scene(&path).warnings()),
            (surface(&plain.load()), &[][..]),
            "{name}"
        );
        let mut studio = Studio::new(&Request::new(path)).from([0.0, 0.0, 4.0]);
        studio.mode.normals = Normals::Rgb8;
        assert!(studio.middle(Show::Normal).distance(normal) < 1e-3, "{name}");
    }
    assert!(
        refusal(folder.write("cut.fbx", &binary()[..700]))
            .contains("cut.fbx: it cannot be read as FBX")
    );
}

/// A binary file whose one record is a compressed array of `count` elements, made of `pattern`.
fn with_array(name: &str, code: u8, count: u32, pattern: &[i32], repeats: usize) -> Vec<u8> {
    let chunk: Vec<u8> = bytemuck::cast_slice(&pattern.repeat(1 << 16)).into();
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    for _ in 0..repeats >> 16 {
        std::io::Write::write_all(&mut encoder, &chunk).unwrap();
    }
    let stored = encoder.finish().unwrap();
    let words = |values: [u32; 3]| values.map(u32::to_le_bytes).concat();
    let property = [&[code][..], &words([count, 1, stored.len() as u32]), &stored].concat();

    let mut bytes = [&b"Kaydara FBX Binary  \0\x1a\0"[..], &7400u32.to_le_bytes()].concat();
    let end = bytes.len() + 13 + name.len() + property.len();
    bytes.extend(words([end as u32, 1, property.len() as u32]));
    [&bytes[..], &[name.len() as u8], name.as_bytes(), &property, &[0; 13]].concat()
}

/// ufbx would call these files damaged, so the messages show that the limits were checked first.
#[test]
fn an_oversized_file_is_rejected_before_it_is_parsed() {
    let folder = Folder::new();
    let error = refusal(folder.write("a.fbx", with_array("Vertices", b'd', 1 << 30, &[0], 0)));
    assert!(
        error.contains("a.fbx: decompressed, its 8589934592 bytes are over the limit"),
        "{error}"
    );

    // Each polygon of 100 corners has 98 triangles.
    let mut polygon = [0; 100];
    polygon[99] = !0;
    let polygons = 1 << 19;
    let bytes = with_array("PolygonVertexIndex", b'i', 100 * polygons as u32, &polygon, polygons);
    let error = refusal(folder.write("a.fbx", bytes));
    assert!(error.contains("a.fbx: 51380224 triangles are over the limit"), "{error}");
}
