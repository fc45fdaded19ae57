//! Prevents name collisions between a user's file and relievo's code, without changing the file.
//!
//! A name that is already taken is renamed by a macro around the `#include`. The file's macros and
//! default precisions are undone after it.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::es;
use super::header::Kind;
use super::interface::sampler_declaration;
use super::program::{Dialect, Macro, UserCode};
use crate::mode::Choice;

/// What a renamed name starts with.
pub fn prefix(kind: Kind) -> String {
    format!("custom_{}_", kind.name())
}

/// Splits a name that starts with a [`prefix`] into its kind and the rest.
pub fn split_prefix(name: &str) -> Option<(Kind, &str)> {
    let rest = name.strip_prefix("custom_")?;
    let (kind, name) = rest.split_once('_')?;
    Some((Kind::named(kind)?, name))
}

pub struct Isolated<'a> {
    kind: Kind,
    code: &'a UserCode<'a>,
    renamed: BTreeSet<String>,
}

impl<'a> Isolated<'a> {
    /// Renames the file's names that are in `taken`, and then adds them to it for the next file.
    /// A variable with the name of a `called` function would shadow it, so it is renamed too.
    pub fn new(
        kind: Kind,
        code: &'a UserCode<'a>,
        taken: &mut BTreeSet<String>,
        called: &BTreeSet<String>,
    ) -> Self {
        let is_macro = |name: &String| {
            code.names.macros.contains(name)
                || code.defines.iter().any(|define| define.name == *name)
        };
        let sampler_names = code.samplers.iter().map(|sampler| &sampler.name);
        let mut names = code.names.declared.clone();
        names.extend(sampler_names.cloned());
        names.retain(|name| !is_macro(name));

        let mut renamed = BTreeSet::new();
        for name in &names {
            let shadows_function = called.contains(name) && !code.names.called.contains(name);
            if taken.contains(name) || shadows_function {
                renamed.insert(name.clone());
            }
        }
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

    /// The lines that include the file. `must_undefine` selects the macros to undefine after it.
    pub fn text(&self, must_undefine: impl Fn(&str) -> bool) -> String {
        let UserCode { file, names, defines, samplers } = self.code;
        let mut added_macros = Vec::new();
        for name in &self.renamed {
            added_macros.push(Macro { name: name.clone(), value: self.outer_name(name) });
        }
        added_macros.extend_from_slice(defines);

        let mut text = String::new();
        for Macro { name, value } in &added_macros {
            let _ = writeln!(text, "#define {name} {value}");
        }
        for sampler in *samplers {
            text += &sampler_declaration(sampler.binding, &sampler.name, 1, Dialect::Vulkan);
        }
        let _ = writeln!(text, "#include \"{file}\"");
        for Macro { name, .. } in &added_macros {
            let _ = writeln!(text, "#undef {name}");
        }
        for name in names.macros.iter().filter(|name| must_undefine(name)) {
            let _ = writeln!(text, "#undef {name}");
        }
        if names.used.contains("precision") {
            text += es::HIGH_PRECISION;
        }
        text
    }
}
