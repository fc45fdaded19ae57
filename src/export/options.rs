//! What a kit is for: a language, an engine's conventions, and the formats that it can filter.

use std::fmt;
use std::str::FromStr;

use crate::mode::{Choice, choices};
use crate::scene::TextureFormat;
use crate::suggest::did_you_mean;

choices! {
    /// The language of the shaders.
    pub Language {
        Glsl "glsl" "GLSL 4.50 for Vulkan, with SPIR-V",
        GlslEs "glsl-es" "GLSL ES 3.00 for WebGL2, or 3.10 where a technique gathers",
        Hlsl "hlsl" "HLSL for shader model 5.0 and later",
        Wgsl "wgsl" "WGSL for WebGPU and wgpu",
    }
}

choices! {
    /// The formats that maps are stored in.
    pub Formats {
        Native "native" "Heights in 16-bit UNORM, and normals in BC5 unless --normals names another",
        Web "web" "What WebGL2 and WebGPU filter with no extension: half floats, and rg8 for normals",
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

#[derive(Clone, Copy, Debug, Default)]
pub struct Conventions {
    /// A bit for each [`Difference`].
    differences: u8,
    /// The name that the user gave, while it stands for just those differences.
    engine: Option<&'static str>,
}

impl Conventions {
    pub fn has(self, difference: Difference) -> bool {
        self.differences >> difference as u8 & 1 != 0
    }

    pub fn with(self, difference: Difference) -> Self {
        let differences = self.differences | 1 << difference as u8;
        Self { differences, engine: self.engine.filter(|_| differences == self.differences) }
    }

    pub fn are_gltfs(self) -> bool {
        self.differences == 0
    }

    /// Returns `None` unless it is one of the macros of `conventions.glsl`.
    pub fn defines(self, name: &str) -> Option<bool> {
        Difference::named(&name.strip_prefix("RELIEVO_")?.to_lowercase().replace('_', "-"))
            .map(|difference| self.has(difference))
    }

    /// Whether tangent space's y points the way that v grows.
    pub fn is_y_along_v(self) -> bool {
        self.has(Difference::VUp) != self.has(Difference::GreenDown)
    }

    pub fn in_words(self) -> String {
        let either =
            |difference, if_so, otherwise| if self.has(difference) { if_so } else { otherwise };
        format!(
            "v runs {} the image, green and the bitangent point {} it, the world is {}-handed, and window y runs {}.",
            either(Difference::VUp, "up", "down"),
            either(Difference::GreenDown, "down", "up"),
            either(Difference::LeftHanded, "left", "right"),
            either(
                Difference::WindowYAny,
                "either way",
                either(Difference::WindowYUp, "up", "down")
            ),
        )
    }
}

impl FromStr for Conventions {
    type Err = String;

    /// A comma list of differences, and of at most one engine.
    fn from_str(text: &str) -> Result<Self, String> {
        let (mut engine, mut further) = (None, Vec::new());
        for name in text.split(',').map(str::trim) {
            if let Some(found) = ENGINES.iter().find(|(own, _)| *own == name) {
                if let Some((first, _)) = engine.replace(found) {
                    return Err(format!("'{first}' and '{name}' are both engines; give one"));
                }
            } else if let Some(difference) = Difference::named(name) {
                further.push(difference);
            } else {
                let differences = Difference::ALL.iter().map(|one| one.name());
                let names = Vec::from_iter(ENGINES.iter().map(|(own, _)| *own).chain(differences));
                return Err(format!(
                    "'{name}' is not one of {}{}",
                    names.join(", "),
                    did_you_mean(name, &names)
                ));
            }
        }
        let named = engine.map_or_else(Self::default, |(name, differences)| Self {
            engine: Some(name),
            ..differences.iter().copied().fold(Self::default(), Self::with)
        });
        Ok(further.into_iter().fold(named, Self::with))
    }
}

impl fmt::Display for Conventions {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Some(engine) = self.engine {
            return f.write_str(engine);
        }
        let names = Vec::from_iter(
            Difference::ALL.iter().filter(|&&one| self.has(one)).map(|one| one.name()),
        );
        f.write_str(&if names.is_empty() { "gltf".into() } else { names.join(",") })
    }
}

#[derive(Clone, Copy, Default)]
pub struct KitOptions {
    pub language: Language,
    /// With `None` they are glTF's, and GLSL keeps its macros for the user to define.
    pub conventions: Option<Conventions>,
    pub formats: Formats,
}

impl Language {
    pub fn extension(self) -> &'static str {
        if self == Self::GlslEs { "glsl" } else { self.name() }
    }

    pub fn usual_formats(self) -> Formats {
        if matches!(self, Self::GlslEs | Self::Wgsl) { Formats::Web } else { Formats::Native }
    }
}

impl Formats {
    /// What a map that is baked in this format is stored in.
    pub fn of(self, baked: TextureFormat) -> TextureFormat {
        match (self, baked) {
            (Self::Web, TextureFormat::R16Unorm) => TextureFormat::R16Float,
            (Self::Web, TextureFormat::Rg16Unorm) => TextureFormat::Rg16Float,
            _ => baked,
        }
    }
}
