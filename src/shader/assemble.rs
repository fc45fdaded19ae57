//! Puts one stage together: its template, the bindings, a user's files and the library's.

use std::collections::BTreeSet;

use super::calls::{Calls, Spelling};
use super::constants::{self, Constants, Entry};
use super::header::{Hook, Kind, Technique, Varyings};
use super::isolate::{self, Isolated};
use super::link::{self, Declaration};
use super::program::{Dialect, Program, Stage, UserNames};
use super::template::{Fact, Line, Origin, Scope};
use super::{es, interface, names};
use crate::limits;

/// One GLSL file.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Source {
    /// The file's name.
    pub name: &'static str,
    /// Its contents.
    pub text: &'static str,
}

struct LibraryFile {
    name: &'static str,
    text: &'static str,
    declared: BTreeSet<String>,
    used: BTreeSet<String>,
}

pub struct Assembler {
    templates: &'static [Source],
    library: Vec<LibraryFile>,
    /// Every function that the templates and the library call, GLSL's own among them.
    called: BTreeSet<String>,
    /// Those of the library's files that have a header, by their order.
    pub techniques: Vec<Technique>,
}

pub struct Assembly {
    pub text: String,
    /// The library's files that it needs beside it.
    pub includes: BTreeSet<String>,
    /// Which of the user's files it needs beside it.
    pub user_files: Vec<Kind>,
    /// Every name that relievo's own part mentions, and the user's samplers.
    pub names: BTreeSet<String>,
    /// Those of them that it declares at its top level.
    pub declared: BTreeSet<String>,
    /// The lines of the templates that it holds.
    #[cfg_attr(not(test), allow(dead_code, reason = "a test checks that every line is exported"))]
    pub origins: BTreeSet<Origin>,
}

impl Assembler {
    pub fn new(templates: &'static [Source], library: &'static [Source]) -> Result<Self, String> {
        let code = templates.iter().chain(library).map(|file| names::without_comments(file.text));
        let called = code.flat_map(|code| names::called(&code)).collect();
        let mut assembler = Self { templates, library: Vec::new(), called, techniques: Vec::new() };
        for &Source { name, text } in library {
            let code = names::without_comments(text);
            assembler.library.push(LibraryFile {
                name,
                text,
                declared: names::declared(&code),
                used: names::used(&code),
            });
            assembler
                .techniques
                .extend(Technique::read(text).map_err(|cause| format!("{name}: {cause}"))?);
        }
        assembler.techniques.sort_by_key(|technique| technique.order);
        Ok(assembler)
    }

    pub fn built_ins(&self, kind: Kind) -> impl Iterator<Item = &Technique> {
        self.techniques.iter().filter(move |technique| technique.kind == kind)
    }

    /// Whether a user's file, or a file of the library's that it includes, asks the neighbouring pixels for a derivative.
    pub fn takes_derivatives(&self, user: &UserNames) -> bool {
        let included = self.library.iter().filter(|file| user.includes.contains(file.name));
        let mut all = std::iter::once(&user.called).chain(included.map(|file| &file.used));
        all.any(|used| used.iter().any(|name| names::takes_derivatives(name)))
    }

    pub fn stage(&self, stage: Stage, program: &Program) -> Result<Assembly, String> {
        self.template(stage.template(), stage, program)
    }

    /// `stage` says which way the varyings go, and whether reads are traced.
    pub fn template(
        &self,
        template: &str,
        stage: Stage,
        program: &Program,
    ) -> Result<Assembly, String> {
        // First pass: prefix every name of the user's, to find which user and library files `main` reaches.
        let marked = |kind, name: &str| isolate::prefix(kind) + name;
        let all = self.declarations(template, stage, program, &marked)?;
        let constants = constants::declarations(program.constants);
        let constants = constants.lines().map(|text| Line { text: text.into(), origin: ("", 0) });
        let constants = link::declarations(constants.collect());
        let mut taken: BTreeSet<_> =
            all.iter().chain(&constants).flat_map(|one| one.names.clone()).collect();
        let mut names = BTreeSet::from(["main".to_owned()]);
        link::keep_needed(all, &mut names);

        let codes = std::iter::once(&program.frame).chain(&program.parallaxes);
        let users = codes.filter_map(|code| Some((code.technique, code.user.as_ref()?)));
        let is_called = |kind| names.iter().any(|name| name.starts_with(&isolate::prefix(kind)));
        let users: Vec<_> = users.filter(|(technique, _)| is_called(technique.kind)).collect();
        let ours: Vec<_> =
            self.library.iter().filter(|file| !file.declared.is_disjoint(&names)).collect();
        let mut includes: BTreeSet<_> = ours.iter().map(|file| file.name.to_owned()).collect();
        includes.extend(users.iter().flat_map(|(_, user)| user.names.includes.clone()));
        let included = self.library.iter().filter(|file| includes.contains(file.name));
        taken.extend(included.flat_map(|file| file.declared.clone()));
        let isolated: Vec<_> = users
            .iter()
            .map(|(own, user)| Isolated::new(own.kind, user, &mut taken, &self.called))
            .collect();

        let spelling = |kind, name: &str| match users.iter().position(|(own, _)| own.kind == kind) {
            Some(place) => isolated[place].outer_name(name),
            None => name.to_owned(),
        };
        let mut names = BTreeSet::from(["main".to_owned()]);
        let body =
            link::keep_needed(self.declarations(template, stage, program, &spelling)?, &mut names);
        let mut mentioned = names.clone();
        mentioned.extend(users.iter().flat_map(|(_, user)| user.names.used.clone()));
        let constants = link::keep_needed(constants, &mut mentioned);

        let mut head = match program.dialect {
            Dialect::Vulkan => {
                "#version 450\n#extension GL_GOOGLE_include_directive : require\n".to_owned()
            }
            Dialect::Es(version) => es::head(version),
        };
        let is_half = program.half && stage.has_half_form();
        if is_half || users.iter().any(|(technique, _)| technique.uses_float16) {
            head += "#extension GL_EXT_shader_explicit_arithmetic_types_float16 : require\n";
        }
        if stage.is_shell() && stage.is_fragment() {
            head += "#extension GL_EXT_demote_to_helper_invocation : require\n";
        }
        head.extend(is_half.then_some("#define RELIEVO_HALF\n"));
        head.extend(
            (stage.is_visibility() || !stage.is_fragment())
                .then_some("#define RELIEVO_NO_DERIVATIVES\n")
                .filter(|_| !includes.is_empty()),
        );
        let mut parts = vec![head, link::text(&constants)];
        for (place, (technique, _)) in users.iter().enumerate() {
            let comes_later = |name: &str| {
                names.iter().any(|used| used.split('.').any(|part| part == name))
                    || ours.iter().any(|file| file.used.contains(name))
                    || users[place + 1..].iter().any(|(_, later)| later.names.used.contains(name))
            };
            // The function itself may be a macro.
            let is_function = |name: &str| technique.calls().any(|call| call.function == name);
            parts.push(isolated[place].text(|name| comes_later(name) && !is_function(name)));
        }
        let include = |file: &&LibraryFile| match program.dialect {
            Dialect::Vulkan => format!("#include \"{}\"\n", file.name),
            Dialect::Es(_) => format!("{}\n", file.text),
        };
        parts.push(ours.iter().map(include).collect());
        parts.push(link::text(&body));
        parts.retain(|part| !part.is_empty());
        let samplers = || isolated.iter().flat_map(Isolated::samplers);
        names.extend(samplers());
        Ok(Assembly {
            text: parts.join("\n"),
            includes,
            user_files: users.iter().map(|(technique, _)| technique.kind).collect(),
            names,
            declared: body.iter().flat_map(|one| one.names.clone()).chain(samplers()).collect(),
            origins: body.iter().flat_map(|one| &one.lines).map(|line| line.origin).collect(),
        })
    }

