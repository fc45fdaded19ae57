//! Cuts a stage file down to one mode: includes are expanded, conditions on constants are decided,
//! and whatever is then unused is dropped.
//!
//! This is no GLSL parser. It relies on the style of `shaders/stages`: four spaces of indentation,
//! braces on every `if`, one declaration a line, and conditions on constants that join their
//! terms with `&&` and `||` and no brackets.

use std::collections::HashMap;

use crate::mode::wiring::{HEADER, Stage};
use crate::render::variant::Variant;
use crate::render::{Source, library, shaders};

pub struct Specialized {
    pub text: String,
    /// The library files that it includes.
    pub includes: Vec<Source>,
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    let code = text.lines().map(|line| line.split("//").next().unwrap_or_default());
    code.flat_map(|line| line.split(|c: char| !c.is_ascii_alphanumeric() && c != '_'))
        .filter(|word| !word.is_empty())
}

pub fn mentions(text: &str, name: &str) -> bool {
    words(text).any(|word| word == name)
}

/// The word before the first of these marks: the name that a declaration declares.
fn declared<'a>(line: &'a str, marks: &[char]) -> Option<&'a str> {
    words(line.split(marks).next()?).last()
}

struct Specializer {
    values: HashMap<String, u32>,
    renames: Vec<(String, String)>,
}

pub fn specialize(variant: &Variant, stage: Stage) -> Specialized {
    let mut values = HashMap::from([("CUSTOM_PARALLAX".to_owned(), 0)]);
    let mut renames = Vec::new();
    for (name, value) in variant.wiring.macros() {
        match value.parse() {
            Ok(number) => drop(values.insert(name, number)),
            Err(_) => renames.push((name, value)),
        }
    }
    let entries = variant.constants.entries();
    for entry in &entries {
        values.insert(entry.name.clone(), entry.bits);
        values.extend(entry.labels.iter().map(|label| (label.name.clone(), label.bits)));
    }
    let mut specializer = Specializer { values, renames };
    let mut lines = Vec::new();
    specializer.expand(stage.file(), &mut lines);
    let body = prune(&specializer.decide(&lines));

    let defines = |source: &Source| {
        let functions = source.text.lines().filter(|line| line.starts_with(char::is_alphabetic));
        functions.filter_map(|line| declared(line, &['('])).any(|name| mentions(&body, name))
    };
    let includes: Vec<_> = library().iter().copied().filter(defines).collect();
    let mut head =
        vec!["#version 450\n#extension GL_GOOGLE_include_directive : require\n".to_owned()];
    head.push(includes.iter().map(|source| format!("#include \"{}\"\n", source.name)).collect());
    let used = entries.iter().filter(|entry| mentions(&body, &entry.name));
    head.push(
        used.map(|entry| {
            format!("const {} {} = {};\n", entry.glsl_type, entry.name, entry.literal())
        })
        .collect(),
    );
    head.retain(|part| !part.is_empty());
    Specialized { text: head.join("\n") + "\n" + &body, includes }
}

impl Specializer {
    /// Nothing, if the condition is not on constants alone.
    fn evaluate(&self, condition: &str) -> Option<bool> {
        let value = |name: &str| self.values.get(name).copied();
        let term = |term: &str| match term.split_whitespace().collect::<Vec<_>>()[..] {
            [left, "==", right] => Some(value(left)? == value(right)?),
            [left, "!=", right] => Some(value(left)? != value(right)?),
            [name] => Some((value(name.trim_start_matches('!'))? != 0) != name.starts_with('!')),
            _ => None,
        };
        let all =
            |terms: &str| terms.split("&&").try_fold(true, |all, text| Some(term(text)? && all));
        condition.split("||").try_fold(false, |any, terms| Some(all(terms)? || any))
    }

    /// Does the preprocessor's work. Library includes are left out, and found again from use.
    fn expand(&mut self, file: &str, out: &mut Vec<String>) {
        if file == HEADER || file == "count_reads.glsl" {
            return;
        }
        let Some(source) = shaders::stages().iter().find(|source| source.name == file) else {
            return;
        };
        // For each open `#if`: whether this branch is live, and whether any has been.
        let mut open: Vec<[bool; 2]> = Vec::new();
        for line in source.text.lines() {
            let (directive, rest) = line.split_once(' ').unwrap_or((line, ""));
            let holds = || directive == "#else" || self.evaluate(rest) == Some(true);
            let skipped = open.iter().any(|[live, _]| !live);
            match (directive, open.last_mut()) {
                ("#if", _) => open.push([holds(); 2]),
                ("#elif" | "#else", Some([live, taken])) => {
                    (*live, *taken) = (!*taken && holds(), *taken || holds())
                }
                ("#endif", _) => drop(open.pop()),
                ("#version" | "#extension", _) => {}
                _ if skipped => {}
                ("#include", _) => self.expand(rest.trim_matches('"'), out),
                ("#define", _) => self.renames.extend(
                    rest.split_once(' ')
                        .map(|(name, value)| (format!("{name} "), format!("{value} "))),
                ),
                _ => out.push(
                    self.renames
                        .iter()
                        .fold(line.to_owned(), |line, (name, value)| line.replace(name, value)),
                ),
            }
        }
        out.push(String::new());
    }

