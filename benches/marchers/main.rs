//! Every marcher's error against its simulated cycles on navi21, at a steep and a grazing view:
//! `cargo bench --bench marchers [-- [PART...] HEIGHT.png...]`
//!
//! It takes the built-in stone, bricks with vertical sides, and any height maps given. The parts are
//! `parallax`, `shadows`, `loops` and `baking`. Cycles are modelled, per 64 pixels, and net of the same
//! mode without the technique. The plot goes to `target/tmp/marchers.svg`.

mod loops;
mod plot;
mod simulation;
#[path = "../support/mod.rs"]
mod support;

use std::path::{Path, PathBuf};

use relievo::bake::{self, MapKind};
use relievo::load::{self, Request};
use relievo::scene::Surface;

use simulation::{Figures, Heights, simulate};

/// Both views magnify a 1K map, so every marcher samples the finest mip.
const VIEWS: [(&str, &str); 2] = [("steep", "--fov 5"), ("grazing", "--eye 2,0.2,0.55 --fov 3")];
/// Each row is one run. `none` is the first mode of the first.
const RUNS: [&str; 4] = [
    "--parallax none,robust-cone,fast-cone,cone,ring,max-mip,reference",
    "--parallax dynamic --layers 8,16,32,64,128,256",
    "--parallax adaptive --layers 8,16,32,64",
    "--parallax steep,occlusion,relief --layers 16,64",
];

/// Every mode's figures on one height map, for each of the views.
struct Curves {
    name: String,
    views: [Vec<Figures>; 2],
}

fn find<'a>(all: &'a [Figures], parallax: &str) -> &'a Figures {
    all.iter().find(|figures| figures.parallax == parallax).unwrap()
}

fn measure(heights: &Heights) -> Curves {
    let views = VIEWS.map(|(_, camera)| {
        let runs = RUNS.iter().flat_map(|modes| simulate(heights, &format!("{camera} {modes}")));
        let all: Vec<_> = runs.collect();
        all[1..].iter().map(|figures| figures.net_of(&all[0])).collect()
    });
    Curves { name: heights.name.clone(), views }
}

fn print_baked(all: &[Curves]) {
    println!(
        "| Heights | View | `robust-cone` | `fast-cone` | Ratio | Its range | Bytes per pixel | `ring`'s ratio |"
    );
    println!("|---|---|---|---|---|---|---|---|");
    for curves in all {
        for ((view, _), figures) in VIEWS.iter().zip(&curves.views) {
            let peer = find(figures, "robust-cone");
            let ours = find(figures, "fast-cone");
            println!(
                "| {} | {view} | {peer} | {ours} | {} | {:.3}, {:.3} | {:.2} |",
                curves.name,
                simulation::ratio_cells(&ours.cycles, &peer.cycles),
                peer.bytes_per_pixel,
                ours.bytes_per_pixel,
                find(figures, "ring").cycles[0] / peer.cycles[0],
            );
        }
    }
}

/// A marcher at each of its layer counts, with the two views' cycles and errors averaged.
fn over_both_views(curves: &Curves, parallax: &str) -> Vec<Figures> {
    let pairs = curves.views[0].iter().zip(&curves.views[1]);
    let wanted = pairs.filter(|(steep, _)| steep.parallax == parallax);
    wanted.map(|(steep, grazing)| steep.mean_with(grazing)).collect()
}

/// The cycles at which a curve has this mean error, interpolated in logarithms. If it never gets
/// that exact, they are those of its last point, which understates them.
fn cycles_at_error(curve: &[Figures], mean_texels: f64) -> Vec<f64> {
    let Some(after) = curve.iter().position(|point| point.mean_texels <= mean_texels) else {
        return curve[curve.len() - 1].cycles.clone();
    };
    let coarse = &curve[after.saturating_sub(1)];
    let fine = &curve[after];
    let span = (fine.mean_texels / coarse.mean_texels).ln();
    let along = if after == 0 { 0.0 } else { (mean_texels / coarse.mean_texels).ln() / span };
    let pairs = coarse.cycles.iter().zip(&fine.cycles);
    pairs.map(|(coarse, fine)| coarse * (fine / coarse).powf(along)).collect()
}

