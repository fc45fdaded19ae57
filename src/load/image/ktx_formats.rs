//! Maps the OpenGL formats of KTX 1 and the Vulkan formats of KTX2 to those of the `dds` crate.

use dds::Format;

// Values of `glType`.
pub const COMPRESSED: u32 = 0;
const BYTE: u32 = 0x1400;
const UNSIGNED_BYTE: u32 = 0x1401;
const UNSIGNED_SHORT: u32 = 0x1403;
const FLOAT: u32 = 0x1406;
const HALF_FLOAT: u32 = 0x140B;

// Values of `glFormat`.
const RED: u32 = 0x1903;
const ALPHA: u32 = 0x1906;
const RGB: u32 = 0x1907;
const RGBA: u32 = 0x1908;
const LUMINANCE: u32 = 0x1909;
pub const LUMINANCE_ALPHA: u32 = 0x190A;
const BGR: u32 = 0x80E0;
const BGRA: u32 = 0x80E1;
const RG: u32 = 0x8227;

pub fn gl_format(gl_type: u32, gl_format: u32, internal_format: u32) -> Option<Format> {
    use Format as F;
    let channels = match gl_format {
        RED | ALPHA | LUMINANCE => 1,
        RG | LUMINANCE_ALPHA => 2,
        RGB => 3,
        RGBA => 4,
        BGR if gl_type == UNSIGNED_BYTE => return Some(F::B8G8R8_UNORM),
        BGRA if gl_type == UNSIGNED_BYTE => return Some(F::B8G8R8A8_UNORM),
        _ => 0,
    };
    Some(match (gl_type, channels, internal_format) {
        (UNSIGNED_BYTE, 1, _) => F::R8_UNORM,
        (UNSIGNED_BYTE, 2, _) => F::R8G8_UNORM,
        (UNSIGNED_BYTE, 3, _) => F::R8G8B8_UNORM,
        (UNSIGNED_BYTE, 4, _) => F::R8G8B8A8_UNORM,
        (BYTE, 2, _) => F::R8G8_SNORM,
        (BYTE, 4, _) => F::R8G8B8A8_SNORM,
        (UNSIGNED_SHORT, 1, _) => F::R16_UNORM,
        (UNSIGNED_SHORT, 2, _) => F::R16G16_UNORM,
        (UNSIGNED_SHORT, 4, _) => F::R16G16B16A16_UNORM,
        (HALF_FLOAT, 1, _) => F::R16_FLOAT,
        (HALF_FLOAT, 2, _) => F::R16G16_FLOAT,
        (HALF_FLOAT, 4, _) => F::R16G16B16A16_FLOAT,
        (FLOAT, 1, _) => F::R32_FLOAT,
        (FLOAT, 2, _) => F::R32G32_FLOAT,
        (FLOAT, 3, _) => F::R32G32B32_FLOAT,
        (FLOAT, 4, _) => F::R32G32B32A32_FLOAT,
        (COMPRESSED, _, 0x83F0 | 0x83F1 | 0x8C4C | 0x8C4D) => F::BC1_UNORM,
        (COMPRESSED, _, 0x83F2 | 0x8C4E) => F::BC2_UNORM,
        (COMPRESSED, _, 0x83F3 | 0x8C4F) => F::BC3_UNORM,
        (COMPRESSED, _, 0x8DBB) => F::BC4_UNORM,
        (COMPRESSED, _, 0x8DBC) => F::BC4_SNORM,
        (COMPRESSED, _, 0x8DBD) => F::BC5_UNORM,
        (COMPRESSED, _, 0x8DBE) => F::BC5_SNORM,
        (COMPRESSED, _, 0x8E8C | 0x8E8D) => F::BC7_UNORM,
        (COMPRESSED, _, 0x8E8E) => F::BC6H_SF16,
        (COMPRESSED, _, 0x8E8F) => F::BC6H_UF16,
        _ => return None,
    })
}

