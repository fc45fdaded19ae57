//! Reasons to doubt a run's figures. Each says what happened and, where it can, what to do.

use std::{fmt, mem};

/// The parts of a fit may exceed the whole frame by this share before it is doubted.
pub const FIT_TOLERANCE: f64 = 0.05;

#[derive(Clone, Debug, PartialEq)]
pub enum Warning {
    RejectedRounds(u32),
    /// The last rounds took this many times as long as the first.
    Drift(f64),
    /// The share of the run that the device spent in samples.
    IdleDevice(f64),
    /// The fixed overhead's share of the cheapest mode's frame.
    LargeOverhead(f64),
    /// Some modes differ only in memory traffic, and all of their data fits in a cache.
    FitsInCache,
    ValidationWasOn,
    TooFewRoundsForFit {
        rounds: usize,
        needed: usize,
    },
    TooFewRoundsForPipelines {
        rounds: usize,
        needed: usize,
    },
    DoubtfulFit {
        flaw: FitFlaw,
        modes: Vec<String>,
    },
    NotSimulated {
        mode: String,
        reason: String,
    },
    /// A user's parallax shader would have a far lower UV error with these flags.
    OtherConvention {
        mode: String,
        flags: String,
        texels_before: f64,
        texels_after: f64,
    },
    /// Only this material of several was compiled.
    OneMaterial(String),
    /// What the renderer had to do differently on this device.
    Fallback(String),
}

/// Why a fit should not be trusted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FitFlaw {
    NoVariation,
    Displaced,
    PartsExceedWhole,
}

impl FitFlaw {
    pub const ALL: [Self; 3] = [Self::NoVariation, Self::Displaced, Self::PartsExceedWhole];
}

impl Warning {
    /// Whether the two differ in nothing but their figures.
    pub fn has_same_cause(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::NotSimulated { mode, .. }, Self::NotSimulated { mode: other, .. })
            | (Self::OtherConvention { mode, .. }, Self::OtherConvention { mode: other, .. }) => {
                mode == other
            }
            (Self::DoubtfulFit { .. } | Self::OneMaterial(_) | Self::Fallback(_), _) => {
                self == other
            }
            _ => mem::discriminant(self) == mem::discriminant(other),
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::RejectedRounds(rounds) => {
                write!(f, "rounds discarded for invalid timestamps: {rounds}")
            }
            Self::Drift(factor) => write!(
                f,
                "times drifted by {:+.0}% during the run; trust the ratios over the medians",
                (factor - 1.0) * 100.0
            ),
            Self::IdleDevice(share) => write!(
                f,
                "the device was busy for only {:.0}% of the run, so its clock speed may have been \
                 low",
                share * 100.0
            ),
            Self::LargeOverhead(share) => write!(
                f,
                "fixed overhead is {:.0}% of the cheapest mode's frame time, which pulls every \
                 ratio towards 1; give the shaders more pixels with a closer --eye or a larger \
                 --size",
                share * 100.0
            ),
            Self::FitsInCache => write!(
                f,
                "some modes differ only in the size of their maps or vertices, and all of that \
                 fits in a GPU's cache, so the smaller ones cannot show their gain; add --cold"
            ),
            Self::ValidationWasOn => write!(f, "validation was on, which may disturb the times"),
            Self::TooFewRoundsForFit { rounds, needed } => write!(
                f,
                "the fit has {rounds} of the {needed} rounds that its confidence intervals and a \
                 crossover need; raise --rounds or --budget"
            ),
            Self::TooFewRoundsForPipelines { rounds, needed } => write!(
                f,
                "the pipelines have {rounds} of the {needed} rounds that a crossover needs; raise \
                 --rounds or --budget"
            ),
            Self::DoubtfulFit { flaw, modes } => write!(f, "{flaw}: {}", modes.join(", ")),
            Self::NotSimulated { mode, reason } => write!(f, "{mode} has no figures: {reason}"),
            Self::OtherConvention { mode, flags, texels_before, texels_after } => write!(
                f,
                "{mode} seems to follow another convention. Add {flags}: in the middle of the \
                 view, that cuts its UV error from {texels_before:.2} to {texels_after:.2} texels"
            ),
            Self::OneMaterial(name) => write!(f, "the figures are for material '{name}'"),
            Self::Fallback(text) => f.write_str(text),
        }
    }
}

impl fmt::Display for FitFlaw {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::NoVariation => {
                write!(f, "there is no fit for modes whose pixel or triangle count does not vary")
            }
            Self::Displaced => write!(
                f,
                "where vertices are displaced, more triangles change the surface and not only its \
                 cost, so the fit mixes the two and gives no crossover"
            ),
            Self::PartsExceedWhole => write!(
                f,
                "the fitted parts exceed the whole frame by over {}%, so time is not linear in \
                 pixels and triangles and the fit is rough",
                FIT_TOLERANCE * 100.0
            ),
        }
    }
}