fn print_unbaked(all: &[Curves]) {
    println!(
        "\n| Heights | `adaptive` | `dynamic` | `dynamic` at `adaptive`'s error | Ratio | Its range |"
    );
    println!("|---|---|---|---|---|---|");
    for curves in all {
        let dynamic = over_both_views(curves, "dynamic");
        let adaptive = over_both_views(curves, "adaptive");
        let [ours, peer] = [&adaptive, &dynamic]
            .map(|curve| curve.iter().find(|point| point.layers == 32).unwrap());
        let equal = cycles_at_error(&dynamic, ours.mean_texels);
        let ratio = simulation::ratio_cells(&ours.cycles, &equal);
        println!("| {} | {ours} | {peer} | {:.0} | {ratio} |", curves.name, equal[0]);
    }
}

fn print_shadows(maps: &[Heights]) {
    println!(
        "| Heights | View | `march` | `cone` | Ratio | Its range |\n|---|---|---|---|---|---|"
    );
    for heights in maps {
        for (view, camera) in [("default", ""), VIEWS[0]] {
            let all = simulate(
                heights,
                &format!("{camera} --parallax fast-cone --shadow none,march,cone"),
            );
            let [march, cone] = [&all[1], &all[2]].map(|figures| figures.net_of(&all[0]));
            println!(
                "| {} | {view} | {:.0}; {:.4} | {:.0}; {:.4} | {} |",
                heights.name,
                march.cycles[0],
                march.flip,
                cone.cycles[0],
                cone.flip,
                simulation::ratio_cells(&cone.cycles, &march.cycles)
            );
        }
    }
}

fn print_baking(maps: &[Heights]) {
    println!("| Heights | `robust-cone` | `fast-cone` | Ratio |\n|---|---|---|---|");
    for heights in maps {
        let mut request = Request::new("wall");
        request.height_map = heights.path.clone();
        let scene = load::scene(&request).unwrap();
        let seconds =
            |kind| support::seconds(|| bake::texture(&scene, 0, kind, &Surface::default())).0;
        let rounds = (0..5).map(|_| (seconds(MapKind::RobustCone), seconds(MapKind::FastCone)));
        let (peer, ours): (Vec<_>, Vec<_>) = rounds.unzip();
        let peer = support::median(peer);
        let ours = support::median(ours);
        println!("| {} | {peer:.2} s | {ours:.2} s | {:.2} |", heights.name, ours / peer);
    }
}

fn write_bricks(folder: &Path) -> PathBuf {
    let height = |x: u32, y: u32| {
        let is_joint = y % 64 < 6 || (x + y / 64 % 2 * 64) % 128 < 6;
        image::Luma([if is_joint { 3000u16 } else { 59000 }])
    };
    let path = folder.join("bricks.png");
    image::ImageBuffer::from_fn(512, 512, height).save(&path).unwrap();
    path
}

fn main() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let mut maps = vec![
        Heights { name: "stone".into(), path: None },
        Heights { name: "bricks".into(), path: Some(write_bricks(folder)) },
    ];
    for path in std::env::args().skip(1).filter(|word| word.contains('.')).map(PathBuf::from) {
        // A downloaded material's folder says more than the name of its height map.
        let name = path.parent().and_then(Path::file_name).unwrap_or(path.as_os_str());
        maps.push(Heights { name: name.to_string_lossy().into_owned(), path: Some(path) });
    }

    if support::wanted("parallax") {
        let all: Vec<_> = maps.iter().map(measure).collect();
        print_baked(&all);
        print_unbaked(&all);
        plot::write(&all, &folder.join("marchers.svg")).unwrap();
    }
    if support::wanted("shadows") {
        print_shadows(&maps);
    }
    if support::wanted("loops") {
        loops::print(folder);
    }
    if support::wanted("baking") {
        print_baking(&maps);
    }
}
