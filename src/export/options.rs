//! What a kit is for: a language, an engine's conventions, and the formats that it can filter.

use std::fmt;
use std::str::FromStr;

use crate::mode::{Choice, choices};
use crate::scene::TextureFormat;
use crate::suggest::did_you_mean;

/// The newest GLSL ES that WebGL2 runs.
pub const WEBGL2_ES_VERSION: u32 = 300;

choices! {
    /// The language of the shaders.
    pub Language {
        Glsl "glsl" "GLSL 4.50 for Vulkan, with SPIR-V",
        GlslEs "glsl-es" "GLSL ES 3.00 for WebGL2, or 3.10 if a technique needs textureGather",
        Hlsl "hlsl" "HLSL for shader model 5.0 and later",
        Wgsl "wgsl" "WGSL for WebGPU and wgpu",
    }
}

choices! {
    /// The formats that maps are stored in.
    pub Formats {
        Native "native"
            "Heights in 16-bit UNORM, and normals in BC5 unless --normals names another",
        Web "web"
            "Half floats, and rg8 for normals, which WebGL2 and WebGPU filter with no extension",
    }
}

choices! {
    /// One way in which an engine differs from glTF as Vulkan draws it.
    pub Difference {
        VUp "v-up" "v is 0 at the bottom of an image",
        GreenDown "green-down" "Green and the bitangent point down the image",
        LeftHanded "left-handed" "The world is left-handed",
        WindowYUp "window-y-up" "Window y runs up",
        WindowYAny "window-y-any" "Window y may run either way",
    }
}

/// The names that `--conventions` takes for whole engines.
const ENGINES: [(&str, &[Difference]); 10] = [
    ("gltf", &[]),
    ("vulkan", &[]),
    ("webgpu", &[]),
    ("bevy", &[]),
    ("threejs", &[Difference::VUp, Difference::WindowYUp]),
    ("opengl", &[Difference::VUp, Difference::WindowYUp]),
    ("direct3d", &[Difference::GreenDown, Difference::LeftHanded]),
    ("unreal", &[Difference::GreenDown, Difference::LeftHanded]),
    ("unity", &[Difference::VUp, Difference::LeftHanded, Difference::WindowYAny]),
    ("godot", &[Difference::WindowYAny]),
];

/// How an engine differs from glTF as Vulkan draws it. The default is no difference.
#[derive(Clone, Copy, Debug, Default)]
pub struct Conventions {
    /// A bit for each [`Difference`].
    differences: u8,
    /// The engine that the user named, unless further differences were added to it.
    engine: Option<&'static str>,
}

impl Difference {
    fn bit(self) -> u8 {
        1 << self as u8
    }
}

impl Conventions {
    pub fn has(self, difference: Difference) -> bool {
        self.differences & difference.bit() != 0
    }

    pub fn with(self, difference: Difference) -> Self {
        if self.has(difference) {
            return self;
        }
        Self { differences: self.differences | difference.bit(), engine: None }
    }

    pub fn is_godot(self) -> bool {
        self.engine == Some("godot")
    }

    pub fn is_gltf(self) -> bool {
        self.differences == 0
    }

    /// Whether a macro is defined. Returns `None` unless it is one of `conventions.glsl`'s.
    pub fn defines(self, name: &str) -> Option<bool> {
        let flag_value = name.strip_prefix("RELIEVO_")?.to_lowercase().replace('_', "-");
        Difference::named(&flag_value).map(|difference| self.has(difference))
    }

    /// Whether tangent space's y points the way that v grows.
    pub fn is_y_along_v(self) -> bool {
        self.has(Difference::VUp) != self.has(Difference::GreenDown)
    }

    /// One sentence that states all of the conventions.
    pub fn in_words(self) -> String {
        let v = if self.has(Difference::VUp) { "up" } else { "down" };
        let green = if self.has(Difference::GreenDown) { "down" } else { "up" };
        let hand = if self.has(Difference::LeftHanded) { "left" } else { "right" };
        let window_y = if self.has(Difference::WindowYAny) {
            "either way"
        } else if self.has(Difference::WindowYUp) {
            "up"
        } else {
            "down"
        };
        format!(
            "v runs {v} the image, green and the bitangent point {green} it, \
             the world is {hand}-handed, and window y runs {window_y}."
        )
    }
}

fn unknown_name_message(name: &str) -> String {
    let engines = ENGINES.iter().map(|(engine, _)| *engine);
    let differences = Difference::ALL.iter().map(|difference| difference.name());
    let names: Vec<_> = engines.chain(differences).collect();
    format!("'{name}' is not one of {}{}", names.join(", "), did_you_mean(name, &names))
}

impl FromStr for Conventions {
    type Err = String;

    /// Parses a comma-separated list of differences and at most one engine.
    fn from_str(text: &str) -> Result<Self, String> {
        let mut conventions = Self::default();
        let mut further_differences = Vec::new();
        for name in text.split(',').map(str::trim) {
            if let Some((engine, differences)) = ENGINES.iter().find(|(known, _)| *known == name) {
                if let Some(first) = conventions.engine {
                    return Err(format!("'{first}' and '{name}' are both engines; give one"));
                }
                conventions = differences.iter().copied().fold(conventions, Self::with);
                conventions.engine = Some(engine);
            } else if let Some(difference) = Difference::named(name) {
                further_differences.push(difference);
            } else {
                return Err(unknown_name_message(name));
            }
        }
        Ok(further_differences.into_iter().fold(conventions, Self::with))
    }
}

impl fmt::Display for Conventions {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Some(engine) = self.engine {
            return f.write_str(engine);
        }
        if self.is_gltf() {
            return f.write_str("gltf");
        }
        let differences = Difference::ALL.iter().filter(|&&difference| self.has(difference));
        let names: Vec<_> = differences.map(|difference| difference.name()).collect();
        f.write_str(&names.join(","))
    }
}

#[derive(Clone, Copy, Default)]
pub struct KitOptions {
    pub language: Language,
    /// `None` means glTF's, and leaves GLSL's convention macros for the user to define.
    pub conventions: Option<Conventions>,
    pub formats: Formats,
}

impl KitOptions {
    /// Whether the shaders keep their `#if` lines on the macros of `conventions.glsl`.
    pub fn keeps_convention_macros(&self) -> bool {
        self.conventions.is_none() && matches!(self.language, Language::Glsl | Language::GlslEs)
    }

    /// Whether the shaders are exported exactly as they are written.
    pub fn is_verbatim(&self) -> bool {
        self.conventions.is_none() && self.language == Language::Glsl
    }
}

impl Language {
    pub fn extension(self) -> &'static str {
        if self == Self::GlslEs { "glsl" } else { self.name() }
    }

    /// The default of `--formats` for a kit in this language.
    pub fn usual_formats(self) -> Formats {
        if matches!(self, Self::GlslEs | Self::Wgsl) { Formats::Web } else { Formats::Native }
    }
}

impl Formats {
    /// The format in which to store a map that was baked as `baked`.
    pub fn of(self, baked: TextureFormat) -> TextureFormat {
        match (self, baked) {
            (Self::Web, TextureFormat::R16Unorm) => TextureFormat::R16Float,
            (Self::Web, TextureFormat::Rg16Unorm) => TextureFormat::Rg16Float,
            _ => baked,
        }
    }
}
