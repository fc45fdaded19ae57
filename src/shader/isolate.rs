//! Keeps a user's file and relievo's code out of each other's way. The file's text is never changed:
//! a name that is taken is renamed by a macro while the file is read, and its macros and precision end with it.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::header::Kind;
use super::interface::sampler_declaration;
use super::program::{Dialect, Macro, UserCode};
use crate::mode::Choice;

/// What a renamed name starts with.
pub fn prefix(kind: Kind) -> String {
    format!("custom_{}_", kind.name())
}

pub struct Isolated<'a> {
    kind: Kind,
    code: &'a UserCode<'a>,
    renamed: BTreeSet<String>,
}

impl<'a> Isolated<'a> {
    /// The file's names are added to `taken`, for the next file to keep clear of.
    /// A variable named after one of the `called` functions would hide it, and so is renamed too.
    pub fn new(
        kind: Kind,
        code: &'a UserCode<'a>,
        taken: &mut BTreeSet<String>,
        called: &BTreeSet<String>,
    ) -> Self {
        let is_macro = |name: &String| {
            code.names.macros.contains(name) || code.defines.iter().any(|own| own.name == *name)
        };
        let names =
            code.names.declared.iter().chain(code.samplers.iter().map(|sampler| &sampler.name));
        let names: BTreeSet<_> = names.filter(|name| !is_macro(name)).cloned().collect();
        let hides_function =
            |name: &String| called.contains(name) && !code.names.called.contains(name);
        let renamed = names
            .iter()
            .filter(|name| taken.contains(*name) || hides_function(name))
            .cloned()
            .collect();
        taken.extend(names);
        Self { kind, code, renamed }
    }

    /// What the rest of the stage calls one of the file's names.
    pub fn outer_name(&self, name: &str) -> String {
        if self.renamed.contains(name) { prefix(self.kind) + name } else { name.to_owned() }
    }

    pub fn samplers(&self) -> impl Iterator<Item = String> {
        self.code.samplers.iter().map(|sampler| self.outer_name(&sampler.name))
    }

    /// The lines that bring the file in. Of its own macros, those that `must_end` picks end with it.
    pub fn text(&self, must_end: impl Fn(&str) -> bool) -> String {
        let UserCode { file, names, defines, samplers } = self.code;
        let rename = |name: &String| Macro { name: name.clone(), value: self.outer_name(name) };
        let macros: Vec<_> =
            self.renamed.iter().map(rename).chain(defines.iter().cloned()).collect();
        let mut text: String = macros
            .iter()
            .map(|Macro { name, value }| format!("#define {name} {value}\n"))
            .collect();
        text.extend(samplers.iter().map(|sampler| {
            sampler_declaration(sampler.binding, &sampler.name, 1, Dialect::Vulkan)
        }));
        let _ = writeln!(text, "#include \"{file}\"");
        let own = names.macros.iter().filter(|name| must_end(name));
        text.extend(
            macros
                .iter()
                .map(|added| &added.name)
                .chain(own)
                .map(|name| format!("#undef {name}\n")),
        );
        if names.used.contains("precision") {
            let types = ["float", "int", "sampler2D", "sampler2DArray"];
            text.extend(types.map(|name| format!("precision highp {name};\n")));
        }
        text
    }
}
