//! The specialization constants, declared once for the host and for GLSL.
//! `build.rs` includes this file too, so it uses nothing outside its folder.

use super::table::{
    Blend, Choice, Displace, Normals, Parallax, Shading, Shadow, Show, UvSource, UvWarp,
};

/// A value that can specialize a shader.
trait Constant: Copy {
    const GLSL_TYPE: &'static str = "int";
    fn bits(self) -> u32;
    /// GLSL's names for the values of an enum.
    fn labels(_prefix: &str) -> Vec<Label> {
        Vec::new()
    }
}

impl Constant for bool {
    const GLSL_TYPE: &'static str = "bool";
    fn bits(self) -> u32 {
        self.into()
    }
}

impl Constant for u32 {
    fn bits(self) -> u32 {
        self
    }
}

impl<C: Choice> Constant for C {
    fn bits(self) -> u32 {
        C::ALL.iter().take_while(|&&choice| choice != self).count() as u32
    }

    fn labels(prefix: &str) -> Vec<Label> {
        C::ALL.iter().map(|&c| Label { name: label(prefix, c), bits: c.bits() }).collect()
    }
}

pub struct Label {
    pub name: String,
    pub bits: u32,
}

/// One constant. Its `constant_id` is its place in [`Constants::entries`].
pub struct Entry {
    pub name: String,
    pub glsl_type: &'static str,
    pub bits: u32,
    pub labels: Vec<Label>,
}

impl Entry {
    fn new<C: Constant>(field: &str, value: C) -> Self {
        let name = field.to_uppercase();
        Self { glsl_type: C::GLSL_TYPE, bits: value.bits(), labels: C::labels(&name), name }
    }

    pub fn literal(&self) -> String {
        match self.glsl_type {
            "bool" => (self.bits != 0).to_string(),
            _ => self.bits.to_string(),
        }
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
    parallax: Parallax,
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
    /// The final coordinate jumps between pixels, so reads need the original derivatives.
    marches: bool,
    /// The vertex buffer holds normals; a faceted frame needs none.
    vertex_normals: bool,
    /// The vertex buffer holds the metric of `texture_space.glsl`.
    vertex_metric: bool,
    second_uv: bool,
    /// Values are coloured for an sRGB picture instead of written as they are.
    display: bool,
    /// The normal is the height field's own, whatever the frame: the truth for error figures.
    exact: bool,
}

pub fn label(prefix: &str, choice: impl Choice) -> String {
    format!("{prefix}_{}", choice.name().to_uppercase().replace('-', "_"))
}

pub fn declarations() -> String {
    let defaults = Constants { light_count: 1, iterations: 4, layers: 32, ..Default::default() };
    let mut text = String::new();
    for (id, entry) in defaults.entries().iter().enumerate() {
        let (kind, name, value) = (entry.glsl_type, &entry.name, entry.literal());
        text += &format!("layout(constant_id = {id}) const {kind} {name} = {value};\n");
        for label in &entry.labels {
            text += &format!("#define {} {}\n", label.name, label.bits);
        }
    }
    text
}
