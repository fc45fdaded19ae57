//! What a stage is assembled from, and how a technique's calls are spelt in it.

use std::collections::BTreeSet;

use super::constants::Constants;
use super::header::{Call, Kind, Technique, Varyings};
use super::interface::{MATERIAL, SAMPLERS};
use crate::mode::choices;

choices! {
    /// Where a fragment's depth comes from.
    pub DepthSource {
        Rasterized "rasterized" "The shader leaves it alone",
        Anywhere "anywhere" "The shader writes it",
        Farther "farther" "The shader writes it, and promises to move it only away",
    }
}

/// The forms of the fragment stage. They differ in what no specialization constant can change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fragment {
    Raster(DepthSource),
    Shell,
    /// These two mark every texel that they read, and write no depth.
    TracedRaster,
    TracedShell,
}

/// The stages of a surface's pipeline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stage {
    Vertex,
    /// The vertex shader in front of a geometry or tessellation stage.
    Feed,
    /// The vertex shader of a shell.
    Prism,
    Control,
    Evaluation,
    Geometry,
    Fragment(Fragment),
}

impl Stage {
    pub const PLAIN_FRAGMENT: Self = Self::Fragment(Fragment::Raster(DepthSource::Rasterized));
    #[cfg_attr(not(test), allow(dead_code, reason = "build.rs compiles these"))]
    pub const ALL: [Self; 12] = [
        Self::Vertex,
        Self::Feed,
        Self::Prism,
        Self::Control,
        Self::Evaluation,
        Self::Geometry,
        Self::PLAIN_FRAGMENT,
        Self::Fragment(Fragment::Raster(DepthSource::Anywhere)),
        Self::Fragment(Fragment::Raster(DepthSource::Farther)),
        Self::Fragment(Fragment::Shell),
        Self::Fragment(Fragment::TracedRaster),
        Self::Fragment(Fragment::TracedShell),
    ];

    /// Its template, in `shaders/stages`.
    pub fn template(self) -> &'static str {
        match self {
            Self::Vertex => "surface.vert",
            Self::Feed => "feed.vert",
            Self::Prism => "prism.vert",
            Self::Control => "surface.tesc",
            Self::Evaluation => "surface.tese",
            Self::Geometry => "surface.geom",
            Self::Fragment(_) => "surface.frag",
        }
    }

    /// The name of its assembled file.
    pub fn file(self) -> &'static str {
        match self {
            Self::Vertex | Self::Feed | Self::Prism => "relievo.vert",
            Self::Control => "relievo.tesc",
            Self::Evaluation => "relievo.tese",
            Self::Geometry => "relievo.geom",
            Self::Fragment(_) => "relievo.frag",
        }
    }

    pub fn is_fragment(self) -> bool {
        matches!(self, Self::Fragment(_))
    }

    pub fn is_shell(self) -> bool {
        matches!(self, Self::Prism | Self::Fragment(Fragment::Shell | Fragment::TracedShell))
    }

    pub fn is_traced(self) -> bool {
        matches!(self, Self::Fragment(Fragment::TracedRaster | Fragment::TracedShell))
    }

    pub fn depth(self) -> DepthSource {
        match self {
            Self::Fragment(Fragment::Raster(depth)) => depth,
            Self::Fragment(Fragment::Shell) => DepthSource::Farther,
            _ => DepthSource::Rasterized,
        }
    }

    /// The name under which `build.rs` embeds a built-in frame's module.
    pub fn module_name(self, frame: &str) -> String {
        let form = match self {
            Self::Fragment(Fragment::Raster(DepthSource::Anywhere)) => "depth.",
            Self::Fragment(Fragment::Raster(DepthSource::Farther)) => "farther.",
            Self::Fragment(Fragment::Shell) => "shell.",
            Self::Fragment(Fragment::TracedRaster) => "traced.",
            Self::Fragment(Fragment::TracedShell) => "traced-shell.",
            _ => "",
        };
        format!("{frame}.{form}{}", self.template())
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
            (technique.varyings != Varyings::Lights).then_some(("position", "pixel.position")),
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
