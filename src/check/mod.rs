//! Finds why a normal map looks wrong, and says how sure it is. It needs no device.

mod coverage;
mod fix;
mod heights;
mod map;
mod mesh;
mod search;
mod vectors;

use std::collections::HashSet;
use std::fmt;
use std::sync::Arc;

use rayon::prelude::*;
use serde::Serialize;

use crate::error::Result;
use crate::load::readings::label;
use crate::load::{self, Request};
use crate::scene::{Mesh, NormalMap, Scene};
use coverage::Coverage;
use search::Outcome;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Test {
    GreenFlipped,
    ChannelOrder,
    HeightInverted,
    HeightMismatch,
    HeightScale,
    TerracedHeights,
    RepairedTangents,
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
    /// The flags with which the asset is read rightly, in place of any that were given.
    fix: Vec<String>,
    #[serde(skip)]
    has_fix: bool,
    subjects: Vec<Subject>,
    warnings: Vec<String>,
}

/// A normal map, and how it should be read.
struct Searched<'a> {
    map: &'a NormalMap,
    outcome: Outcome,
}

fn search_maps<'a>(scene: &'a Scene) -> Vec<Searched<'a>> {
    let (mut maps, mut seen) = (Vec::new(), HashSet::new());
    for material in &scene.materials {
        let heights = material.height.as_ref().map(|slot| &slot.image.grid);
        for (slot, heights) in [(&material.normal, heights), (&material.detail, None)] {
            let slot = slot.as_ref().filter(|slot| seen.insert(Arc::as_ptr(&slot.image)));
            maps.extend(slot.map(|slot| (&*slot.image, heights)));
        }
    }
    let search = |(map, heights): (&'a NormalMap, _)| {
        let wrap = |mesh: &Mesh| {
            let slot = scene.material_of(mesh).normal.as_ref()?;
            std::ptr::eq(&*slot.image, map).then_some(slot.sampling.wrap)
        };
        let coverage =
            Coverage::of(scene.meshes.iter().filter_map(|mesh| Some((mesh, wrap(mesh)?))));
        Searched { map, outcome: search::search(map, heights, &coverage) }
    };
    maps.into_par_iter().map(search).collect()
}

fn quoted(flags: &[String]) -> String {
    shlex::try_join(flags.iter().map(String::as_str)).unwrap_or_else(|_| flags.join(" "))
}

/// Loads a scene, with one more warning if a normal map is plainly misread.
pub fn load(request: &Request) -> Result<Scene> {
    let mut scene = load::scene(request)?;
    let maps = search_maps(&scene);
    let is_plain =
        |own: &Finding| own.status == Status::Problem && own.confidence == Confidence::High;
    let misread = maps.iter().find(|own| map::findings(own.map, &own.outcome).iter().any(is_plain));
    let warning = misread.map(|own| {
        let remedy = match fix::flags(&scene, request, &maps).filter(|flags| !flags.is_empty()) {
            Some(flags) => format!("try {}", quoted(&flags)),
            None => "`relievo check` says why".into(),
        };
        format!("{} looks misread; {remedy}", label(&own.map.name))
    });
    scene.warnings.splice(..0, warning);
    Ok(scene)
}

/// `with_meshes` is false when the mesh is only there to carry the maps.
pub fn diagnose(scene: &Scene, request: &Request, with_meshes: bool) -> Diagnosis {
    let maps = search_maps(scene);
    let subject = |own: &Searched| Subject {
        subject: format!("normal map {}", own.map.name),
        findings: map::findings(own.map, &own.outcome),
    };
    let mut subjects: Vec<_> = maps.iter().map(subject).collect();
    let mut warnings = scene.warnings.clone();
    if subjects.is_empty() {
        warnings.push(format!("{}: it has no normal map to check", scene.name));
    }
    let mut seen = HashSet::new();
    for material in &scene.materials {
        if let Some(slot) = &material.height
            && seen.insert(Arc::as_ptr(&slot.image))
        {
            let mut findings = vec![heights::terraces(&slot.image.grid, material)];
            findings.extend(heights::scale(material));
            subjects.push(Subject { subject: format!("height map {}", slot.image.name), findings });
        }
    }
    for mesh in scene.meshes.iter().filter(|_| with_meshes) {
        let material = scene.material_of(mesh);
        let subject =
            format!("mesh with material '{}' ({} triangles)", material.name, mesh.triangles.len());
        subjects.push(Subject { subject, findings: mesh::examine(mesh, material) });
    }
    let findings = subjects.iter().flat_map(|subject| &subject.findings);
    let problems = findings.filter(|finding| finding.status == Status::Problem).count();
    let fix = fix::flags(scene, request, &maps);
    let (has_fix, fix) = (fix.is_some(), fix.unwrap_or_default());
    Diagnosis { schema: 1, scene: scene.name.clone(), problems, fix, has_fix, subjects, warnings }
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
        writeln!(f, "\nProblems: {}", self.problems)?;
        match self.fix.as_slice() {
            _ if !self.has_fix => Ok(()),
            [] => writeln!(f, "Fix: leave out the flags that say how the maps are read"),
            flags => writeln!(f, "Fix: {}", quoted(flags)),
        }
    }
}
