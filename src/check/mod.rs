//! Finds why a normal map looks wrong, and says how sure it is. It needs no device.

mod green;
mod map;
mod mesh;

use std::collections::HashSet;
use std::fmt;
use std::sync::Arc;

use serde::Serialize;

use crate::scene::Scene;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Test {
    GreenFlipped,
    SrgbCurve,
    NotUnitLength,
    ObjectSpace,
    ZeroAreaUvs,
    MirroredUvs,
    StretchedUvs,
    TangentMismatch,
    DerivativeDeparture,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Ok,
    /// Worth knowing, and not wrong in itself.
    Note,
    Problem,
    /// The evidence does not say.
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Confidence {
    Low,
    Medium,
    High,
}

/// The outcome of one test.
#[derive(Clone, Debug, Serialize)]
pub struct Finding {
    pub test: Test,
    pub status: Status,
    pub confidence: Confidence,
    /// The figure that the verdict rests on; the message says what it is.
    pub value: f64,
    pub message: String,
}

/// A map or a mesh, and what was found in it.
#[derive(Serialize)]
pub struct Subject {
    pub subject: String,
    pub findings: Vec<Finding>,
}

#[derive(Serialize)]
pub struct Diagnosis {
    schema: u32,
    scene: String,
    pub problems: usize,
    subjects: Vec<Subject>,
    warnings: Vec<String>,
}

/// `with_meshes` is false when the scene is only there to carry a map.
pub fn diagnose(scene: &Scene, with_meshes: bool) -> Diagnosis {
    let (mut subjects, mut seen) = (Vec::new(), HashSet::new());
    for material in &scene.materials {
        let relief = material.height.as_ref().map(|slot| &slot.image.grid);
        for (slot, heights) in [(&material.normal, relief), (&material.detail, None)] {
            if let Some(slot) = slot.as_ref().filter(|slot| seen.insert(Arc::as_ptr(&slot.image))) {
                subjects.push(Subject {
                    subject: format!("normal map {}", slot.image.name),
                    findings: map::examine(&slot.image.grid, heights),
                });
            }
        }
    }
    let mut warnings = scene.warnings.clone();
    if subjects.is_empty() {
        warnings.push(format!("{}: it has no normal map to check", scene.name));
    }
    for mesh in scene.meshes.iter().filter(|_| with_meshes) {
        let material = scene.material_of(mesh);
        let subject =
            format!("mesh with material '{}' ({} triangles)", material.name, mesh.triangles.len());
        subjects.push(Subject { subject, findings: mesh::examine(mesh, material) });
    }
    let findings = subjects.iter().flat_map(|subject| &subject.findings);
    let problems = findings.filter(|finding| finding.status == Status::Problem).count();
    Diagnosis { schema: 1, scene: scene.name.clone(), problems, subjects, warnings }
}

impl Diagnosis {
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

impl fmt::Display for Diagnosis {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for Subject { subject, findings } in &self.subjects {
            writeln!(f, "{subject}")?;
            for Finding { status, confidence, message, .. } in findings {
                let [status, confidence] = [format!("{status:?}"), format!("{confidence:?}")]
                    .map(|name| name.to_lowercase());
                writeln!(f, "  {status:<8} {message} [{confidence} confidence]")?;
            }
        }
        writeln!(f, "\nProblems: {}", self.problems)
    }
}
