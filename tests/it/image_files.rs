//! Images of every format, depth and size.

use std::path::PathBuf;

use image::{ImageBuffer, Luma, LumaA, Rgb, Rgba};
use relievo::bake::{self, MapKind};
use relievo::load::{self, Channel, Convention, Request};
use relievo::mode::{Choice, Normals, Parallax, Shadow, Show};
use relievo::scene::{Scene, Surface, Texture, TextureFormat};

use crate::model;
use crate::support::{Folder, Studio, degrees, distances, percentile};

pub fn with_height(path: PathBuf) -> Request {
    let mut request = Request::new("wall");
    request.height_map = Some(path);
    request
}

pub fn with_normals(path: PathBuf) -> Request {
    let mut request = Request::new("wall");
    request.normal_map = Some(path);
    request
}

pub fn texture(request: &Request, kind: MapKind) -> Texture {
    bake::texture(&load::scene(request).unwrap(), 0, kind, &Surface::default()).unwrap()
}

pub fn heights(request: &Request) -> Vec<u16> {
    bytemuck::pod_collect_to_vec(&texture(request, MapKind::Height).levels[0])
}

pub fn write_exr(path: &std::path::Path, values: &[f32]) {
    use exr::prelude::*;
    let channel = AnyChannel::new("Y", FlatSamples::F32(values.to_vec()));
    Image::from_channels((values.len(), 1), AnyChannels::sort([channel].into_iter().collect()))
        .write()
        .to_file(path)
        .unwrap();
}

#[test]
fn heights_keep_all_16_bits_from_any_format_and_channel() {
    let (folder, values) = (Folder::new(), [1u16, 258, 40001]);
    let at = |x: u32| values[x as usize];
    for name in ["grey.png", "grey.tiff"] {
        ImageBuffer::from_fn(3, 1, |x, _| Luma([at(x)])).save(folder.path(name)).unwrap();
    }
    ImageBuffer::from_fn(3, 1, |x, _| LumaA([at(x), 9]))
        .save(folder.path("grey-alpha.png"))
        .unwrap();
    ImageBuffer::from_fn(3, 1, |x, _| Rgb([at(x); 3])).save(folder.path("rgb.png")).unwrap();
    write_exr(&folder.path("y.exr"), &values.map(|value| f32::from(value) / 65535.0));
    let mut floats =
        tiff::encoder::TiffEncoder::new(std::fs::File::create(folder.path("float.tif")).unwrap())
            .unwrap();
    floats
        .write_image::<tiff::encoder::colortype::Gray32Float>(
            3,
            1,
            &values.map(|value| f32::from(value) / 65535.0),
        )
        .unwrap();
    for name in ["grey.png", "grey.tiff", "float.tif", "grey-alpha.png", "rgb.png", "y.exr"] {
        assert_eq!(heights(&with_height(folder.path(name))), values, "{name}");
    }

    ImageBuffer::from_fn(3, 1, |x, _| Rgba([5, 60000, 7, 65535 - at(x)]))
        .save(folder.path("packed.png"))
        .unwrap();
    let mut request = with_height(folder.path("packed.png"));
    (request.height_channel, request.invert_height) = (Channel::Alpha, true);
    assert_eq!(heights(&request), values);

    write_exr(&folder.path("metres.exr"), &[-2.0, 0.0, 6.0]);
    let request = with_height(folder.path("metres.exr"));
    assert_eq!(heights(&request), [0, 16384, 65535]);
    assert!(load::scene(&request).unwrap().warnings()[0].contains("from -2 to 6"));
}

#[test]
fn any_size_draws_in_every_encoding_and_marcher() {
    for (width, height) in [(1, 1), (6, 6), (7, 2)] {
        let folder = Folder::new();
        image::GrayImage::from_fn(width, height, |x, y| [(x * 40 + y * 7) as u8].into())
            .save(folder.path("h.png"))
            .unwrap();
        let mut studio = Studio::new(&with_height(folder.path("h.png")));
        for (&normals, &parallax) in Normals::ALL.iter().zip(&Parallax::ALL[2..]) {
            let picture = studio.draw(Show::Normal, |mode| {
                (mode.normals, mode.parallax, mode.shadow) = (normals, parallax, Shadow::Horizon)
            });
            assert!(
                picture.pixels().iter().all(|pixel| pixel[2] > 0.9),
                "{width}x{height}, {}",
                parallax.name()
            );
        }
    }
}

