//! The largest inputs and outputs. Each is checked before memory is set aside for it.

pub const FILE_BYTES: u64 = 4 << 30;
pub const TRIANGLES: usize = 50_000_000;
pub const POLYGON_CORNERS: usize = 16_384;
pub const IMAGE_SIDE: u32 = 16_384;
pub const NODE_DEPTH: usize = 1024;
/// Of a glTF file's primitives, counting every copy.
pub const INSTANCES: usize = 1 << 22;
/// What one model may come to once it is decompressed.
pub const INFLATED_BYTES: u64 = FILE_BYTES;
pub const OUTPUT_SIDE: u32 = 16_384;
pub const LIGHTS: usize = 8;
/// The visibility pipeline tells materials apart by their stencil values.
pub const VISIBILITY_MATERIALS: usize = 255;
pub const MODES: usize = 4096;
/// In a material's set, its maps and the user's own together.
pub const TEXTURES: usize = 34;

pub fn check_image(width: u32, height: u32) -> Result<(), String> {
    if width == 0 || height == 0 {
        return Err(format!("the image is empty ({width}x{height})"));
    }
    if width.max(height) > IMAGE_SIDE {
        return Err(format!("the image is {width}x{height}; the limit is {IMAGE_SIDE} a side"));
    }
    Ok(())
}

pub fn check_triangles(count: usize) -> Result<(), String> {
    if count > TRIANGLES {
        return Err(format!("{count} triangles are over the limit of {TRIANGLES}"));
    }
    Ok(())
}

pub fn check_polygon(corners: usize) -> Result<(), String> {
    if corners > POLYGON_CORNERS {
        return Err(format!("a face of {corners} corners is over the limit of {POLYGON_CORNERS}"));
    }
    Ok(())
}

pub fn check_modes(count: usize) -> Result<(), String> {
    if count > MODES {
        return Err(format!("the lists make {count} modes or more; the limit is {MODES}"));
    }
    Ok(())
}
