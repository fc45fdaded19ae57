//! Images in the less usual containers and layouts give what a PNG gives.

use relievo::bake::MapKind;
use relievo::load::{self, Request};
use relievo::mode::Normals;
use tiff::encoder::{TiffEncoder, colortype};

use crate::image_files::{heights, texture, with_height, with_normals};
use crate::model;
use crate::support::{Folder, QUAD, scene};

fn words(all: &[u32]) -> Vec<u8> {
    all.iter().flat_map(|word| word.to_le_bytes()).collect()
}

fn key(name: &str, value: &str) -> Vec<u8> {
    let mut entry =
        [words(&[(name.len() + value.len() + 2) as u32]), format!("{name}\0{value}\0").into()]
            .concat();
    entry.resize(entry.len().next_multiple_of(4), 0);
    entry
}

pub fn ktx2(format: u32, side: u32, descriptor: &[u8], keys: &[u8], level: &[u8]) -> Vec<u8> {
    let [described, keyed, length] = [descriptor, keys, level].map(|part| part.len() as u32);
    let fields =
        [format, 1, side, side, 0, 0, 1, 1, 0, 104, described, 104 + described, keyed, 0, 0, 0, 0];
    let index = [104 + described + keyed, 0, length, 0, length, 0];
    [b"\xabKTX 20\xbb\r\n\x1a\n", &words(&fields)[..], &words(&index), descriptor, keys, level]
        .concat()
}

/// Basis Universal: one block of UASTC, in its mode for a solid colour.
pub fn uastc(color: [u8; 4]) -> Vec<u8> {
    let descriptor = words(&[
        44,
        0,
        40 << 16 | 2,
        166 | 1 << 8 | 1 << 16,
        3 << 8 | 3,
        16,
        0,
        127 << 16,
        0,
        0,
        u32::MAX,
    ]);
    ktx2(0, 4, &descriptor, &[], &(0x17 | u128::from(u32::from_le_bytes(color)) << 5).to_le_bytes())
}

/// RGB bytes, from the bottom up, in rows that are padded to four bytes.
pub fn ktx1(image: &image::RgbImage) -> Vec<u8> {
    let (keys, row) = (key("KTXorientation", "S=r,T=u"), 3 * image.width() as usize);
    let padded = |own: &[u8]| [own, &[0; 3][..row.next_multiple_of(4) - row]].concat();
    let level: Vec<_> = image.chunks(row).rev().flat_map(padded).collect();
    let fields = [
        0x0403_0201,
        0x1401,
        1,
        0x1907,
        0x8051,
        0x1907,
        image.width(),
        image.height(),
        0,
        0,
        1,
        1,
        keys.len() as u32,
    ];
    [b"\xabKTX 11\xbb\r\n\x1a\n", &words(&fields)[..], &keys, &words(&[level.len() as u32]), &level]
        .concat()
}

/// One row of 8-bit texels.
pub fn old_dds(flags: u32, masks: [u32; 4], palette: &[u8], texels: &[u8]) -> Vec<u8> {
    let header = [
        &[124, 0x1007, 1, texels.len() as u32][..],
        &[0; 14],
        &[32, flags, 0, 8],
        &masks,
        &[0x1000, 0, 0, 0, 0],
    ];
    [b"DDS ", &words(&header.concat())[..], palette, texels].concat()
}

#[test]
fn a_normal_map_is_the_same_in_every_container_orientation_and_packing() {
    let folder = Folder::new();
    let normals = |name: &str| {
        texture(&with_normals(folder.path(name)), MapKind::Normal(Normals::Rgb8)).levels.remove(0)
    };
    let plain = image::open(model::write_normals(&folder, "n.png", |texel| texel)).unwrap();
    let rgba = |image: &image::DynamicImage| image.to_rgba8().into_raw();
    let packed: Vec<_> =
        rgba(&plain).chunks(4).flat_map(|texel| [texel[0], texel[0], texel[0], texel[1]]).collect();
    let swapped: Vec<_> =
        rgba(&plain).chunks(4).flat_map(|texel| [texel[2], texel[1], texel[0], 9]).collect();
    let plain_ktx2 =
        |name, value, level: &[u8]| ktx2(37, model::SIDE, &[], &key(name, value), level);
    folder.write("up.ktx2", plain_ktx2("KTXorientation", "ru", &rgba(&plain.flipv())));
    folder.write("left.ktx2", plain_ktx2("KTXorientation", "ld", &rgba(&plain.fliph())));
    folder.write("turned.ktx2", plain_ktx2("KTXorientation", "lu", &rgba(&plain.rotate180())));
    folder.write("two.ktx2", plain_ktx2("KTXswizzle", "ra01", &packed));
    folder.write("bgr.ktx2", plain_ktx2("KTXswizzle", "bgr1", &swapped));
    folder.write("old.ktx", ktx1(&plain.to_rgb8()));
    image::RgbaImage::from_raw(model::SIDE, model::SIDE, packed)
        .unwrap()
        .save(folder.path("alpha.png"))
        .unwrap();
    ["n.webp", "n.bmp"].into_iter().for_each(|name| plain.save(folder.path(name)).unwrap());
    for name in [
        "up.ktx2",
        "left.ktx2",
        "turned.ktx2",
        "two.ktx2",
        "bgr.ktx2",
        "old.ktx",
        "alpha.png",
        "n.webp",
        "n.bmp",
    ] {
        assert!(
            normals(name).iter().zip(normals("n.png")).all(|(a, b)| a.abs_diff(b) <= 1),
            "{name}"
        );
    }

    folder.write("quad.mtl", "newmtl m\nmap_Disp n.png\n");
    let sponza = scene(folder.write("quad.obj", QUAD));
    let baked = |kind| relievo::bake::texture(&sponza, 0, kind, &Default::default());
    assert_eq!(baked(MapKind::Normal(Normals::Rgb8)).unwrap().levels[0], normals("n.png"));
    assert!(baked(MapKind::Height).is_err());
}

