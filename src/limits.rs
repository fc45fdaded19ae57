//! Upper limits on inputs and outputs. Each is checked before memory is allocated.

/// The size of one input file.
pub const FILE_BYTES: u64 = 4 << 30;
/// Triangles per scene.
pub const TRIANGLES: usize = 50_000_000;
/// Corners per polygon of an OBJ or FBX file.
pub const POLYGON_CORNERS: usize = 16_384;
/// The width or height of an input image, in texels.
pub const IMAGE_SIDE: u32 = 16_384;
/// The depth of a model's node hierarchy.
pub const NODE_DEPTH: usize = 1024;
/// Primitives per glTF file, counting every instance.
pub const INSTANCES: usize = 1 << 22;
/// The size of one model or archive after decompression.
pub const INFLATED_BYTES: u64 = FILE_BYTES;
/// Files per archive.
pub const ARCHIVE_ENTRIES: usize = 65_536;
/// The width or height of a rendered image, in pixels.
pub const OUTPUT_SIDE: u32 = 16_384;
/// Lights per scene.
pub const LIGHTS: usize = 8;
/// Materials in the visibility pipeline, which identifies each by a stencil value.
pub const VISIBILITY_MATERIALS: usize = 255;
/// Modes per run.
pub const MODES: usize = 4096;
/// Textures in a material's descriptor set: the built-in maps plus those of user shaders.
pub const TEXTURES: usize = 34;

pub fn check_image(width: u32, height: u32) -> Result<(), String> {
    if width == 0 || height == 0 {
        return Err(format!("the image is empty ({width}x{height})"));
    }
    if width.max(height) > IMAGE_SIDE {
        return Err(format!("the image is {width}x{height}; the limit is {IMAGE_SIDE} per side"));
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
        return Err(format!(
            "the options combine into {count} or more modes; the limit is {MODES}"
        ));
    }
    Ok(())
}