    fn declarations(
        &self,
        template: &str,
        stage: Stage,
        program: &Program,
        spelling: Spelling,
    ) -> Result<Vec<Declaration>, String> {
        let frame = program.frame.technique;
        let is_library = |name: &str| self.library.iter().any(|file| file.declared.contains(name));
        let calls = Calls { program, stage, spelling, is_library: &is_library };
        let fixed = [
            Entry::new("HAS_GRADIENTS", frame.hook(Hook::Gradients).is_some()),
            Entry::new("TAKES_EDGES", frame.calls().any(|call| call.takes("edges"))),
            Entry::new("HALF", calls.is_half()),
            Entry::new("VISIBILITY", stage.is_visibility()),
            Entry::new("PULLS", stage.pulls()),
            Entry::new("ATTRIBUTES", frame.attributes),
            Entry::new("VARYINGS", frame.varyings),
            Entry::new("HAS_PROJECTED_CALL", frame.projected_call.is_some()),
            Entry::new("TRACED", stage.is_traced()),
            Entry::new("SHELL", stage.is_shell()),
            Entry::new("DEPTH", stage.depth()),
        ];
        let constants = program.constants.unwrap_or(&Constants::default()).entries();
        let mut facts = Vec::from(fixed.map(|entry| Fact { entry, is_decided: true }));
        // A projection is drawn with the frame that has only a normal, so the others need no code for one.
        let is_decided = |entry: &Entry| {
            program.constants.is_some()
                || (entry.name == "PROJECTION" && frame.varyings != Varyings::Normal)
        };
        facts.extend(
            constants.into_iter().map(|entry| Fact { is_decided: is_decided(&entry), entry }),
        );

        let file = |name: &str| {
            self.templates.iter().find(|file| file.name == name).map(|file| (file.name, file.text))
        };
        let provide = |name: &str| match name {
            "bindings" => Ok(interface::declarations(program.dialect)),
            _ if let Some((kind, location)) = name.split_once(' ') => {
                qualifiers(stage, program.dialect, kind, location)
            }
            // MoltenVK would size a varying by a specialization constant's default value.
            "lights" => Ok(if program.constants.is_some() {
                "LIGHT_COUNT".into()
            } else {
                limits::LIGHTS.to_string()
            }),
            _ => calls.provide(name),
        };
        Ok(link::declarations(
            Scope { facts: &facts, file: &file, provide: &provide }.expand(template)?,
        ))
    }
}

/// What goes in front of an attribute or a varying. In a stage that pulls its vertices they are plain variables.
fn qualifiers(
    stage: Stage,
    dialect: Dialect,
    kind: &str,
    location: &str,
) -> Result<String, String> {
    let direction = if stage.is_fragment() { "in" } else { "out" };
    match kind {
        "attribute" | "varying" | "flat" if stage.pulls() => Ok(String::new()),
        "attribute" => Ok(format!("layout(location = {location}) in")),
        "varying" if dialect != Dialect::Vulkan => Ok(direction.into()),
        "flat" if dialect != Dialect::Vulkan => Ok(format!("flat {direction}")),
        "varying" => Ok(format!("layout(location = {location}) {direction}")),
        "flat" => Ok(format!("layout(location = {location}) flat {direction}")),
        _ => Err(format!("'{kind}' is not provided")),
    }
}