#[test]
fn heights_come_from_old_dds_and_from_rows_of_any_width() {
    let (folder, texels) = (Folder::new(), [0, 51, 255]);
    let palette: Vec<_> = (0..=255).flat_map(|index| [255 - index; 4]).collect();
    for (name, bytes) in [
        ("luminance.dds", old_dds(0x20000, [255, 0, 0, 0], &[], &texels)),
        ("red.dds", old_dds(0x40, [255, 0, 0, 0], &[], &texels)),
        ("grey.dds", old_dds(0x20000, [255, 255, 255, 0], &[], &texels)),
        ("alpha.dds", old_dds(2, [0, 0, 0, 255], &[], &texels)),
        ("palette.dds", old_dds(0x20, [0; 4], &palette, &texels.map(|texel| 255 - texel))),
        (
            "padded.ktx",
            ktx1(&image::RgbImage::from_fn(3, 1, |x, _| [texels[x as usize]; 3].into())),
        ),
    ] {
        assert_eq!(heights(&with_height(folder.write(name, bytes))), [0, 13107, 65535], "{name}");
    }
}

#[test]
fn elevations_are_rescaled_and_their_holes_are_not() {
    let folder = Folder::new();
    let encoder =
        |name| TiffEncoder::new(std::fs::File::create(folder.path(name)).unwrap()).unwrap();
    encoder("i32.tif").write_image::<colortype::GrayI32>(4, 1, &[-500, 100, 2500, -500]).unwrap();
    encoder("u32.tif").write_image::<colortype::Gray32>(4, 1, &[0, 600, 3000, 0]).unwrap();
    encoder("i16.tif").write_image::<colortype::GrayI16>(4, 1, &[10, 610, 3010, i16::MIN]).unwrap();
    encoder("f32.tif")
        .write_image::<colortype::Gray32Float>(4, 1, &[10.0, 610.0, 3010.0, f32::MIN])
        .unwrap();
    let mut file = encoder("tagged.tif");
    let mut image = file.new_image::<colortype::Gray32Float>(4, 1).unwrap();
    image.encoder().write_tag(tiff::tags::Tag::GdalNodata, "-1").unwrap();
    image.write_data(&[1010.0, 1610.0, 4010.0, -1.0]).unwrap();
    for (name, holes) in
        [("i32.tif", 0), ("u32.tif", 0), ("i16.tif", 1), ("f32.tif", 1), ("tagged.tif", 1)]
    {
        let request = with_height(folder.path(name));
        assert_eq!(heights(&request), [0, 13107, 65535, 0], "{name}");
        let mut inverted = request.clone();
        inverted.invert_height = true;
        assert_eq!(heights(&inverted)[3], if holes == 1 { 0 } else { 65535 }, "{name}");
        assert_eq!(
            load::scene(&request)
                .unwrap()
                .warnings()
                .concat()
                .matches("1 texels have no data")
                .count(),
            holes
        );
    }
}

#[test]
fn flat_heights_are_warned_of_and_a_built_ins_can_be_inverted() {
    let folder = Folder::new();
    image::ImageBuffer::from_fn(4, 1, |x, _| image::Luma([x as u16 * 100]))
        .save(folder.path("low.png"))
        .unwrap();
    for path in [folder.plain("flat.png", [90; 3]), folder.path("low.png")] {
        assert!(load::scene(&with_height(path)).unwrap().warnings()[0].contains("flat"));
    }
    let mut inverted = Request::new("wall");
    inverted.invert_height = true;
    let sums = heights(&inverted)
        .into_iter()
        .zip(heights(&Request::new("wall")))
        .map(|(a, b)| u32::from(a) + u32::from(b));
    assert!(sums.into_iter().all(|sum| sum.abs_diff(65535) <= 1));
}

