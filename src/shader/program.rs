//! What a stage is assembled from.

use std::collections::BTreeSet;

use super::constants::Constants;
use super::header::Technique;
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
    /// The two passes of the visibility pipeline.
    Ids,
    Visibility,
}

/// The stages of a surface's pipeline.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stage {
    Vertex,
    /// The vertex shader in front of a geometry or tessellation stage.
    Feed,
    /// The vertex shader of a shell.
    Prism,
    /// The vertex shaders of the visibility pipeline's two passes.
    Ids,
    Screen,
    Control,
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

    /// Whether it shades from a triangle's number, with no screen derivatives.
    pub fn is_visibility(self) -> bool {
        self == Self::Fragment(Fragment::Visibility)
    }

    /// Whether it reads the mesh as storage, so that attributes and varyings are plain variables.
    pub fn pulls(self) -> bool {
        self.is_shell() || self.is_visibility()
    }

    /// Whether `--half` changes it.
    pub fn has_half_form(self) -> bool {
        matches!(self, Self::Fragment(Fragment::Raster(_) | Fragment::Shell | Fragment::Visibility))
    }

    #[allow(dead_code, reason = "build.rs leaves the others out")]
    pub fn suits(self, frame: &Technique) -> bool {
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

    /// The name under which `build.rs` embeds a built-in frame's module.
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

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Dialect {
    #[default]
    Vulkan,
    /// GLSL ES of this version, in which things are bound by name and nothing can be included.
    Es(u32),
}

pub struct Program<'a> {
    pub frame: Code<'a>,
    /// With more than one, the constant `PARALLAX` picks among them by their order.
    pub parallaxes: Vec<Code<'a>>,
    /// With these, the stage is for one mode alone. Without, the driver specializes it.
    pub constants: Option<&'a Constants>,
    pub half: bool,
    pub dialect: Dialect,
}
