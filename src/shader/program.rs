//! What a stage is assembled from.

use std::collections::BTreeSet;

use super::constants::Constants;
use super::header::Technique;
use crate::mode::choices;

choices! {
    /// Where a fragment's depth comes from.
    pub DepthSource {
        Rasterized "rasterized" "The shader does not write it",
        Anywhere "anywhere" "The shader writes it",
        Farther "farther" "The shader writes it, as conservative depth that only moves away",
    }
}

/// The variants of the fragment stage. They differ in what no specialization constant can change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fragment {
    Raster(DepthSource),
    Shell,
    /// Like `Raster`, but marks every texel that it samples, and writes no depth.
    TracedRaster,
    /// Like `Shell`, but marks every texel that it samples, and writes no depth.
    TracedShell,
    /// The visibility pipeline's first pass, which writes primitive IDs.
    Ids,
    /// The visibility pipeline's second pass, which shades.
    Visibility,
}

/// The stages of a surface's pipeline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stage {
    Vertex,
    /// The vertex shader before a geometry or tessellation stage.
    Feed,
    /// The vertex shader of shell mapping.
    Prism,
    /// The vertex shader of the visibility pipeline's first pass.
    Ids,
    /// The full-screen triangle of the visibility pipeline's second pass.
    Screen,
    /// The tessellation control shader.
    Control,
    /// The tessellation evaluation shader.
    Evaluation,
    Geometry,
    Fragment(Fragment),
}

impl Stage {
    pub const PLAIN_FRAGMENT: Self = Self::Fragment(Fragment::Raster(DepthSource::Rasterized));
    #[cfg_attr(not(test), allow(dead_code, reason = "build.rs compiles these"))]
    pub const ALL: [Self; 16] = [
        Self::Vertex,
        Self::Feed,
        Self::Prism,
        Self::Ids,
        Self::Screen,
        Self::Control,
        Self::Evaluation,
        Self::Geometry,
        Self::PLAIN_FRAGMENT,
        Self::Fragment(Fragment::Raster(DepthSource::Anywhere)),
        Self::Fragment(Fragment::Raster(DepthSource::Farther)),
        Self::Fragment(Fragment::Shell),
        Self::Fragment(Fragment::TracedRaster),
        Self::Fragment(Fragment::TracedShell),
        Self::Fragment(Fragment::Ids),
        Self::Fragment(Fragment::Visibility),
    ];

    /// Its template, in `shaders/stages`.
    pub fn template(self) -> &'static str {
        match self {
            Self::Vertex => "surface.vert",
            Self::Feed => "feed.vert",
            Self::Prism => "prism.vert",
            Self::Ids => "ids.vert",
            Self::Screen => "screen.vert",
            Self::Fragment(Fragment::Ids) => "ids.frag",
            Self::Control => "surface.tesc",
            Self::Evaluation => "surface.tese",
            Self::Geometry => "surface.geom",
            Self::Fragment(_) => "surface.frag",
        }
    }

    /// The name of its assembled file.
    pub fn file(self) -> &'static str {
        match self {
            Self::Vertex | Self::Feed | Self::Prism | Self::Screen => "relievo.vert",
            Self::Ids => "relievo_ids.vert",
            Self::Fragment(Fragment::Ids) => "relievo_ids.frag",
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

    /// Whether it shades from a primitive ID, with no screen-space derivatives.
    pub fn is_visibility(self) -> bool {
        self == Self::Fragment(Fragment::Visibility)
    }

    /// Whether it uses vertex pulling, so that attributes and varyings are plain variables.
    pub fn pulls(self) -> bool {
        self.is_shell() || self.is_visibility()
    }

    /// Whether `--half` changes it.
    pub fn has_half_form(self) -> bool {
        matches!(self, Self::Fragment(Fragment::Raster(_) | Fragment::Shell | Fragment::Visibility))
    }

    /// Whether this stage can be built for a tangent frame.
    #[allow(dead_code, reason = "build.rs leaves the others out")]
    pub fn supports(self, frame: &Technique) -> bool {
        let needs_pixel_work = matches!(self, Self::Fragment(Fragment::Ids | Fragment::Visibility));
        frame.works_per_pixel() || !needs_pixel_work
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

    /// The name under which `build.rs` embeds this stage of a built-in tangent frame.
    pub fn module_name(self, frame: &str, half: bool) -> String {
        let form = match self {
            Self::Fragment(Fragment::Raster(DepthSource::Anywhere)) => "depth.",
            Self::Fragment(Fragment::Raster(DepthSource::Farther)) => "farther.",
            Self::Fragment(Fragment::Shell) => "shell.",
            Self::Fragment(Fragment::TracedRaster) => "traced.",
            Self::Fragment(Fragment::TracedShell) => "traced-shell.",
            Self::Fragment(Fragment::Visibility) => "visibility.",
            _ => "",
        };
        let half = if half && self.has_half_form() { "half." } else { "" };
        format!("{frame}.{half}{form}{}", self.template())
    }
}

/// The names in a user's file and in the user's other files that it includes.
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

/// The sampler of a texture that the user supplies.
#[derive(Clone, Debug)]
pub struct UserSampler {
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
    pub samplers: &'a [UserSampler],
}

/// A technique, and where its functions are.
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

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Dialect {
    #[default]
    Vulkan,
    /// GLSL ES of this version, which binds resources by name and has no `#include`.
    Es(u32),
}

/// The choices that all stages of one pipeline share.
pub struct Program<'a> {
    pub frame: Code<'a>,
    /// If there are several, the constant `PARALLAX` selects one by its `@order`.
    pub parallaxes: Vec<Code<'a>>,
    /// The user's lighting, which replaces the built-in reflection models.
    pub shading: Option<Code<'a>>,
    /// `Some` assembles the stage for a single mode. `None` leaves specialization constants.
    pub constants: Option<&'a Constants>,
    pub half: bool,
    pub dialect: Dialect,
}

impl Program<'_> {
    /// Whether this stage computes in 16-bit floats.
    pub fn is_half(&self, stage: Stage) -> bool {
        self.half && stage.has_half_form()
    }
}
