//! The stage templates of `shaders/stages`: GLSL, and lines that start with `@`.
//!
//! | Directive | Means |
//! |---|---|
//! | `@if C`, `@elif C`, `@else`, `@end` | The branch that holds. Where C depends on a constant that is not decided yet, a GLSL `if` |
//! | `@switch NAME`, `@case a, b`, `@end` | The same by an enum's value. Every value must have a case |
//! | `@declare C`, `@end` | Locals that are left out where C is known to be false |
//! | `@include FILE` | Another template |
//! | `@NAME`, `${NAME}` | Lines, or part of a line, that the assembler provides |
//!
//! A condition joins `NAME`, `!NAME`, `NAME == value` and `NAME != value` with `&&` and `||`. A body
//! is indented by four spaces. Anything unknown is an error, and GLSL's own `if` is never touched.

use super::constants::{Entry, Values};

/// Something that a condition can ask about.
pub struct Fact {
    pub entry: Entry,
    /// If not, the driver decides when it specializes the module.
    pub is_decided: bool,
}

/// What a template is expanded with.
pub struct Scope<'a> {
    pub facts: &'a [Fact],
    /// The text of a template, by its file's name.
    pub file: &'a dyn Fn(&str) -> Option<(&'static str, &'static str)>,
    /// The text for `@NAME` or `${NAME}`.
    pub provide: &'a dyn Fn(&str) -> Result<String, String>,
}

/// A line of a template: its file, and its number from 1.
pub type Origin = (&'static str, usize);

#[derive(Clone)]
pub struct Line {
    pub text: String,
    pub origin: Origin,
}

enum Condition {
    Known(bool),
    /// As GLSL.
    Open(String),
}

struct Branch<'t> {
    head: Origin,
    directive: &'t str,
    argument: &'t str,
    body: &'t [(&'static str, Origin)],
}

fn directive(line: &str) -> Option<(&str, &str)> {
    let text = line.trim().strip_prefix('@')?;
    Some(text.split_once(' ').unwrap_or((text, "")))
}

fn located((file, line): Origin) -> impl Fn(String) -> String {
    move |cause| format!("{file}:{line}: {cause}")
}

