//! Is the benchmark itself right? `cargo bench --bench method [-- ties|pixels|resolution]`

mod support;

use std::time::Duration;

use relievo::load::{self, Request};
use relievo::measure::{self, ModeResult, Options, Verdict};
use relievo::mode::{Frame, Mode};
use relievo::render::{Gpu, Renderer};
use relievo::scene::{Settings, Size};
use support::{median, seconds, wanted};

const SMALL: Size = Size::new(640, 360);
const HD: Size = Size::new(1280, 720);
const BUDGET: Duration = Duration::from_secs(5);

struct Bench {
    renderer: Renderer,
    vertex: Mode,
}

impl Bench {
    /// The last mode's result.
    fn run(&mut self, modes: &[Mode], size: Size, rounds: Option<u32>) -> ModeResult {
        let (settings, mut options) =
            (Settings::new(self.renderer.scene(), size), Options::default());
        (options.rounds, options.budget) = (rounds, BUDGET);
        measure::bench(&mut self.renderer, modes, &settings, &options)
            .unwrap()
            .results
            .pop()
            .unwrap()
    }

    /// Holds `other` against the vertex frame many times over.
    fn repeat(&mut self, what: &str, other: Mode, runs: usize) {
        let runs: Vec<_> =
            (0..runs).map(|_| seconds(|| self.run(&[self.vertex, other], SMALL, None))).collect();
        let count =
            |verdict| runs.iter().filter(|(_, result)| result.verdict == Some(verdict)).count();
        println!(
            "{what}: median ratio {:.3}; {} slower, {} ties, {} faster, {} undecided; longest run {:.0} s",
            median(runs.iter().map(|(_, result)| result.ratio.unwrap().value).collect()),
            count(Verdict::Slower),
            count(Verdict::Tie),
            count(Verdict::Faster),
            count(Verdict::Undecided),
            runs.iter().map(|(seconds, _)| *seconds).fold(0.0, f64::max),
        );
    }
}

/// The vertex frame, then a chain of arithmetic that no compiler can drop.
fn padded(steps: u32) -> String {
    format!(
        "#define RELIEVO_VERTEX_TANGENTS
        vec3 custom_normal(vec3 normal_map, vec3 normal, vec4 tangent) {{
            vec3 result = vertex_normal(normal_map, normal, tangent);
            {}
            return result;
        }}",
        "result = normalize(result + 1e-6 * result.yzx);\n".repeat(steps as usize)
    )
}

fn main() {
    let gpu = Gpu::open(None).unwrap();
    println!("{}", gpu.name());
    let wall = |triangles| {
        let mut request = Request::new("wall");
        request.triangles = triangles;
        let scene = load::scene(&request).unwrap();
        Bench { vertex: scene.default_mode(), renderer: Renderer::new(&gpu, scene).unwrap() }
    };
    let mut bench = wall(Some(support::WALL_TRIANGLES));
    let vertex = bench.vertex;
    if wanted("ties") {
        bench.repeat("vertex against itself", vertex, 20);
    }
    if wanted("pixels") {
        // The two sizes take turns, so that a change in the machine's load falls on both.
        let mut bench = wall(None);
        let mut time = |size| bench.run(&[vertex], size, Some(3)).median_ns.unwrap();
        let ratios = (0..7).map(|_| time(HD) / time(SMALL)).collect();
        println!("four times the pixels: {:.2} times as long", median(ratios));
    }
    if wanted("resolution") {
        let (file, mut custom) = (tempfile::NamedTempFile::new().unwrap(), vertex);
        custom.frame = Frame::Custom;
        for steps in [0, 2, 4] {
            std::fs::write(&file, padded(steps)).unwrap();
            bench.renderer.set_custom(Some(file.path()), None).unwrap();
            bench.repeat(&format!("{steps} more normalises"), custom, 10);
        }
    }
}
