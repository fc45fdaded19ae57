//! Time and peak heap memory as inputs grow: `cargo bench --bench scaling [-- maps|meshes]`

mod support;

use peak_alloc::PeakAlloc;
use relievo::bake::{self, MapKind};
use relievo::load::{self, Request};
use relievo::mode::{Normals, Tangents};
use relievo::scene::Surface;
use support::{seconds, wanted, write_obj};

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

/// Prints a row: seconds and megabytes, whole and for each million of the input.
fn measure<T>(job: &str, count: usize, work: impl FnOnce() -> T) -> T {
    HEAP.reset_peak_usage();
    let before = HEAP.current_usage();
    let (time, result) = seconds(work);
    let (megabytes, millions) =
        (HEAP.peak_usage().saturating_sub(before) as f64 / 1e6, count as f64 / 1e6);
    println!(
        "| {job} | {millions:.1} | {time:.2} | {megabytes:.0} | {:.3} | {:.0} |",
        time / millions,
        megabytes / millions
    );
    result
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let header =
        "| Job | Millions | s | Peak MB | s a million | MB a million |\n|---|---|---|---|---|---|";
    if wanted("maps") {
        println!("{header}");
        // The usual size, ten times its texels, and the largest in common use.
        for side in [1024, 3240, 8192] {
            let (request, texels) = (
                support::wall_with(&support::write_heights(folder.path(), side)),
                (side * side) as usize,
            );
            let scene = measure("load a 16-bit PNG", texels, || load::scene(&request).unwrap());
            for (job, kind) in [
                ("BC5 normals", MapKind::Normal(Normals::Bc5)),
                ("cones", MapKind::Cone),
                ("pyramid", MapKind::Pyramid),
                ("horizons", MapKind::Horizon),
            ] {
                measure(job, texels, || {
                    bake::texture(&scene, 0, kind, &Surface::default()).unwrap()
                });
            }
        }
    }
    if wanted("meshes") {
        println!("{header}");
        for side in [500, 1582] {
            let (path, triangles) = (folder.path().join("sheet.obj"), 2 * side * side);
            write_obj(&path, side).unwrap();
            let scene =
                measure("load an OBJ", triangles, || load::scene(&Request::new(path)).unwrap());
            for (job, source) in [
                ("MikkTSpace tangents", Tangents::Mikktspace),
                ("Lengyel's tangents", Tangents::Lengyel),
            ] {
                measure(job, triangles, || bake::mesh(&scene.meshes()[0], source));
            }
        }
    }
}
