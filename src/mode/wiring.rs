//! How a row of the table becomes shader modules: the generated header that the stage files
//! include. `build.rs` includes this file too, so it uses nothing outside its folder.

use super::constants;
use super::table::{Choice, Frame, choices};

choices! {
    /// What a frame reads from the vertex buffer, beside position and texture coordinate.
    pub Attributes {
        Normal "normal" "The normal",
        Solved "solved" "The normal; a geometry shader solves the rest",
        Tangent "tangent" "The normal, and the tangent with its handedness",
        Bitangent "bitangent" "Normal, tangent and bitangent",
        Quaternion "quaternion" "Four signed 16-bit numbers",
        Packed "packed" "One 32-bit word",
    }
}

choices! {
    /// What a frame hands to the fragment shader, which fixes the arguments of its functions.
    pub Varyings {
        Normal "normal" "The normal",
        Derivatives "derivatives" "The normal; position and coordinates are differentiated",
        Tangent "tangent" "Normal, tangent and a flat handedness",
        Basis "basis" "Three interpolated vectors",
        FlatBasis "flat-basis" "Three flat vectors",
        Lights "lights" "View and light vectors in tangent space",
    }
}

/// The pipeline stages that a frame has a module for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stage {
    Vertex,
    /// The vertex shader in front of a geometry shader.
    Feed,
    Geometry,
    Fragment,
    /// The fragment stage, marking every texel that it reads.
    TracedFragment,
}

impl Stage {
    /// The source, in `shaders/stages`.
    pub fn file(self) -> &'static str {
        match self {
            Self::Vertex => "surface.vert",
            Self::Feed => "feed.vert",
            Self::Geometry => "surface.geom",
            Self::Fragment | Self::TracedFragment => "surface.frag",
        }
    }
}

/// The name under which the stage files include [`Wiring::header`].
pub const HEADER: &str = "wiring.glsl";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Wiring {
    pub frame: Frame,
    pub attributes: Attributes,
    pub varyings: Varyings,
    /// The frame whose functions run per pixel.
    pub pixel: Frame,
}

impl Wiring {
    pub fn has_tangents(self) -> bool {
        !matches!(self.attributes, Attributes::Normal | Attributes::Solved)
    }

    pub fn module_name(self, stage: Stage) -> String {
        let traced = if stage == Stage::TracedFragment { "traced." } else { "" };
        format!("{}.{traced}{}", self.frame.name(), stage.file())
    }

    /// Specialization constants, then [`Self::frame_header`].
    pub fn header(self, stage: Stage) -> String {
        constants::declarations() + &self.frame_header(stage)
    }

    /// The macros that pick this frame's interface and functions, and its library file.
    pub fn frame_header(self, stage: Stage) -> String {
        let mut text =
            format!("#define TRACE_READS {}\n", u8::from(stage == Stage::TracedFragment));
        for (name, value) in self.macros() {
            text += &format!("#define {name} {value}\n");
        }
        let works_per_vertex = self.frame != self.pixel
            || matches!(self.varyings, Varyings::FlatBasis | Varyings::Lights);
        let included = match stage {
            Stage::Fragment | Stage::TracedFragment => Some(self.pixel),
            _ => works_per_vertex.then_some(self.frame),
        };
        if let Some(frame) = included.filter(|&frame| frame != Frame::Custom) {
            text += &format!("#include \"../lib/frame_{}.glsl\"\n", identifier(frame));
        }
        text
    }

    pub fn macros(self) -> Vec<(String, String)> {
        // A custom frame brings only its normal; parallax then uses the standard axes.
        let axes = if self.pixel == Frame::Custom { Frame::Vertex } else { self.pixel };
        let mut macros = vec![
            ("FRAME_NORMAL".into(), format!("{}_normal", identifier(self.pixel))),
            ("FRAME_AXES".into(), format!("{}_axes", identifier(axes))),
            ("FRAME_UNPACK".into(), format!("{}_unpack", identifier(self.frame))),
            ("FRAME_SOLVE".into(), format!("{}_solve", identifier(self.frame))),
        ];
        let mut switch = |name: String, on: bool| macros.push((name, u8::from(on).to_string()));
        for &kind in Attributes::ALL {
            switch(constants::label("ATTRIBUTES", kind), kind == self.attributes);
        }
        for &kind in Varyings::ALL {
            switch(constants::label("VARYINGS", kind), kind == self.varyings);
        }
        switch("FRAME_IS_FUSED".into(), self.pixel == Frame::Derivative);
        macros
    }
}

fn identifier(frame: Frame) -> String {
    frame.name().replace('-', "_")
}
