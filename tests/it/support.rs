//! A scratch folder in which to run the binary, and a renderer for the library's tests.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use relievo::glam::{DVec3, Vec3};
use relievo::load::{self, Request};
use relievo::mode::{Mode, Show};
use relievo::render::{Gpu, Picture, Renderer};
use relievo::scene::{Camera, Scene, Settings, Size};

pub const BINARY: &str = env!("CARGO_BIN_EXE_relievo");
pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// A square of side 2 about the origin, facing +Z, with material `m` of `quad.mtl`.
pub const QUAD: &str = "mtllib quad.mtl\nv -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\n\
                        vn 0 0 1\nusemtl m\nf 1/1/1 2/2/1 3/3/1 4/4/1\n";

pub struct Folder(tempfile::TempDir);

pub struct Outcome {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, contents).unwrap();
        path
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    /// A 4x4 image of one colour.
    pub fn plain(&self, name: &str, color: [u8; 3]) -> PathBuf {
        let path = self.write(name, "");
        image::RgbImage::from_pixel(4, 4, color.into()).save(&path).unwrap();
        path
    }

    /// The binary, validated, with its arguments split as a shell would.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(BINARY);
        command.args(shlex::split(arguments).unwrap()).current_dir(self.0.path());
        command.env("RELIEVO_VALIDATE", "1").env("RELIEVO_CACHE_DIR", self.path("cache"));
        command.env_remove("COLUMNS");
        command
    }

    pub fn ok(&self, arguments: &str) -> Outcome {
        let outcome = finish(&mut self.command(arguments));
        assert_eq!(outcome.code, Some(0), "relievo {arguments}\n{}", outcome.stderr);
        outcome
    }

    pub fn fails(&self, arguments: &str, code: i32, saying: &[&str]) {
        let outcome = finish(&mut self.command(arguments));
        assert_eq!(outcome.code, Some(code), "relievo {arguments}\n{}", outcome.stderr);
        assert!(
            saying.iter().all(|text| outcome.stderr.contains(text)),
            "relievo {arguments} should say {saying:?}:\n{}",
            outcome.stderr
        );
    }

    pub fn png(&self, name: &str) -> image::RgbImage {
        image::open(self.path(name)).unwrap().to_rgb8()
    }
}

pub fn finish(command: &mut Command) -> Outcome {
    let output = command.output().unwrap_or_else(|cause| panic!("{command:?}: {cause}"));
    let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
    let outcome = Outcome {
        code: output.status.code(),
        stdout: text(&output.stdout),
        stderr: text(&output.stderr),
    };
    assert!(
        !outcome.stderr.contains("panicked") && !outcome.stderr.contains("validation:"),
        "{command:?}\n{}",
        outcome.stderr
    );
    outcome
}

pub fn scene(path: impl Into<PathBuf>) -> Scene {
    load::scene(&Request::new(path)).unwrap()
}

pub fn refusal(path: impl Into<PathBuf>) -> String {
    load::scene(&Request::new(path)).err().expect("the file should be refused").to_string()
}

/// A scene on a validated device.
pub struct Studio {
    pub renderer: Renderer,
    pub settings: Settings,
    pub mode: Mode,
    gpu: Gpu,
}

impl Studio {
    pub fn new(request: &Request) -> Self {
        let (scene, gpu) = (load::scene(request).unwrap(), Gpu::open_validated(None).unwrap());
        let (settings, mode) = (Settings::new(&scene, Size::new(160, 120)), scene.default_mode());
        let mut renderer = Renderer::new(&gpu, scene).unwrap();
        renderer.set_cache_folder(Some(&Path::new(env!("CARGO_TARGET_TMPDIR")).join("maps")));
        Self { renderer, settings, mode, gpu }
    }

    /// Looking at the origin from here.
    pub fn from(mut self, eye: [f64; 3]) -> Self {
        self.settings.camera = Camera { eye: eye.into(), target: DVec3::ZERO, fov_degrees: 35.0 };
        self
    }

    pub fn draw(&mut self, show: Show, change: impl FnOnce(&mut Mode)) -> Picture<f32> {
        let mut mode = self.mode;
        change(&mut mode);
        self.settings.show = show;
        let picture = self.renderer.values(&mode, &self.settings).unwrap();
        assert_eq!(self.gpu.validation_messages(), 0);
        assert!(
            picture.channels.iter().all(|value| value.is_finite()),
            "{} drew a NaN",
            mode.name()
        );
        picture
    }

    /// The value at the middle of the picture, in the default mode.
    pub fn middle(&mut self, show: Show) -> Vec3 {
        let picture = self.draw(show, |_| {});
        let [r, g, b, coverage] = picture.pixels()
            [(picture.size.height / 2 * picture.size.width + picture.size.width / 2) as usize];
        assert_eq!(coverage, 1.0);
        Vec3::new(r, g, b)
    }
}

pub fn vector(pixel: [f32; 4]) -> DVec3 {
    Vec3::from_slice(&pixel).as_dvec3()
}

pub fn degrees(a: DVec3, b: DVec3) -> f64 {
    a.cross(b).length().atan2(a.dot(b)).to_degrees()
}

pub fn percentile(values: impl IntoIterator<Item = f64>, percent: usize) -> f64 {
    let mut values: Vec<_> = values.into_iter().collect();
    assert!(values.len() > 200, "only {} pixels were compared", values.len());
    values.sort_by(f64::total_cmp);
    values[(values.len() - 1) * percent / 100]
}

/// A distance between two pictures at each pixel that both cover.
pub fn distances(
    a: &Picture<f32>,
    b: &Picture<f32>,
    distance: fn(DVec3, DVec3) -> f64,
) -> Vec<f64> {
    let pairs = a.pixels().iter().zip(b.pixels()).filter(|(a, b)| a[3] == 1.0 && b[3] == 1.0);
    pairs.map(|(&a, &b)| distance(vector(a), vector(b))).collect()
}

/// Polls until there is an answer. The deadline only catches a hang.
pub fn eventually<T>(what: &str, mut answer: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(answer) = answer() {
            return answer;
        }
        assert!(start.elapsed() < Duration::from_secs(120), "waited in vain for {what}");
        std::thread::sleep(Duration::from_millis(40));
    }
}