#[test]
fn basis_data_cannot_claim_more_than_its_size() {
    let mut file = uastc([1, 2, 3, 4]);
    file[101] = 1;
    let error = load::scene(&with_normals(Folder::new().write("vast.ktx2", file))).err().unwrap();
    assert!(error.to_string().contains("claims more bytes"), "{error}");
}

#[test]
fn raw_heights_of_another_shape_or_type_are_not_read_as_bytes() {
    let folder = Folder::new();
    let wide: Vec<_> =
        (0..32 * 16u16).flat_map(|index| (10000 + 97 * index).to_le_bytes()).collect();
    let floats: Vec<_> =
        (0..256u16).flat_map(|index| (f32::from(index) / 300.0).to_le_bytes()).collect();
    for (name, bytes) in [("a.r16", &wide), ("a.raw", &wide), ("b.raw", &floats)] {
        assert!(
            crate::support::refusal(folder.write(name, bytes)).contains("not a square"),
            "{name}"
        );
    }
}

#[test]
fn raw_heights_load_in_either_byte_order() {
    let folder = Folder::new();
    let wanted: Vec<u16> = (0..256).map(|index| 1000 + 211 * index).collect();
    let bytes =
        |order: fn(u16) -> [u8; 2]| wanted.iter().copied().flat_map(order).collect::<Vec<_>>();
    for (name, bytes) in [("a.r16", bytes(u16::to_le_bytes)), ("b.RAW", bytes(u16::to_be_bytes))] {
        assert_eq!(heights(&with_height(folder.write(name, bytes))), wanted, "{name}");
    }
    assert_eq!(
        heights(&with_height(folder.write("c.raw", [0, 51, 102, 255]))),
        [0, 13107, 26214, 65535]
    );
    assert!(
        crate::support::refusal(folder.write("d.r16", [0; 12]))
            .contains("d.r16: its 12 bytes are not a square")
    );
}

/// The expected values follow the Khronos Data Format Specification.
#[test]
fn eac_and_astc_blocks_are_decoded() {
    const EAC_R11_UNORM: u32 = 153;
    const EAC_R11G11_SNORM: u32 = 156;
    const ASTC_6X6_UNORM: u32 = 165;
    let folder = Folder::new();
    let file =
        |format, side, blocks: &[u8]| folder.write("a.ktx2", ktx2(format, side, &[], &[], blocks));

    // Base 100, multiplier 2 and table 0. The indices run down each column, from the highest bits.
    // The first column has 7, 4, 0 and 3, whose modifiers are 14, 2, -3 and -15. The rest have 0.
    let block = [100, 0x20, 0b1111_0000, 0b0011_0000, 0, 0, 0, 0];
    let decoded = heights(&with_height(file(EAC_R11_UNORM, 4, &block)));
    let eleven_bits = |index: usize| (f64::from(decoded[index]) * 2047.0 / 65535.0).round() as i32;
    assert_eq!(
        [0, 4, 8, 12, 1].map(eleven_bits),
        [14, 2, -3, -15, -3].map(|modifier| 804 + 16 * modifier)
    );

    // With a multiplier of 0, a modifier counts once: x is (8 * 64 - 3) / 1023, and y its opposite.
    let blocks =
        [[64, 0, 0, 0, 0, 0, 0, 0], [(-63i8).cast_unsigned(), 0, 0, 0, 0, 0, 0, 0]].concat();
    let kind = MapKind::Normal(Normals::Rgb8);
    assert_eq!(
        texture(&with_normals(file(EAC_R11G11_SNORM, 4, &blocks)), kind).levels[0][..2],
        [191, 64]
    );

    // A void-extent block has one colour, in 16 bits per channel.
    let void_extent = [0xFDFC, 0xFFFF, 0xFFFF, 0xFFFF, 0xC8C8, 0x8080, 0xE9E9, 0xFFFF_u16];
    let path = file(ASTC_6X6_UNORM, 5, bytemuck::cast_slice(&void_extent));
    assert_eq!(texture(&with_normals(path), kind).levels[0][..3], [200, 128, 233]);
}

#[test]
fn any_mobile_block_decodes_without_a_crash() {
    let folder = Folder::new();
    let mut random = fastrand::Rng::with_seed(0);
    // ETC2 in its three forms, EAC, and ASTC with the smallest and the largest blocks.
    let formats =
        [(147, 4, 8), (149, 4, 8), (151, 4, 16), (155, 4, 16), (157, 4, 16), (183, 12, 16)];
    for (format, block_side, block_bytes) in formats {
        let blocks: Vec<_> = (0..64 * 64 * block_bytes).map(|_| random.u8(..)).collect();
        let side = 64 * block_side - 1;
        let request = with_height(folder.write("a.ktx2", ktx2(format, side, &[], &[], &blocks)));
        assert_eq!(heights(&request).len(), (side * side) as usize);
    }
}
