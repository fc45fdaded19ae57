//! `relievo bake`.

use relievo::bake::MapKind;
use relievo::glam::{DVec2, DVec3};
use relievo::mode::Normals;

use crate::image_files::{texture, with_height, with_normals};
use crate::model::{self, SIDE, map_normal};
use crate::support::{Folder, ROOT, degrees, percentile};

/// The largest angle between a baked PNG and a formula.
fn worst(folder: &Folder, name: &str, truth: impl Fn(DVec2) -> DVec3) -> f64 {
    let error = |(x, y, texel): (u32, u32, &image::Rgb<u8>)| {
        degrees(
            DVec3::from_array(texel.0.map(f64::from)) - 127.5,
            truth((DVec2::new(x.into(), y.into()) + 0.5) / f64::from(SIDE)),
        )
    };
    percentile(folder.png(name).enumerate_pixels().map(error), 100)
}

#[test]
fn normals_are_baked_converted_and_blended() {
    let folder = Folder::new();
    model::write_heights(&folder);
    folder.ok("bake height.png -o n.png --height-scale 0.06 --mips");
    assert!(worst(&folder, "n.png", map_normal) < 0.5);
    assert_eq!(folder.png("n.7.png").dimensions(), (1, 1));

    folder.ok("bake n.png -o dx.png --output-convention dx");
    assert!(worst(&folder, "dx.png", |uv| map_normal(uv) * DVec3::new(1.0, -1.0, 1.0)) < 0.5);
    folder.ok("bake --normal-map dx.png --normal-convention dx -o gl.png");
    assert!(folder.png("gl.png") == folder.png("n.png"));

    folder.ok("bake n.png --detail-map n.png --blend-weights 1,0.5 -o sum.png");
    assert!(worst(&folder, "sum.png", |uv| map_normal(uv) * DVec3::new(1.5, 1.5, 1.0)) < 1.0);
}

#[test]
fn the_printed_compression_error_is_that_of_the_file() {
    let folder = Folder::new();
    model::write_normals(&folder, "n.png", |texel| texel);
    let printed = folder.ok("bake n.png -o n.dds").stdout;
    let mean: f64 =
        printed.split("mean ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
    let mut decoder =
        dds::Decoder::new(std::fs::File::open(folder.path("n.dds")).unwrap()).unwrap();
    let mut texels = vec![[0f32; 3]; (SIDE * SIDE) as usize];
    let view = dds::ImageViewMut::new(
        bytemuck::cast_slice_mut(&mut texels),
        decoder.main_size(),
        dds::ColorFormat::RGB_F32,
    );
    decoder.read_surface(view.unwrap()).unwrap();
    let source = folder.png("n.png");
    let errors = texels.iter().zip(source.pixels()).map(|(texel, source)| {
        let xy = DVec2::new(texel[0].into(), texel[1].into()) * 2.0 - 1.0;
        degrees(
            xy.extend((1.0 - xy.length_squared()).sqrt()),
            DVec3::from_array(source.0.map(f64::from)) - 127.5,
        )
    });
    assert!(
        (errors.sum::<f64>() / f64::from(SIDE * SIDE) - mean).abs() < 0.002 && mean > 0.05,
        "{mean}"
    );
}

#[test]
fn every_map_goes_whole_into_every_container() {
    let folder = Folder::new();
    let request = with_height(model::write_heights(&folder));
    let kinds = [
        ("parallax", MapKind::Parallax),
        ("cone", MapKind::Cone),
        ("robust-cone", MapKind::RobustCone),
        ("fast-cone", MapKind::FastCone),
        ("ring", MapKind::Ring),
        ("pyramid", MapKind::Pyramid),
        ("horizon", MapKind::Horizon),
        ("variance", MapKind::Variance),
        ("height", MapKind::Height),
    ];
    for (map, kind) in kinds {
        let baked = texture(&request, kind);
        for container in ["png", "dds", "ktx2"] {
            folder.ok(&format!("bake height.png --map {map} -o a.{container}"));
        }
        assert_eq!(
            folder.png("a.png").dimensions(),
            (baked.size.width, baked.size.height * baked.layers)
        );
        // The ring map has its levels side by side.
        let (width, levels) = if map == "ring" { (SIDE * 3 / 2 + 4, 1) } else { (SIDE, 8) };
        assert_eq!(baked.size.width, width);

        let ktx2 = ktx2::Reader::new(std::fs::read(folder.path("a.ktx2")).unwrap()).unwrap();
        assert_eq!(ktx2.header().format.unwrap().value() as i32, baked.format.vk_format());
        assert!(
            ktx2.levels().map(|level| level.data).eq(baked.levels.iter().map(Vec::as_slice)),
            "{map}"
        );

        let dds = std::fs::read(folder.path("a.dds")).unwrap();
        let layout = dds::Decoder::new(&dds[..]).unwrap().header().clone();
        assert_eq!((layout.array_size(), layout.mipmap_count().get()), (baked.layers, levels));
        assert!(
            dds.len() == 148 + baked.levels.concat().len()
                && dds[148..]
                    .starts_with(&baked.levels[0][..baked.levels[0].len() / baked.layers as usize])
        );
    }
    folder.plain("n.png", [128, 128, 255]);
    folder.fails("bake n.png --map cone -o a.dds", 2, &["needs a height map"]);
    folder.fails("bake n.png --normals bc5 -o a.png", 2, &["cannot be stored"]);
}

/// Users keep these files beside the shaders that read them.
#[test]
fn the_marchers_maps_keep_their_layouts() {
    for (map, kind) in [
        ("ring", MapKind::Ring),
        ("robust-cone", MapKind::RobustCone),
        ("fast-cone", MapKind::FastCone),
    ] {
        let baked = texture(&with_height(format!("{ROOT}/tests/data/heights.png").into()), kind);
        let stored =
            ktx2::Reader::new(std::fs::read(format!("{ROOT}/tests/data/{map}-1.ktx2")).unwrap())
                .unwrap();
        assert!(
            stored.levels().map(|level| level.data).eq(baked.levels.iter().map(Vec::as_slice)),
            "{map}"
        );
    }
}

#[test]
fn normal_maps_of_the_first_release_still_open() {
    for name in ["baked-1.dds", "baked-1.ktx2"] {
        let stored = texture(
            &with_normals(format!("{ROOT}/tests/data/{name}").into()),
            MapKind::Normal(Normals::Rgb8),
        );
        assert!(
            stored.levels[0]
                .chunks(4)
                .all(|texel| texel[0].abs_diff(200) <= 1 && texel[1].abs_diff(90) <= 1),
            "{name}"
        );
    }
}

/// The kit's shader multiplies the slopes by the material's scale, so the map must not hold it too.
#[test]
fn a_gltf_normal_scale_is_applied_once() {
    let (folder, mut file) = (Folder::new(), crate::gltf_files::Gltf::square());
    file.json["materials"][0]["normalTexture"]["scale"] = 0.5.into();
    folder.write("half.glb", file.glb());
    assert!(folder.ok("bake half.glb -o n.png").stderr.contains("normal scale of 0.5"));
    let baked = folder.png("n.png").get_pixel(0, 0).0;
    assert!(baked.iter().zip([200, 128, 233]).all(|(a, b)| a.abs_diff(b) <= 1), "{baked:?}");
    folder.ok("export half.glb -o kit --frame vertex");
    let note = folder.read("kit/relievo.md");
    assert!(
        note.lines().any(|line| line.contains("normal_scale") && line.contains("0.5")),
        "{note}"
    );
}
