//! Gathers the declarations that a stage needs, starting from `main`.

use std::collections::BTreeSet;

use super::names;
use super::template::Line;

/// One declaration at the top level, with the comment right above it.
pub struct Declaration {
    pub lines: Vec<Line>,
    pub names: BTreeSet<String>,
    pub uses: BTreeSet<String>,
    follows_gap: bool,
}

/// A comment that a blank line sets apart is about a template, and goes into no shader.
pub fn declarations(lines: Vec<Line>) -> Vec<Declaration> {
    let (mut all, mut pending, mut code) = (Vec::new(), Vec::new(), String::new());
    let (mut depth, mut follows_gap) = (0, false);
    for line in lines {
        if line.text.trim().is_empty() && code.trim().is_empty() {
            (pending, follows_gap) = (Vec::new(), true);
            continue;
        }
        let own = names::without_comments(&line.text);
        depth += own.matches('{').count() as i32 - own.matches('}').count() as i32;
        code = code + &own + "\n";
        pending.push(line);
        if depth == 0 && own.trim_end().ends_with([';', '}']) {
            let (names, uses) = (names::declared(&code), names::used(&code));
            all.push(Declaration { lines: std::mem::take(&mut pending), names, uses, follows_gap });
            (code, follows_gap) = (String::new(), false);
        }
    }
    all
}

/// Keeps those that declare one of `wanted`, or that declare nothing, and all that these use. What
/// they use is added to `wanted`. GLSL declares before use, so one pass from the end is enough.
pub fn keep_needed(all: Vec<Declaration>, wanted: &mut BTreeSet<String>) -> Vec<Declaration> {
    let mut kept: Vec<Declaration> = Vec::new();
    for declaration in all.into_iter().rev() {
        if declaration.names.is_empty() || !declaration.names.is_disjoint(wanted) {
            wanted.extend(declaration.uses.iter().cloned());
            kept.push(declaration);
        } else if let Some(next) = kept.last_mut() {
            next.follows_gap |= declaration.follows_gap;
        }
    }
    kept.reverse();
    kept
}

pub fn text(declarations: &[Declaration]) -> String {
    let mut text = String::new();
    for declaration in declarations {
        text.extend((declaration.follows_gap && !text.is_empty()).then_some('\n'));
        text.extend(declaration.lines.iter().map(|line| format!("{}\n", line.text.trim_end())));
    }
    text
}