pub fn vulkan_format(format: ktx2::Format) -> Option<Format> {
    use ktx2::Format as K;
    Some(match format {
        K::R8_UNORM | K::R8_SRGB => Format::R8_UNORM,
        K::R8_SNORM => Format::R8_SNORM,
        K::R8G8_UNORM | K::R8G8_SRGB => Format::R8G8_UNORM,
        K::R8G8_SNORM => Format::R8G8_SNORM,
        K::R8G8B8_UNORM | K::R8G8B8_SRGB => Format::R8G8B8_UNORM,
        K::R8G8B8A8_UNORM | K::R8G8B8A8_SRGB => Format::R8G8B8A8_UNORM,
        K::R8G8B8A8_SNORM => Format::R8G8B8A8_SNORM,
        K::B8G8R8A8_UNORM | K::B8G8R8A8_SRGB => Format::B8G8R8A8_UNORM,
        K::R16_UNORM => Format::R16_UNORM,
        K::R16G16_UNORM => Format::R16G16_UNORM,
        K::R16G16_SNORM => Format::R16G16_SNORM,
        K::R16G16B16A16_UNORM => Format::R16G16B16A16_UNORM,
        K::R16_SFLOAT => Format::R16_FLOAT,
        K::R16G16_SFLOAT => Format::R16G16_FLOAT,
        K::R16G16B16A16_SFLOAT => Format::R16G16B16A16_FLOAT,
        K::R32_SFLOAT => Format::R32_FLOAT,
        K::R32G32_SFLOAT => Format::R32G32_FLOAT,
        K::R32G32B32_SFLOAT => Format::R32G32B32_FLOAT,
        K::R32G32B32A32_SFLOAT => Format::R32G32B32A32_FLOAT,
        K::BC1_RGB_UNORM_BLOCK
        | K::BC1_RGB_SRGB_BLOCK
        | K::BC1_RGBA_UNORM_BLOCK
        | K::BC1_RGBA_SRGB_BLOCK => Format::BC1_UNORM,
        K::BC2_UNORM_BLOCK | K::BC2_SRGB_BLOCK => Format::BC2_UNORM,
        K::BC3_UNORM_BLOCK | K::BC3_SRGB_BLOCK => Format::BC3_UNORM,
        K::BC4_UNORM_BLOCK => Format::BC4_UNORM,
        K::BC4_SNORM_BLOCK => Format::BC4_SNORM,
        K::BC5_UNORM_BLOCK => Format::BC5_UNORM,
        K::BC5_SNORM_BLOCK => Format::BC5_SNORM,
        K::BC6H_UFLOAT_BLOCK => Format::BC6H_UF16,
        K::BC6H_SFLOAT_BLOCK => Format::BC6H_SF16,
        K::BC7_UNORM_BLOCK | K::BC7_SRGB_BLOCK => Format::BC7_UNORM,
        K::ASTC_4x4_UNORM_BLOCK | K::ASTC_4x4_SRGB_BLOCK => Format::ASTC_4X4_UNORM,
        K::ASTC_5x4_UNORM_BLOCK | K::ASTC_5x4_SRGB_BLOCK => Format::ASTC_5X4_UNORM,
        K::ASTC_5x5_UNORM_BLOCK | K::ASTC_5x5_SRGB_BLOCK => Format::ASTC_5X5_UNORM,
        K::ASTC_6x5_UNORM_BLOCK | K::ASTC_6x5_SRGB_BLOCK => Format::ASTC_6X5_UNORM,
        K::ASTC_6x6_UNORM_BLOCK | K::ASTC_6x6_SRGB_BLOCK => Format::ASTC_6X6_UNORM,
        K::ASTC_8x5_UNORM_BLOCK | K::ASTC_8x5_SRGB_BLOCK => Format::ASTC_8X5_UNORM,
        K::ASTC_8x6_UNORM_BLOCK | K::ASTC_8x6_SRGB_BLOCK => Format::ASTC_8X6_UNORM,
        K::ASTC_8x8_UNORM_BLOCK | K::ASTC_8x8_SRGB_BLOCK => Format::ASTC_8X8_UNORM,
        K::ASTC_10x5_UNORM_BLOCK | K::ASTC_10x5_SRGB_BLOCK => Format::ASTC_10X5_UNORM,
        K::ASTC_10x6_UNORM_BLOCK | K::ASTC_10x6_SRGB_BLOCK => Format::ASTC_10X6_UNORM,
        K::ASTC_10x8_UNORM_BLOCK | K::ASTC_10x8_SRGB_BLOCK => Format::ASTC_10X8_UNORM,
        K::ASTC_10x10_UNORM_BLOCK | K::ASTC_10x10_SRGB_BLOCK => Format::ASTC_10X10_UNORM,
        K::ASTC_12x10_UNORM_BLOCK | K::ASTC_12x10_SRGB_BLOCK => Format::ASTC_12X10_UNORM,
        K::ASTC_12x12_UNORM_BLOCK | K::ASTC_12x12_SRGB_BLOCK => Format::ASTC_12X12_UNORM,
        _ => return None,
    })
}
