//! Diagnoses why a normal map looks wrong, with a confidence for each finding. It needs no GPU.
//!
//! A map's `Decoding` is how its texels are decoded: a channel layout and a transfer function.
//! `search` finds the decoding that fits best, `map`, `heights` and `mesh` make the findings, and
//! `fix` gives the flags that apply the best decoding, and tests them.

mod candidates;
mod coverage;
mod finding;
mod fix;
mod heights;
mod map;
mod mesh;
mod search;
mod vectors;
mod votes;

use std::collections::HashSet;
use std::fmt;
use std::sync::Arc;

use serde::Serialize;

use crate::error::Result;
use crate::load::normal_options::label;
use crate::load::{self, Request};
use crate::scene::Scene;
use finding::{Confidence, Finding, Status};
use search::SearchedMap;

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
    /// The flags that decode the asset correctly. They replace any such flags that were given.
    fix: Vec<String>,
    /// If this is true and `fix` is empty, the fix is to remove the flags that were given.
    #[serde(skip)]
    has_fix: bool,
    subjects: Vec<Subject>,
    warnings: Vec<String>,
}

fn shell_quoted(flags: &[String]) -> String {
    shlex::try_join(flags.iter().map(String::as_str)).unwrap_or_else(|_| flags.join(" "))
}

/// Loads a scene, and adds a warning if a normal map is clearly decoded wrongly.
pub fn load(request: &Request) -> Result<Scene> {
    let mut scene = load::scene(request)?;
    if let Some(warning) = decoding_warning(&scene, request) {
        scene.warnings.insert(0, warning);
    }
    Ok(scene)
}

fn decoding_warning(scene: &Scene, request: &Request) -> Option<String> {
    let maps = search::search_scene(scene);
    let misread =
        maps.iter().find(|searched| map::is_clearly_misread(searched.map, &searched.outcome))?;
    let fix = fix::propose(scene, request, &maps).filter(|fix| fix.works(request, &maps));
    let remedy = match fix.map(|fix| fix.flags()) {
        Some(flags) if !flags.is_empty() => format!("try {}", shell_quoted(&flags)),
        _ => "`relievo check` explains why".into(),
    };
    Some(format!("{} looks misread; {remedy}", label(&misread.map.name)))
}

/// Runs every test. `with_meshes` is false if the mesh is only a stand-in that carries the maps.
pub fn diagnose(scene: &Scene, request: &Request, with_meshes: bool) -> Diagnosis {
    let maps = search::search_scene(scene);
    let mut warnings = scene.warnings.clone();
    if maps.is_empty() {
        warnings.push(format!("{}: it has no normal map to check", scene.name));
    }

    let mut subjects: Vec<_> = maps.iter().map(normal_map_subject).collect();
    subjects.extend(height_map_subjects(scene));
    if with_meshes {
        subjects.extend(mesh_subjects(scene));
    }

    let mut fix = fix::propose(scene, request, &maps);
    if let Some(failed) = fix.take_if(|fix| !fix.works(request, &maps)) {
        warnings.push(format!(
            "{}: no fix is offered, since the likeliest one ({}) was tried and leaves a map wrong",
            scene.name,
            shell_quoted(&failed.flags())
        ));
        // The search has not found the real cause.
        for subject in &mut subjects[..maps.len()] {
            for finding in
                subject.findings.iter_mut().filter(|found| found.status == Status::Problem)
            {
                finding.confidence = Confidence::Low;
            }
        }
    }

    let findings = subjects.iter().flat_map(|subject| &subject.findings);
    let problems = findings.filter(|finding| finding.status == Status::Problem).count();
    Diagnosis {
        schema: 1,
        scene: scene.name.clone(),
        problems,
        has_fix: fix.is_some(),
        fix: fix.map(|fix| fix.flags()).unwrap_or_default(),
        subjects,
        warnings,
    }
}

fn normal_map_subject(searched: &SearchedMap) -> Subject {
    Subject {
        subject: format!("normal map {}", searched.map.name),
        findings: map::findings(searched.map, &searched.outcome),
    }
}

fn height_map_subjects(scene: &Scene) -> Vec<Subject> {
    let mut subjects = Vec::new();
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
    subjects
}

fn mesh_subjects(scene: &Scene) -> impl Iterator<Item = Subject> {
    scene.meshes.iter().map(|mesh| {
        let material = scene.material_of(mesh);
        let subject =
            format!("mesh with material '{}' ({} triangles)", material.name, mesh.triangles.len());
        Subject { subject, findings: mesh::examine(mesh, material) }
    })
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
                let status = format!("{status:?}").to_lowercase();
                let confidence = format!("{confidence:?}").to_lowercase();
                writeln!(f, "  {status:<8} {message} [{confidence} confidence]")?;
            }
        }
        writeln!(f, "\nProblems: {}", self.problems)?;
        if !self.has_fix {
            Ok(())
        } else if self.fix.is_empty() {
            writeln!(f, "Fix: remove the flags that set how the maps are decoded")
        } else {
            writeln!(f, "Fix: {}", shell_quoted(&self.fix))
        }
    }
}
