//! Assembles one shader stage from its template, the library's files and a user's files.
//!
//! 1. The template is expanded into top-level declarations.
//! 2. The names that `main` reaches decide which files are included.
//! 3. A user's names that collide with any others are renamed.
//! 4. The declarations that `main` does not reach are dropped, and the parts are joined.

use std::collections::BTreeSet;
use std::iter;

use super::expand;
use super::header::{Kind, Technique};
use super::isolate::{self, Isolated};
use super::link::{self, Declaration};
use super::program::{Dialect, Program, Stage, UserCode, UserNames};
use super::template::{FindTemplate, Line, Origin, Template};
use super::{constants, es, names};

/// One GLSL file.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Source {
    /// The file's name.
    pub name: &'static str,
    /// The file's contents.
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
    /// Every function that the templates and the library call, including GLSL's built-ins.
    called: BTreeSet<String>,
    /// The headers of the library's files, sorted by `@order`.
    pub techniques: Vec<Technique>,
}

/// The GLSL of one stage, and what it depends on.
pub struct Assembly {
    pub text: String,
    /// The library files that it includes.
    pub includes: BTreeSet<String>,
    /// Which of the user's files it includes.
    pub user_files: Vec<Kind>,
    /// Every name that the expanded template mentions, and the user's samplers.
    pub names: BTreeSet<String>,
    /// The subset of `names` that it declares at the top level.
    pub declared: BTreeSet<String>,
    /// The template lines that it contains.
    #[cfg_attr(not(test), allow(dead_code, reason = "a test checks that every line is exported"))]
    pub origins: BTreeSet<Origin>,
}

/// The files that one stage calls into.
struct Dependencies<'a> {
    /// The library files that the template calls.
    library: Vec<&'a LibraryFile>,
    users: Vec<UserDependency<'a>>,
    /// The names of the files in `library`, and of those that the user's files include.
    includes: BTreeSet<String>,
}

struct UserDependency<'a> {
    technique: &'a Technique,
    code: &'a UserCode<'a>,
    isolated: Isolated<'a>,
}

impl Assembler {
    pub fn new(templates: &'static [Source], library: &'static [Source]) -> Result<Self, String> {
        let mut called = BTreeSet::new();
        for template in templates {
            called.extend(names::called(&names::without_comments(template.text)));
        }
        let mut files = Vec::new();
        let mut techniques = Vec::new();
        for &Source { name, text } in library {
            let code = names::without_comments(text);
            called.extend(names::called(&code));
            let declared = names::declared(&code);
            files.push(LibraryFile { name, text, declared, used: names::used(&code) });
            let header = Technique::read(text).map_err(|cause| format!("{name}: {cause}"))?;
            techniques.extend(header);
        }
        techniques.sort_by_key(|technique| technique.order);
        Ok(Self { templates, library: files, called, techniques })
    }

    pub fn built_ins(&self, kind: Kind) -> impl Iterator<Item = &Technique> {
        self.techniques.iter().filter(move |technique| technique.kind == kind)
    }

    /// Whether a user's file, or a library file that it includes, takes screen-space derivatives.
    pub fn takes_derivatives(&self, user: &UserNames) -> bool {
        let included = self.library.iter().filter(|file| user.includes.contains(file.name));
        let mut all_names = user.called.iter().chain(included.flat_map(|file| &file.used));
        all_names.any(|name| names::takes_derivatives(name))
    }

    pub fn stage(&self, stage: Stage, program: &Program) -> Result<Assembly, String> {
        self.template(stage.template(), stage, program)
    }

    /// Assembles any template. `stage` decides whether the varyings are inputs or outputs, and
    /// whether texture samples are traced.
    pub fn template(
        &self,
        template: &str,
        stage: Stage,
        program: &Program,
    ) -> Result<Assembly, String> {
        let mut body = link::declarations(self.expand(template, stage, program)?);
        let constants = constant_declarations(program);
        let dependencies = self.dependencies(program, &body, &constants);
        for declaration in &mut body {
            declaration.rename(|name| dependencies.final_name(name));
        }

        let mut names = entry_point();
        let body = link::keep_needed(body, &mut names);
        let mut mentioned = names.clone();
        for user in &dependencies.users {
            mentioned.extend(user.code.names.used.clone());
        }
        let constants = link::keep_needed(constants, &mut mentioned);

        let mut parts = vec![dependencies.preamble(stage, program), link::text(&constants)];
        for index in 0..dependencies.users.len() {
            parts.push(dependencies.user_text(index, &names));
        }
        parts.push(dependencies.library_text(program.dialect));
        parts.push(link::text(&body));
        parts.retain(|part| !part.is_empty());

        let mut declared = declared_names(&body);
        for user in &dependencies.users {
            names.extend(user.isolated.samplers());
            declared.extend(user.isolated.samplers());
        }
        let lines = body.iter().flat_map(|declaration| &declaration.lines);
        Ok(Assembly {
            text: parts.join("\n"),
            includes: dependencies.includes,
            user_files: dependencies.users.iter().map(|user| user.technique.kind).collect(),
            names,
            declared,
            origins: lines.map(|line| line.origin).collect(),
        })
    }

