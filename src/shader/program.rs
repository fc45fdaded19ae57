//! What a stage is assembled from, and how a technique's calls are spelt in it.

use std::collections::BTreeSet;

use super::constants::Constants;
use super::header::{Call, Kind, Technique, Varyings};
use super::interface::{MATERIAL, SAMPLERS};

/// The stages of a surface's pipeline.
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
    /// Its template, in `shaders/stages`.
    pub fn template(self) -> &'static str {
        match self {
            Self::Vertex => "surface.vert",
            Self::Feed => "feed.vert",
            Self::Geometry => "surface.geom",
            Self::Fragment | Self::TracedFragment => "surface.frag",
        }
    }

    /// The name of its assembled file.
    pub fn file(self) -> &'static str {
        match self {
            Self::Vertex | Self::Feed => "relievo.vert",
            Self::Geometry => "relievo.geom",
            Self::Fragment | Self::TracedFragment => "relievo.frag",
        }
    }

    pub fn is_fragment(self) -> bool {
        matches!(self, Self::Fragment | Self::TracedFragment)
    }

    /// The name under which `build.rs` embeds a built-in frame's module.
    pub fn module_name(self, frame: &str) -> String {
        format!(
            "{frame}.{}{}",
            if self == Self::TracedFragment { "traced." } else { "" },
            self.template()
        )
    }
}

/// The names in a user's file and in the files of their own that it includes.
#[derive(Clone, Debug, Default)]
pub struct UserNames {
    pub declared: BTreeSet<String>,
    pub used: BTreeSet<String>,
    pub called: BTreeSet<String>,
    pub macros: BTreeSet<String>,
    /// The library's files that it includes.
    pub includes: BTreeSet<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Macro {
    pub name: String,
    pub value: String,
}

#[derive(Clone, Debug)]
pub struct OwnSampler {
    pub name: String,
    pub binding: usize,
}

/// A user's file, with what the command line adds to it.
#[derive(Clone)]
pub struct UserCode<'a> {
    /// The name under which the stage includes it.
    pub file: &'a str,
    pub names: &'a UserNames,
    pub defines: Vec<Macro>,
    pub samplers: &'a [OwnSampler],
}

#[derive(Clone)]
pub struct Code<'a> {
    pub technique: &'a Technique,
    /// `None` for a built-in, whose functions are in the library.
    pub user: Option<UserCode<'a>>,
}

impl<'a> Code<'a> {
    pub fn built_in(technique: &'a Technique) -> Self {
        Self { technique, user: None }
    }
}

pub struct Program<'a> {
    pub frame: Code<'a>,
    /// With more than one, the constant `PARALLAX` picks among them by their order.
    pub parallaxes: Vec<Code<'a>>,
    /// With these, the stage is for one mode alone. Without, the driver specializes it.
    pub constants: Option<&'a Constants>,
}

/// The arguments that a technique's `@call` may name, each with its GLSL.
pub fn arguments(technique: &Technique) -> Vec<(&'static str, String)> {
    let mut all = vec![
        ("uv", "pixel.uv"),
        ("duv_dx", "pixel.duv_dx"),
        ("duv_dy", "pixel.duv_dy"),
        ("lod", "height_lod(pixel)"),
        ("facing", "pixel.facing"),
        ("time", "frame.time"),
        ("layers", "LAYERS"),
        ("iterations", "ITERATIONS"),
    ];
    if technique.kind == Kind::Parallax {
        all.push(("view_texture", "view_texture"));
    } else {
        all.extend([("map_normal", "normal_tangent"), ("normal", "var_normal")]);
        all.extend(
            (technique.varyings != Varyings::Lights).then_some(("position", "var_position")),
        );
        all.extend_from_slice(match technique.varyings {
            Varyings::Normal => &[],
            Varyings::Derivatives => &[("st", "pixel.st")],
            Varyings::Tangent | Varyings::Lights => {
                &[("tangent", "vec4(var_tangent, var_handedness)")]
            }
            Varyings::Basis | Varyings::FlatBasis => {
                &[("tangent", "var_tangent"), ("bitangent", "var_bitangent")]
            }
        });
    }
    all.extend(SAMPLERS.iter().map(|sampler| (sampler.name, sampler.name)));
    let uniforms =
        MATERIAL.members.iter().map(|member| (member.name, format!("material.{}", member.name)));
    all.into_iter().map(|(name, glsl)| (name, glsl.to_owned())).chain(uniforms).collect()
}

/// The GLSL of one argument of one of a technique's calls; `None` if the stages have no such thing.
pub fn argument(technique: &Technique, call: &Call, name: &str) -> Option<String> {
    let has_gradients = technique.varyings == Varyings::Derivatives
        && technique.projected_call.as_ref().is_some_and(|projected| std::ptr::eq(projected, call));
    match name {
        "gradients" | "gradient_scale" => has_gradients.then(|| format!("pixel.{name}")),
        _ => arguments(technique).into_iter().find(|(own, _)| *own == name).map(|(_, glsl)| glsl),
    }
}