/// The branches of the block that `lines` starts with, and the lines after its `@end`.
#[allow(clippy::type_complexity, reason = "it is one slice type, twice")]
fn branches<'t>(
    lines: &'t [(&'static str, Origin)],
) -> Result<(Vec<Branch<'t>>, &'t [(&'static str, Origin)]), String> {
    let (mut found, mut depth, mut start) = (Vec::new(), 0, 0);
    for (place, (text, _)) in lines.iter().enumerate().skip(1) {
        match directive(text) {
            Some(("if" | "switch" | "declare", _)) => depth += 1,
            Some(("end", _)) if depth > 0 => depth -= 1,
            Some((word @ ("elif" | "else" | "case" | "end"), _)) if depth == 0 => {
                let (directive, argument) = directive(lines[start].0).unwrap_or_default();
                found.push(Branch {
                    head: lines[start].1,
                    directive,
                    argument,
                    body: &lines[start + 1..place],
                });
                start = place;
                if word == "end" {
                    return Ok((found, &lines[place + 1..]));
                }
            }
            _ => {}
        }
    }
    Err(located(lines[0].1)("it has no @end".into()))
}

impl Scope<'_> {
    pub fn expand(&self, name: &str) -> Result<Vec<Line>, String> {
        let (name, text) =
            (self.file)(name).ok_or_else(|| format!("there is no template {name}"))?;
        let lines: Vec<_> =
            text.lines().zip(1..).map(|(line, number)| (line, (name, number))).collect();
        self.lines(&lines)
    }

    fn lines(&self, mut rest: &[(&'static str, Origin)]) -> Result<Vec<Line>, String> {
        let mut out = Vec::new();
        while let Some(&(text, origin)) = rest.first() {
            let indent = &text[..text.len() - text.trim_start().len()];
            if let Some(("if" | "switch" | "declare", _)) = directive(text) {
                let (branches, after) = branches(rest)?;
                out.extend(self.block(&branches, indent)?);
                rest = after;
                continue;
            }
            rest = &rest[1..];
            match directive(text) {
                None => {
                    out.push(Line { text: self.substitute(text).map_err(located(origin))?, origin })
                }
                Some(("include", file)) => {
                    let lines = self
                        .expand(file)?
                        .into_iter()
                        .chain([Line { text: String::new(), origin }]);
                    out.extend(
                        lines.map(|line| Line { text: format!("{indent}{}", line.text), ..line }),
                    );
                }
                Some((name, _)) => {
                    let provided = (self.provide)(name).map_err(located(origin))?;
                    out.extend(
                        provided
                            .lines()
                            .map(|line| Line { text: format!("{indent}{line}"), origin }),
                    );
                }
            }
        }
        Ok(out)
    }

    fn substitute(&self, mut text: &str) -> Result<String, String> {
        let mut out = String::new();
        while let Some((before, after)) = text.split_once("${") {
            let (name, after) = after.split_once('}').ok_or("${ is not closed")?;
            out += before;
            let provided = (self.provide)(name)?;
            out += &provided;
            text = if provided.is_empty() { after.trim_start() } else { after };
        }
        Ok(out + text)
    }

    fn block(&self, branches: &[Branch], indent: &str) -> Result<Vec<Line>, String> {
        // Every condition is checked, even after one that holds.
        let mut conditions = Vec::new();
        for branch in branches {
            let condition = match (branches[0].directive, branch.directive) {
                ("if", "if" | "elif") => self.condition(branch.argument),
                ("if", "else") => Ok(Condition::Known(true)),
                ("declare", "declare") => self.condition(branch.argument).map(|condition| {
                    Condition::Known(!matches!(condition, Condition::Known(false)))
                }),
                ("switch", "switch") => {
                    self.check_cases(branches).map(|()| Condition::Known(false))
                }
                ("switch", "case") => {
                    let terms = branch
                        .argument
                        .split(", ")
                        .map(|value| format!("{} == {value}", branches[0].argument));
                    self.condition(&terms.collect::<Vec<_>>().join(" || "))
                }
                (_, other) => Err(format!("@{other} does not belong here")),
            };
            conditions.push(condition.map_err(located(branch.head))?);
        }
        // The cases cover every value, so the last needs no test.
        if let (Some(last @ Condition::Open(_)), "switch") =
            (conditions.last_mut(), branches[0].directive)
        {
            *last = Condition::Known(true);
        }

        let mut out = Vec::new();
        for (branch, condition) in branches.iter().zip(conditions) {
            let line = |text: String| Line { text: format!("{indent}{text}"), origin: branch.head };
            match (condition, out.is_empty()) {
                (Condition::Known(false), _) => continue,
                (Condition::Known(true), true) => {
                    let outdent = |line: Line| Line {
                        text: line.text.strip_prefix("    ").unwrap_or(&line.text).into(),
                        ..line
                    };
                    return Ok(self.lines(branch.body)?.into_iter().map(outdent).collect());
                }
                (Condition::Known(true), false) => {
                    out.push(line("} else {".into()));
                    out.extend(self.lines(branch.body)?);
                    break;
                }
                (Condition::Open(test), true) => out.push(line(format!("if ({test}) {{"))),
                (Condition::Open(test), false) => out.push(line(format!("}} else if ({test}) {{"))),
            }
            out.extend(self.lines(branch.body)?);
        }
        out.extend(
            (!out.is_empty())
                .then(|| Line { text: format!("{indent}}}"), origin: branches[0].head }),
        );
        Ok(out)
    }

    fn fact(&self, name: &str) -> Result<&Fact, String> {
        self.facts
            .iter()
            .find(|fact| fact.entry.name == name)
            .ok_or_else(|| format!("{name} is not known"))
    }

    fn check_cases(&self, branches: &[Branch]) -> Result<(), String> {
        let Values::Names(names) = &self.fact(branches[0].argument)?.entry.values else {
            return Err("only an enum can be switched on".into());
        };
        let cases: Vec<_> =
            branches[1..].iter().flat_map(|case| case.argument.split(", ")).collect();
        names
            .iter()
            .find(|name| !cases.contains(name))
            .map_or(Ok(()), |name| Err(format!("{name} has no case")))
    }

    fn condition(&self, text: &str) -> Result<Condition, String> {
        let (mut open, mut holds) = (Vec::new(), false);
        for clause in text.split("||") {
            let (mut tests, mut can_hold) = (Vec::new(), true);
            for term in clause.split("&&") {
                match self.term(term)? {
                    Condition::Known(condition) => can_hold &= condition,
                    Condition::Open(test) => tests.push(test),
                }
            }
            holds |= can_hold && tests.is_empty();
            open.extend(can_hold.then(|| tests.join(" && ")));
        }
        Ok(if holds || open.is_empty() {
            Condition::Known(holds)
        } else {
            Condition::Open(open.join(" || "))
        })
    }

    fn term(&self, text: &str) -> Result<Condition, String> {
        let (name, is_equal, value) = match text.split_whitespace().collect::<Vec<_>>()[..] {
            // `!NAME` means `NAME == 0`, and `NAME` means `NAME != 0`.
            [name] => (name.trim_start_matches('!'), name.starts_with('!'), None),
            [name, sign @ ("==" | "!="), value] => (name, sign == "==", Some(value)),
            _ => return Err(format!("'{}' is no condition", text.trim())),
        };
        let (Fact { entry, is_decided }, sign) =
            (self.fact(name)?, if is_equal { "==" } else { "!=" });
        let (bits, test) = match (&entry.values, value) {
            (Values::Bool, None) => (0, text.trim().to_owned()),
            (Values::Number, None) => (0, format!("{name} {sign} 0")),
            (Values::Names(names), Some(value))
                if let Some(bits) = names.iter().position(|&own| own == value) =>
            {
                (bits as u32, format!("{name} {sign} {}", entry.label(value)))
            }
            _ => return Err(format!("'{}' does not suit {name}", text.trim())),
        };
        Ok(if *is_decided {
            Condition::Known((entry.bits == bits) == is_equal)
        } else {
            Condition::Open(test)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mode::Shadow;

    fn expand(text: &'static str, is_decided: bool) -> Result<String, String> {
        let facts = [
            Fact { entry: Entry::new("FIXED", true), is_decided: true },
            Fact { entry: Entry::new("ON", true), is_decided },
            Fact { entry: Entry::new("SHADOW", Shadow::March), is_decided },
        ];
        let provide = |name: &str| Err(format!("no {name}"));
        let lines =
            Scope { facts: &facts, file: &|_| Some(("t", text)), provide: &provide }.expand("t")?;
        Ok(lines.iter().map(|line| line.text.trim()).collect::<Vec<_>>().join(" "))
    }

    #[test]
    fn a_branch_is_chosen_or_left_to_the_driver() {
        let chain =
            "@if !FIXED\na\n@elif !ON && FIXED\nb\n@elif SHADOW == march\nc\n@else\nd\n@end";
        assert_eq!(expand(chain, true).unwrap(), "c");
        assert_eq!(
            expand(chain, false).unwrap(),
            "if (!ON) { b } else if (SHADOW == SHADOW_MARCH) { c } else { d }"
        );
        let declared = "@declare !ON\nint a;\n@end";
        assert_eq!(
            [true, false].map(|is_decided| expand(declared, is_decided).unwrap()),
            ["", "int a;"]
        );
    }

    #[test]
    fn glsls_own_branches_are_left_alone() {
        let text = "@if ON\nif (x) {\n} else if (y) {\n}\n@end\n#ifdef A\n#if B\n#endif\n#endif";
        assert_eq!(
            expand(text, true).unwrap(),
            "if (x) { } else if (y) { } #ifdef A #if B #endif #endif"
        );
    }

    #[test]
    fn what_is_unknown_or_forgotten_is_an_error() {
        for (text, cause) in [
            ("@if ON\n@elif TYPO\n@end", "t:2: TYPO is not known"),
            ("@if SHADOW == soft\n@end", "does not suit"),
            ("@switch SHADOW\n@case none, march\n@end", "horizon has no case"),
            ("@if ON\n", "no @end"),
            ("@iff ON", "no iff"),
        ] {
            assert!(expand(text, true).unwrap_err().contains(cause), "{text}");
        }
    }
}
