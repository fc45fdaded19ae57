//! Splits GLSL into top-level declarations, and keeps those that `main` needs.

use std::collections::BTreeSet;
use std::mem;

use super::names;
use super::template::Line;

/// One top-level declaration, with the comment directly above it.
pub struct Declaration {
    pub lines: Vec<Line>,
    /// The names that it declares.
    pub names: BTreeSet<String>,
    /// The names that it mentions.
    uses: BTreeSet<String>,
    follows_blank_line: bool,
}

impl Declaration {
    /// Replaces each name that it uses, and for which `new_name` returns `Some`.
    pub fn rename(&mut self, new_name: impl Fn(&str) -> Option<String>) {
        if self.uses.iter().all(|name| new_name(name).is_none()) {
            return;
        }
        for line in &mut self.lines {
            line.text = names::replace_words(&line.text, &new_name);
        }
        self.uses =
            self.uses.iter().map(|name| new_name(name).unwrap_or_else(|| name.clone())).collect();
    }

    /// One that declares no name, such as `layout(triangles) in;`, is always needed.
    fn is_needed(&self, wanted: &BTreeSet<String>) -> bool {
        self.names.is_empty() || !self.names.is_disjoint(wanted)
    }
}

/// A top-level comment that is followed by a blank line describes the template, and is dropped.
pub fn declarations(lines: Vec<Line>) -> Vec<Declaration> {
    let mut declarations = Vec::new();
    // The declaration that is being read, and its text without comments.
    let mut pending = Vec::new();
    let mut code = String::new();
    let mut brace_depth = 0;
    let mut follows_blank_line = false;
    for line in lines {
        if line.text.trim().is_empty() && code.trim().is_empty() {
            pending.clear();
            follows_blank_line = true;
            continue;
        }
        let line_code = names::without_comments(&line.text);
        brace_depth += line_code.matches('{').count() as i32;
        brace_depth -= line_code.matches('}').count() as i32;
        code += &line_code;
        code.push('\n');
        pending.push(line);
        if brace_depth == 0 && line_code.trim_end().ends_with([';', '}']) {
            declarations.push(Declaration {
                lines: mem::take(&mut pending),
                names: names::declared(&code),
                uses: names::used(&code),
                follows_blank_line,
            });
            code.clear();
            follows_blank_line = false;
        }
    }
    declarations
}

/// Returns `wanted`, and every name that is needed to declare those.
pub fn reachable_names(
    declarations: &[Declaration],
    mut wanted: BTreeSet<String>,
) -> BTreeSet<String> {
    // GLSL declares a name before its use, so one pass from the end is enough.
    for declaration in declarations.iter().rev() {
        if declaration.is_needed(&wanted) {
            wanted.extend(declaration.uses.iter().cloned());
        }
    }
    wanted
}

/// Keeps the declarations that `wanted` needs, and adds the names that they use to `wanted`.
pub fn keep_needed(
    declarations: Vec<Declaration>,
    wanted: &mut BTreeSet<String>,
) -> Vec<Declaration> {
    let mut kept: Vec<Declaration> = Vec::new();
    for declaration in declarations.into_iter().rev() {
        if declaration.is_needed(wanted) {
            wanted.extend(declaration.uses.iter().cloned());
            kept.push(declaration);
        } else if let Some(next) = kept.last_mut() {
            next.follows_blank_line |= declaration.follows_blank_line;
        }
    }
    kept.reverse();
    kept
}

pub fn text(declarations: &[Declaration]) -> String {
    let mut text = String::new();
    for declaration in declarations {
        if declaration.follows_blank_line && !text.is_empty() {
            text.push('\n');
        }
        for line in &declaration.lines {
            text += line.text.trim_end();
            text.push('\n');
        }
    }
    text
}
