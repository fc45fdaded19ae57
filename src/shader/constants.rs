//! The specialization constants, declared once for the host and for GLSL.

use crate::mode::{
    Blend, Choice, Displace, Normals, Projection, Shading, Shadow, Show, UvSource, UvWarp, place_of,
};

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
        place_of(self)
    }
}

/// One constant. Its `constant_id` is its place in [`Constants::entries`].
pub struct Entry {
    pub name: String,
    pub values: Values,
    pub bits: u32,
}

impl Entry {
    pub fn new<C: Constant>(name: &str, value: C) -> Self {
        Self { name: name.to_uppercase(), values: C::values(), bits: value.bits() }
    }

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
        /// Every choice inside a shader module. GLSL knows each by its name in upper case.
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
    /// Directions are taken into texture space, for parallax or shadows.
    projects: bool,
    /// The final coordinate jumps between pixels.
    marches: bool,
    /// The vertex buffer holds normals; a faceted frame needs none.
    vertex_normals: bool,
    /// The vertex buffer holds the metric of `texture_space.glsl`.
    vertex_metric: bool,
    second_uv: bool,
    /// Values are coloured for an sRGB picture instead of written as they are.
    display: bool,
    /// The fragment stage writes the depth of the parallax's hit.
    write_depth: bool,
    /// The vertex buffer's stride in 32-bit words, where a shader reads it as storage.
    vertex_words: u32,
    projection: Projection,
    hex_tiling: bool,
    decal: bool,
    object_normals: bool,
    /// Reads are given their derivatives, since the neighbouring pixels' coordinates would mislead.
    gives_gradients: bool,
}

/// With `decided` they are plain constants. Otherwise they are specialization constants.
pub fn declarations(decided: Option<&Constants>) -> String {
    let defaults = Constants { light_count: 1, iterations: 4, layers: 32, ..Default::default() };
    let mut text = String::new();
    for (id, entry) in decided.unwrap_or(&defaults).entries().iter().enumerate() {
        let layout =
            if decided.is_some() { String::new() } else { format!("layout(constant_id = {id}) ") };
        let kind = if entry.values == Values::Bool { "bool" } else { "int" };
        text += &format!("{layout}const {kind} {} = {};\n", entry.name, entry.literal());
        if let Values::Names(names) = &entry.values {
            let labels = names.iter().enumerate();
            text.extend(
                labels.map(|(bits, name)| format!("const int {} = {bits};\n", entry.label(name))),
            );
        }
    }
    text
}