    /// Replaces each chain of `if`s on constants by the branch that is taken.
    fn decide(&self, lines: &[String]) -> Vec<String> {
        let condition = |line: &str, opening: &str| {
            self.evaluate(line.trim_start().strip_prefix(opening)?.strip_suffix(") {")?)
        };
        let mut out = Vec::new();
        let mut rest = lines.iter();
        while let Some(line) = rest.next() {
            let Some(mut live) = condition(line, "if (") else {
                out.push(line.clone());
                continue;
            };
            let close = format!("{}}}", &line[..line.len() - line.trim_start().len()]);
            let (mut taken, mut branch) = (live, Vec::new());
            for line in rest.by_ref().take_while(|line| **line != close) {
                if line.starts_with(&close) {
                    live = !taken && condition(line, "} else if (").unwrap_or(true);
                    taken |= live;
                } else if live {
                    branch.push(line.strip_prefix("    ").unwrap_or(line).to_owned());
                }
            }
            out.extend(self.decide(&branch));
        }
        out
    }
}

/// A declaration at the top level, with the comment above it.
struct Item {
    name: Option<String>,
    lines: Vec<String>,
    after_gap: bool,
}

fn items(lines: &[String]) -> Vec<Item> {
    let (mut items, mut pending, mut after_gap) = (Vec::new(), Vec::<String>::new(), false);
    let is_code = |line: &&String| !line.starts_with("//");
    for line in lines {
        // A comment that stands alone is about a file that is no longer there.
        if line.is_empty() && !pending.iter().any(|line| is_code(&line)) {
            (pending, after_gap) = (Vec::new(), true);
            continue;
        }
        pending.push(line.clone());
        if !line.starts_with([' ', '/']) && line.ends_with([';', '}']) {
            let first = pending.iter().find(is_code).unwrap_or(line);
            let name = match first {
                _ if first.starts_with("layout") => {
                    declared(line, &[';', '[']).filter(|name| !matches!(*name, "in" | "out"))
                }
                _ => declared(first, &['(', '{']).filter(|name| *name != "main"),
            };
            items.push(Item {
                name: name.map(Into::into),
                lines: std::mem::take(&mut pending),
                after_gap: std::mem::take(&mut after_gap),
            });
        }
    }
    items
}

/// Drops declarations, at the top level and inside functions, until all that are left are used.
fn prune(lines: &[String]) -> String {
    let mut items = items(lines);
    for item in &mut items {
        let is_local = |line: &str| {
            line.starts_with(' ')
                && line.ends_with(';')
                && line.split_whitespace().nth(2) == Some("=")
        };
        let unused = |lines: &[String]| {
            let uses = |name| {
                lines.iter().flat_map(|line| words(line)).filter(|&word| word == name).count()
            };
            lines.iter().position(|line| {
                is_local(line) && declared(line, &['=']).is_some_and(|name| uses(name) == 1)
            })
        };
        while let Some(line) = unused(&item.lines) {
            item.lines.remove(line);
        }
        item.lines.dedup_by(|line, before| {
            line.is_empty() && (before.is_empty() || before.ends_with('{'))
        });
    }
    let used = |items: &[Item], place: usize| {
        let Some(name) = &items[place].name else { return true };
        items[place + 1..].iter().flat_map(|other| &other.lines).any(|line| mentions(line, name))
    };
    // GLSL declares before use, so one pass from the end is enough.
    for place in (0..items.len()).rev() {
        if !used(&items, place) {
            let gone = items.remove(place);
            items.iter_mut().skip(place).take(1).for_each(|next| next.after_gap |= gone.after_gap);
        }
    }
    let text: String = items
        .iter()
        .map(|item| {
            format!("{}{}\n", if item.after_gap { "\n" } else { "" }, item.lines.join("\n"))
        })
        .collect();
    text.trim_start().to_owned()
}
