//! The specialization constants, declared once for the host and for GLSL.

use crate::mode::{
    Blend, Choice, Displace, Normals, Projection, Shading, Shadow, Show, UvSource, UvWarp, index_of,
};

/// The type of a constant.
#[derive(Clone, Debug, PartialEq)]
pub enum Values {
    Bool,
    Number,
    /// The names of an enum's variants.
    Names(Vec<&'static str>),
}

/// A value that can specialize a shader.
pub trait Constant: Copy {
    fn values() -> Values;
    fn bits(self) -> u32;
}

impl Constant for bool {
    fn values() -> Values {
        Values::Bool
    }
    fn bits(self) -> u32 {
        self.into()
    }
}

impl Constant for u32 {
    fn values() -> Values {
        Values::Number
    }
    fn bits(self) -> u32 {
        self
    }
}

impl<C: Choice> Constant for C {
    fn values() -> Values {
        Values::Names(C::ALL.iter().map(|choice| choice.name()).collect())
    }
    fn bits(self) -> u32 {
        index_of(self)
    }
}

/// One constant. Its `constant_id` is its index in [`Constants::entries`].
pub struct Entry {
    pub name: String,
    pub values: Values,
    pub bits: u32,
}

impl Entry {
    pub fn new<C: Constant>(name: &str, value: C) -> Self {
        Self { name: name.to_uppercase(), values: C::values(), bits: value.bits() }
    }

    /// The value as GLSL.
    pub fn literal(&self) -> String {
        if self.values == Values::Bool {
            (self.bits != 0).to_string()
        } else {
            self.bits.to_string()
        }
    }

    /// GLSL's name for one of an enum's values.
    pub fn label(&self, value: &str) -> String {
        format!("{}_{}", self.name, value.to_uppercase().replace('-', "_"))
    }
}

macro_rules! constants {
    ($($(#[$doc:meta])* $field:ident: $type:ty,)+) => {
        /// Every choice within a shader module. In GLSL, each has its field's name in upper case.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        pub struct Constants { $($(#[$doc])* pub $field: $type,)+ }

        impl Constants {
            pub fn entries(&self) -> Vec<Entry> {
                vec![$(Entry::new(stringify!($field), self.$field),)+]
            }
        }
    };
}

constants! {
    normals: Normals,
    /// The technique's `@order`, or 0 for none.
    parallax: u32,
    displace: Displace,
    shading: Shading,
    shadow: Shadow,
    blend: Blend,
    uv_warp: UvWarp,
    show: Show,
    albedo_uv: UvSource,
    metal_rough_uv: UvSource,
    iterations: u32,
    layers: u32,
    light_count: u32,
    /// Bit i is set if light i is a point light.
    point_lights: u32,
    approximate_z: bool,
    specular_aa: bool,
    double_sided: bool,
    alpha_mask: bool,
    /// The map's slopes are multiplied by the material's `normal_scale`.
    scale_normals: bool,
    wobble: bool,
    scroll: bool,
    /// Directions are transformed to texture space, for parallax or shadows.
    needs_texture_space: bool,
    /// The UV after parallax is discontinuous between neighbouring pixels.
    marches: bool,
    /// The vertex buffer holds normals; a flat tangent frame needs none.
    vertex_normals: bool,
    /// The vertex buffer holds the metric of `texture_space.glsl`.
    vertex_metric: bool,
    second_uv: bool,
    /// Debug views are written as false colours for an sRGB image, instead of as raw values.
    display: bool,
    /// The fragment stage writes the depth of the parallax hit.
    write_depth: bool,
    /// The vertex buffer's stride in 32-bit words, where a shader reads it as storage.
    vertex_words: u32,
    projection: Projection,
    hex_tiling: bool,
    decal: bool,
    object_normals: bool,
    /// Textures are sampled with explicit gradients, since implicit derivatives would be wrong.
    gives_gradients: bool,
    /// The number of instructions that `ballast.glsl` adds.
    ballast: u32,
}

/// Declares every constant in GLSL: as plain constants with the `decided` values, or otherwise as
/// specialization constants.
pub fn declarations(decided: Option<&Constants>) -> String {
    let defaults = Constants { light_count: 1, iterations: 4, layers: 32, ..Default::default() };
    let mut text = String::new();
    for (id, entry) in decided.unwrap_or(&defaults).entries().iter().enumerate() {
        if decided.is_none() {
            text += &format!("layout(constant_id = {id}) ");
        }
        let glsl_type = if entry.values == Values::Bool { "bool" } else { "int" };
        text += &format!("const {glsl_type} {} = {};\n", entry.name, entry.literal());
        if let Values::Names(names) = &entry.values {
            for (bits, name) in names.iter().enumerate() {
                text += &format!("const int {} = {bits};\n", entry.label(name));
            }
        }
    }
    text
}
