//! The absolute standard by which a mode looks right, and the views in which it must meet it.
//! `docs/recommendation.md` justifies the limits.

use super::result::{JudgedView, ModeResult, Run, ViewError};

/// The angle of the grazing view, from the mesh's normal.
pub const GRAZING_DEG: f64 = 75.0;
/// The distance of the distant view, as a multiple of the camera's.
pub const DISTANT_FACTOR: f64 = 4.0;

/// An offset or a swim below this is rounding error.
const NEGLIGIBLE_PIXELS: f64 = 0.005;

/// One part of the standard.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Criterion {
    /// How far the texture is from its true position on the screen, in pixels.
    Offset,
    /// How fast that offset changes as the camera moves, in pixels per degree.
    Swim,
    /// The error of the tangent frame and the normal map's encoding, in degrees.
    Shading,
}

impl Criterion {
    pub const ALL: [Self; 3] = [Self::Offset, Self::Swim, Self::Shading];

    /// 95% of a view's pixels must be within this.
    pub fn limit(self) -> f64 {
        match self {
            Self::Offset => 2.0,
            Self::Swim => 1.0,
            Self::Shading => 5.0,
        }
    }
}

impl ViewError {
    pub fn meets_standard(&self) -> bool {
        Criterion::ALL.into_iter().all(|criterion| self.of(criterion) <= criterion.limit())
    }

    pub fn of(&self, criterion: Criterion) -> f64 {
        match criterion {
            Criterion::Offset => self.offset_pixels,
            Criterion::Swim => self.swim_pixels_per_degree,
            Criterion::Shading => self.shading_deg,
        }
    }
}

/// One error of one mode in one view.
#[derive(Clone, Copy)]
pub struct Flaw {
    pub view: JudgedView,
    pub criterion: Criterion,
    pub error: f64,
}

impl Flaw {
    /// The error as a multiple of its limit.
    pub fn severity(&self) -> f64 {
        self.error / self.criterion.limit()
    }
}

impl Run {
    /// A mode's most severe error by these criteria, over all judged views. Returns `None` if the
    /// mode was not judged.
    pub(crate) fn worst_flaw(&self, result: &ModeResult, criteria: &[Criterion]) -> Option<Flaw> {
        let mut worst: Option<Flaw> = None;
        for (&view, errors) in self.judged_views.iter().zip(&result.view_errors) {
            for &criterion in criteria {
                let flaw = Flaw { view, criterion, error: errors.of(criterion) };
                if worst.is_none_or(|worst| flaw.severity() > worst.severity()) {
                    worst = Some(flaw);
                }
            }
        }
        worst
    }

    /// The error to show a user. Of a mode that meets the standard it is the worst offset or swim,
    /// since the shading error hardly depends on the view.
    pub(crate) fn main_flaw(&self, result: &ModeResult) -> Option<Flaw> {
        let worst = self.worst_flaw(result, &Criterion::ALL)?;
        let of_uvs = self.worst_flaw(result, &[Criterion::Offset, Criterion::Swim])?;
        Some(if worst.severity() <= 1.0 && of_uvs.error > NEGLIGIBLE_PIXELS {
            of_uvs
        } else {
            worst
        })
    }

    /// A mode's worst error as a multiple of its limit. It is infinite if the mode was not judged.
    pub(crate) fn severity(&self, result: &ModeResult) -> f64 {
        self.worst_flaw(result, &Criterion::ALL).map_or(f64::INFINITY, |flaw| flaw.severity())
    }

    /// Whether a mode meets the standard in every judged view.
    pub(crate) fn is_acceptable(&self, result: &ModeResult) -> bool {
        !result.is_broken() && self.severity(result) <= 1.0
    }
}