#[test]
fn compressed_blocks_are_uploaded_as_they_are() {
    let folder = Folder::new();
    model::write_normals(&folder, "n.png", |texel| texel);
    for (name, normals) in
        [("a.dds", Normals::Bc5), ("b.dds", Normals::Bc5Unorm), ("c.ktx2", Normals::Bc5)]
    {
        folder.ok(&format!("bake n.png -o {name} --normals {}", normals.name()));
        let request = with_normals(folder.path(name));
        assert_eq!(load::scene(&request).unwrap().default_mode().normals, normals);
        assert_eq!(
            texture(&request, MapKind::Normal(normals)),
            texture(&with_normals(folder.path("n.png")), MapKind::Normal(normals))
        );
    }

    // Green-down blocks go up unchanged, and the shader turns them.
    folder.ok("bake n.png -o dx.dds --output-convention dx");
    let mut request = with_normals(folder.path("dx.dds"));
    request.convention = Convention::Dx;
    let [turned, plain] = [request, with_normals(folder.path("a.dds"))]
        .map(|request| Studio::new(&request).draw(Show::Normal, |_| {}));
    assert!(percentile(distances(&turned, &plain, degrees), 99) < 1.0);

    // One block of BC7 and one of BC4, under a header that `bake` wrote.
    folder.plain("small.png", [128, 128, 255]);
    folder.ok("bake small.png -o small.dds");
    let mut file = std::fs::read(folder.path("small.dds")).unwrap();
    let block = [0x40, 0x20, 0x10, 0x08, 0xF4, 0xFF, 0xFF, 0xFF, 1, 0, 0, 0, 0, 0, 0, 0];
    file[148..164].copy_from_slice(&block);
    for (dxgi, format, bytes) in
        [(98, TextureFormat::Bc7Unorm, 16), (80, TextureFormat::Bc4Unorm, 8)]
    {
        file[128] = dxgi;
        let path = folder.write("one.dds", &file);
        let stored = if bytes == 16 {
            texture(&with_normals(path), MapKind::Normal(Normals::Rgb8))
        } else {
            texture(&with_height(path), MapKind::Height)
        };
        assert_eq!((stored.format, &stored.levels[0][..]), (format, &block[..bytes]));
    }
}

#[test]
fn a_zstd_ktx2_equals_the_plain_one() {
    let folder = Folder::new();
    image::GrayImage::from_pixel(1, 1, [77].into()).save(folder.path("h.png")).unwrap();
    folder.ok("bake h.png --map height -o h.ktx2");
    let mut file = std::fs::read(folder.path("h.ktx2")).unwrap();
    let level = file.split_off(file.len() - 2);
    let packed =
        ruzstd::encoding::compress_to_vec(&level[..], ruzstd::encoding::CompressionLevel::Fastest);
    (file[44], file[88]) = (2, packed.len() as u8);
    file.extend(packed);
    assert_eq!(heights(&with_height(folder.write("zstd.ktx2", file))), [77 * 257]);
}

#[test]
fn a_ktx2_with_a_damaged_format_descriptor_still_opens() {
    let folder = Folder::new();
    image::GrayImage::from_pixel(1, 1, [77].into()).save(folder.path("h.png")).unwrap();
    folder.ok("bake h.png --map height -o h.ktx2");
    let mut file = std::fs::read(folder.path("h.ktx2")).unwrap();
    // The size of the descriptor's first block, made too small for its fields.
    file[114] = 10;
    assert_eq!(heights(&with_height(folder.write("odd.ktx2", file))), [77 * 257]);
}

#[test]
fn z_is_rebuilt_where_a_file_stores_only_x_and_y() {
    let folder = Folder::new();
    let plain = texture(
        &with_normals(model::write_normals(&folder, "n.png", |texel| texel)),
        MapKind::Normal(Normals::Rgb8),
    );
    model::write_normals(&folder, "no-blue.png", |texel| texel.with_z(0.0));
    folder.ok("bake n.png -o swizzled.dds --normals dxt5nm");
    for (name, most) in [("no-blue.png", 1), ("swizzled.dds", 6)] {
        let rebuilt = texture(&with_normals(folder.path(name)), MapKind::Normal(Normals::Rgb8));
        assert!(
            rebuilt.levels[0].iter().zip(&plain.levels[0]).all(|(a, b)| a.abs_diff(*b) <= most),
            "{name}"
        );
    }
}

#[test]
fn a_broken_or_vast_image_is_refused_with_the_cause() {
    let folder = Folder::new();
    model::write_normals(&folder, "n.jpg", |texel| texel);
    folder.ok("bake n.jpg -o n.dds");
    folder.ok("bake wall --map cone -o layers.ktx2");
    let read = |name| std::fs::read(folder.path(name)).unwrap();
    let mut vast = read("n.dds");
    vast[12..20].copy_from_slice(&[0, 0, 1, 0, 0, 0, 1, 0]);
    for (name, bytes, cause) in [
        ("cut.jpg", read("n.jpg")[..900].to_vec(), "truncated"),
        ("cut.dds", read("n.dds")[..2000].to_vec(), "truncated"),
        ("vast.dds", vast, "the limit is 16384"),
        ("array.ktx2", read("layers.ktx2"), "arrays"),
        ("text.png", b"hello".to_vec(), "not a PNG"),
        ("lfs.png", b"version https://git-lfs".to_vec(), "git lfs pull"),
    ] {
        let outcome: relievo::Result<Scene> = load::scene(&with_normals(folder.write(name, bytes)));
        let message = outcome.err().unwrap().to_string();
        assert!(message.contains(name) && message.contains(cause), "{message}");
    }
}