    fn expand(&self, template: &str, stage: Stage, program: &Program) -> Result<Vec<Line>, String> {
        let find_template: FindTemplate = &|name| {
            let file = self.templates.iter().find(|file| file.name == name)?;
            Some(Template { name: file.name, text: file.text })
        };
        let is_in_library =
            |name: &str| self.library.iter().any(|file| file.declared.contains(name));
        expand::for_stage(template, stage, program, find_template, &is_in_library)
    }

    /// Finds the files that `main` reaches. In `body`, each of a user's names still has its
    /// [`isolate::prefix`], which tells which file it comes from.
    fn dependencies<'a>(
        &'a self,
        program: &'a Program,
        body: &[Declaration],
        constants: &[Declaration],
    ) -> Dependencies<'a> {
        let reached = link::reachable_names(body, entry_point());
        let library: Vec<_> =
            self.library.iter().filter(|file| !file.declared.is_disjoint(&reached)).collect();
        let mut includes: BTreeSet<_> = library.iter().map(|file| file.name.to_owned()).collect();

        let mut called_users = Vec::new();
        for code in iter::once(&program.frame).chain(&program.parallaxes).chain(&program.shading) {
            let Some(user) = &code.user else { continue };
            let prefix = isolate::prefix(code.technique.kind);
            if reached.iter().any(|name| name.starts_with(&prefix)) {
                includes.extend(user.names.includes.clone());
                called_users.push((code.technique, user));
            }
        }

        let mut taken = declared_names(body);
        taken.extend(declared_names(constants));
        for file in self.library.iter().filter(|file| includes.contains(file.name)) {
            taken.extend(file.declared.clone());
        }
        let mut users = Vec::new();
        for (technique, code) in called_users {
            let isolated = Isolated::new(technique.kind, code, &mut taken, &self.called);
            users.push(UserDependency { technique, code, isolated });
        }
        Dependencies { library, users, includes }
    }
}

impl Dependencies<'_> {
    /// For a user's name with its prefix, the name that the finished stage uses. The prefix stays
    /// only if it avoids a collision. Returns `None` for any other name.
    fn final_name(&self, prefixed: &str) -> Option<String> {
        let (kind, name) = isolate::split_prefix(prefixed)?;
        Some(match self.users.iter().find(|user| user.technique.kind == kind) {
            Some(user) => user.isolated.outer_name(name),
            None => name.to_owned(),
        })
    }

    /// The version, the extensions and the macros that the library reads.
    fn preamble(&self, stage: Stage, program: &Program) -> String {
        let mut text = match program.dialect {
            Dialect::Vulkan => {
                "#version 450\n#extension GL_GOOGLE_include_directive : require\n".to_owned()
            }
            Dialect::Es(version) => es::head(version),
        };
        let is_half = program.is_half(stage);
        if is_half || self.users.iter().any(|user| user.technique.uses_float16) {
            text += "#extension GL_EXT_shader_explicit_arithmetic_types_float16 : require\n";
        }
        if stage.is_shell() && stage.is_fragment() {
            text += "#extension GL_EXT_demote_to_helper_invocation : require\n";
        }
        // For `[[unroll]]` in the ballast, which is never exported.
        if stage.is_fragment() && program.constants.is_none() {
            text += "#extension GL_EXT_control_flow_attributes : require\n";
        }
        if is_half {
            text += "#define RELIEVO_HALF\n";
        }
        let has_derivatives = stage.is_fragment() && !stage.is_visibility();
        let includes_files = !self.includes.is_empty() || !self.users.is_empty();
        if !has_derivatives && includes_files {
            text += "#define RELIEVO_NO_DERIVATIVES\n";
        }
        text
    }

    /// The lines that include a user's file, and undefine those of its macros that would change
    /// the code after it.
    fn user_text(&self, index: usize, body_names: &BTreeSet<String>) -> String {
        let user = &self.users[index];
        let later_users = &self.users[index + 1..];
        let is_used_later = |name: &str| {
            body_names.iter().any(|used| used.split('.').any(|part| part == name))
                || self.library.iter().any(|file| file.used.contains(name))
                || later_users.iter().any(|later| later.code.names.used.contains(name))
        };
        // The function that the header calls may itself be a macro, which must stay defined.
        let is_called = |name: &str| user.technique.calls().any(|call| call.function == name);
        user.isolated.text(|name| is_used_later(name) && !is_called(name))
    }

    fn library_text(&self, dialect: Dialect) -> String {
        let include = |file: &&LibraryFile| match dialect {
            Dialect::Vulkan => format!("#include \"{}\"\n", file.name),
            Dialect::Es(_) => format!("{}\n", file.text),
        };
        self.library.iter().map(include).collect()
    }
}

fn entry_point() -> BTreeSet<String> {
    BTreeSet::from(["main".to_owned()])
}

fn declared_names(declarations: &[Declaration]) -> BTreeSet<String> {
    declarations.iter().flat_map(|declaration| declaration.names.clone()).collect()
}

fn constant_declarations(program: &Program) -> Vec<Declaration> {
    let text = constants::declarations(program.constants);
    let lines = text.lines().map(|text| Line { text: text.into(), origin: ("", 0) });
    link::declarations(lines.collect())
}
