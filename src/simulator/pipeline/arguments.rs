//! What is in a wave's registers when it starts, as RADV 26.1 arranges it.
//!
//! RADV passes only the descriptor sets that a shader uses. The number of scalar arguments tells
//! how many those are. If the guess at which they are is wrong, the image is wrong, and is
//! rejected.

use crate::simulator::code::ShaderCode;
use crate::simulator::fault::Fault;
use crate::simulator::isa::Region;

const OTHER_SCALARS: Fault = Fault::Layout("a shader has unexpected scalar arguments");

/// The scalar registers of a vertex wave. The vertex's index is in `v0`.
pub fn vertex_sgprs(code: &ShaderCode) -> Result<Vec<u32>, Fault> {
    // Beside the sets come the rings, the vertex buffers, the base vertex and the scratch offset.
    let sets: &[Region] = match code.scalar_arguments.checked_sub(4) {
        Some(1) => &[Region::FrameSet],
        Some(2) => &[Region::FrameSet, Region::MaterialSet],
        _ => return Err(OTHER_SCALARS),
    };
    if code.vector_arguments.iter().any(|&argument| argument != 0) {
        return Err(Fault::UnsupportedInput("gl_PrimitiveID"));
    }
    let base_vertex = 0;
    let mut sgprs =
        vec![Region::Rings.address(), 0, Region::VertexBufferTable.address(), base_vertex];
    sgprs.extend(sets.iter().map(|set| set.address()));
    Ok(sgprs)
}

/// A value that the hardware computes for each pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PixelInput {
    /// The perspective-correct weights of the triangle's second and third vertices.
    BarycentricI,
    BarycentricJ,
    X,
    Y,
    Depth,
    /// Clip-space w. The shader takes its reciprocal for `gl_FragCoord.w`.
    W,
    /// Positive on a front face.
    Facing,
    /// The covered samples.
    Coverage,
    /// x and y as 16-bit integers.
    IntegerPosition,
    /// An input that the driver enables although the shader does not read it.
    Unread,
}

pub struct FragmentArguments {
    pub sgprs: Vec<u32>,
    /// What each vector register holds, from `v0` on.
    pub vgprs: Vec<PixelInput>,
}

impl FragmentArguments {
    pub fn new(code: &ShaderCode) -> Result<Self, Fault> {
        // Beside the sets come the rings, the primitive mask and the scratch offset.
        let sets: &[Region] = match code.scalar_arguments.checked_sub(3) {
            Some(0) => &[],
            Some(1) => &[Region::MaterialSet],
            Some(2) => &[Region::FrameSet, Region::MaterialSet],
            _ => return Err(OTHER_SCALARS),
        };
        let mut sgprs = vec![Region::Rings.address(), 0];
        sgprs.extend(sets.iter().map(|set| set.address()));

        // The numbers are the bits of the register SPI_PS_INPUT_ENA. The hardware packs the inputs
        // that are enabled.
        let mut vgprs = Vec::new();
        for argument in &code.vector_arguments {
            vgprs.extend_from_slice(match argument {
                1 => &[PixelInput::BarycentricI, PixelInput::BarycentricJ],
                8 => &[PixelInput::X],
                9 => &[PixelInput::Y],
                10 => &[PixelInput::Depth],
                11 => &[PixelInput::W],
                12 => &[PixelInput::Facing],
                14 => &[PixelInput::Unread, PixelInput::Coverage],
                15 => &[PixelInput::IntegerPosition],
                _ => {
                    return Err(Fault::UnsupportedInput(
                        "per-sample shading or another interpolation",
                    ));
                }
            });
        }
        // The hardware needs one of the interpolation inputs, so a shader that reads none gets one.
        if !code.vector_arguments.contains(&1) {
            let unread = code.input_vgprs.saturating_sub(vgprs.len()).min(2);
            vgprs.splice(..0, vec![PixelInput::Unread; unread]);
        }
        if vgprs.len() != code.input_vgprs {
            return Err(Fault::Layout("the fragment shader has unexpected vector arguments"));
        }
        Ok(Self { sgprs, vgprs })
    }
}
