//! An engine in miniature. It owns its Vulkan device, command buffer and pipeline, and takes from
//! relievo only a loaded mesh, baked maps and GLSL functions. It needs `glslc` on PATH.
//!
//! `cargo run --release --example own_device`

mod engine;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    engine::draw(false)?.save("own_device.png")?;
    println!("wrote own_device.png, the same picture as `relievo render {}`", engine::SAME_AS);
    Ok(())
}
