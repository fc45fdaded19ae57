//! The bakers against their baselines. `normals` needs `nvcompress`, from Debian's libnvtt-bin.
//! `cargo bench --bench bakers [-- normals|cones]`

mod support;

use std::path::Path;
use std::process::Command;

use rayon::prelude::*;
use relievo::bake::{self, MapKind};
use relievo::glam::{DVec2, DVec3};
use relievo::load;
use relievo::scene::Surface;
use support::{median, seconds, wanted};

/// Whole processes, from file to file: the median of five runs.
fn time(command: &mut Command) -> f64 {
    median(
        (0..5)
            .map(|_| {
                seconds(|| {
                    assert!(
                        command.output().expect("the program should be on PATH").status.success()
                    )
                })
                .0
            })
            .collect(),
    )
}

/// The finest level of a BC5 file, as unit vectors.
fn read_bc5(path: &Path) -> Vec<DVec3> {
    let mut decoder = dds::Decoder::new(std::fs::File::open(path).unwrap()).unwrap();
    let mut texels = vec![[0f32; 3]; decoder.main_size().pixels() as usize];
    let view = dds::ImageViewMut::new(
        bytemuck::cast_slice_mut(&mut texels),
        decoder.main_size(),
        dds::ColorFormat::RGB_F32,
    );
    decoder.read_surface(view.unwrap()).unwrap();
    let vector = |texel: &[f32; 3]| DVec2::new(texel[0].into(), texel[1].into()) * 2.0 - 1.0;
    texels
        .iter()
        .map(vector)
        .map(|xy| xy.extend((1.0 - xy.length_squared()).max(0.0).sqrt()))
        .collect()
}

/// The two tools filter heights differently, so errors are compared on one normal map that both
/// compress: the one that relievo bakes from the same heights.
fn normals(folder: &Path) {
    let [heights, normals, ours, theirs] =
        ["h.png", "n.png", "ours.dds", "theirs.dds"].map(|name| folder.join(name));
    // nvcompress reads 8 bits.
    image::DynamicImage::from(support::heights(2048)).into_luma8().save(&heights).unwrap();
    let relievo = |from: &Path, to: &Path| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_relievo"));
        command.arg("bake").arg(from).arg("-o").arg(to);
        command
    };
    let nvcompress = |job: &str, from: &Path| {
        let mut command = Command::new("nvcompress");
        command.args([job, "-repeat", "-nocuda", "-bc5"]).arg(from).arg(&theirs);
        command
    };
    let (our_time, their_time) =
        (time(&mut relievo(&heights, &ours)), time(&mut nvcompress("-tonormal", &heights)));
    println!(
        "height to BC5 with mips, 2048 square: relievo {our_time:.3} s, nvcompress {their_time:.3} s, {:.1} times as fast",
        their_time / our_time
    );

    for mut command in
        [relievo(&heights, &normals), relievo(&normals, &ours), nvcompress("-normal", &normals)]
    {
        assert!(command.output().unwrap().status.success());
    }
    let source = image::open(&normals).unwrap().into_rgb8();
    let [our_error, their_error] = [ours, theirs].map(|path| {
        let angles = read_bc5(&path).into_iter().zip(source.pixels()).map(|(read, texel)| {
            read.angle_between(DVec3::from_array(texel.0.map(f64::from)) - 127.5)
        });
        angles.sum::<f64>().to_degrees() / (2048.0 * 2048.0)
    });
    println!("mean error: relievo {our_error:.3} degrees, nvcompress {their_error:.3}");
}

/// The textbook baker: every texel against every other, for one cone each.
fn brute_force(heights: &[u16], side: usize) -> Vec<f32> {
    let apart = |a: usize, b: usize| a.abs_diff(b).min(side - a.abs_diff(b)) as f32;
    let cone = |own: usize| {
        let rise = |(other, &height): (usize, &u16)| {
            let (x, y) = (apart(own % side, other % side), apart(own / side, other / side));
            f32::from(height.saturating_sub(heights[own])) / (x * x + y * y).max(1.0).sqrt()
        };
        heights.iter().enumerate().map(rise).fold(0.0, f32::max)
    };
    (0..heights.len()).into_par_iter().map(cone).collect()
}

fn cones(folder: &Path) {
    let scene = load::scene(&support::wall_with(&support::write_heights(folder, 1024))).unwrap();
    let ours = median(
        (0..5)
            .map(|_| seconds(|| bake::texture(&scene, 0, MapKind::Cone, &Surface::default())).0)
            .collect(),
    );
    let small = support::heights(128);
    let (brute, _) = seconds(|| std::hint::black_box(brute_force(&small, 128)));
    let scaled = brute * 8f64.powi(4);
    println!(
        "cone map with mips, 1024 square: {ours:.2} s; brute force takes {brute:.2} s at 128, so {scaled:.0} s at 1024: {:.0} times as long",
        scaled / ours
    );
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    if wanted("normals") {
        normals(folder.path());
    }
    if wanted("cones") {
        cones(folder.path());
    }
}
