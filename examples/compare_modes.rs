//! Runs a comparison from code: `cargo run --release --example compare_modes [SCENE]`.

use std::time::Duration;

use relievo::mode::Frame;
use relievo::render::{Gpu, Renderer};
use relievo::scene::{Settings, Size};
use relievo::{load, measure};

fn main() -> relievo::Result<()> {
    let scene =
        load::scene(&load::Request::new(std::env::args_os().nth(1).unwrap_or("torus".into())))?;
    let settings = Settings::new(&scene, Size::new(1280, 720));
    let modes = [Frame::Mikktspace, Frame::Packed, Frame::Derivative].map(|frame| {
        let mut mode = scene.default_mode();
        mode.frame = frame;
        mode
    });
    let mut options = measure::Options::default();
    (options.budget, options.error) = (Duration::from_secs(5), true);

    let mut renderer = Renderer::new(&Gpu::open(None)?, scene)?;
    let run = measure::bench(&mut renderer, &modes, &settings, &options)?;
    let caution =
        if run.device.is_cpu() { ", a CPU: its times say nothing about any GPU" } else { "" };
    println!("{}{caution}", run.device.name);
    for result in &run.results {
        if let (Some(ratio), Some(error)) = (result.ratio, result.error) {
            let (name, degrees) = (&result.name, error.normal_deg.mean);
            println!(
                "{name:28} {:.3} ({:.3} to {:.3}), {degrees:.2} degrees off",
                ratio.value, ratio.low, ratio.high
            );
        }
    }
    Ok(())
}
