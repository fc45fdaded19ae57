//! Expands the templates of `shaders/stages`, which are GLSL with directives that start with `@`.
//!
//! - `@if C`, `@elif C`, `@else`, `@end`: the first branch whose condition is true. Where a
//!   condition depends on a specialization constant, a GLSL `if` is written instead.
//! - `@switch NAME`, `@case a, b`, `@end`: a branch by an enum's value. Every value needs a case.
//! - `@declare C`, `@end`: local variables, which are left out where C is known to be false.
//! - `@include FILE`: another template.
//! - `@NAME` and `${NAME}`: whole lines, or part of a line, that the assembler provides.
//!
//! [`condition`] describes the conditions. The body of a branch is indented by four spaces.
//! Anything unknown is an error, and GLSL's own `if` is never touched.

use super::condition::{self, Condition, Fact};
use super::constants::Values;

const BODY_INDENT: &str = "    ";

pub struct Template {
    pub name: &'static str,
    pub text: &'static str,
}

/// Looks a template up by its file name.
pub type FindTemplate<'a> = &'a dyn Fn(&str) -> Option<Template>;

/// What a template is expanded with.
pub struct Scope<'a> {
    pub facts: &'a [Fact],
    pub find_template: FindTemplate<'a>,
    /// The text for `@NAME` or `${NAME}`.
    pub provide: &'a dyn Fn(&str) -> Result<String, String>,
}

/// A template's file name, and a line number that counts from 1.
pub type Origin = (&'static str, usize);

/// A line of the expanded GLSL.
#[derive(Clone)]
pub struct Line {
    pub text: String,
    pub origin: Origin,
}

#[derive(Clone, Copy)]
struct TemplateLine {
    text: &'static str,
    origin: Origin,
}

/// One directive of a block, with the lines up to the block's next directive.
struct Branch<'t> {
    origin: Origin,
    directive: &'t str,
    argument: &'t str,
    body: &'t [TemplateLine],
}

/// Splits `@directive argument`. Returns `None` for a line of GLSL.
fn parse_directive(line: &str) -> Option<(&str, &str)> {
    let text = line.trim().strip_prefix('@')?;
    Some(text.split_once(' ').unwrap_or((text, "")))
}

fn error_at((file, line): Origin, cause: &str) -> String {
    format!("{file}:{line}: {cause}")
}

/// Returns the branches of the block that `lines` starts with, and the lines after its `@end`.
fn split_block(lines: &[TemplateLine]) -> Result<(Vec<Branch<'_>>, &[TemplateLine]), String> {
    let mut branches = Vec::new();
    let mut nesting = 0;
    let mut branch_start = 0;
    for (index, line) in lines.iter().enumerate().skip(1) {
        match parse_directive(line.text) {
            Some(("if" | "switch" | "declare", _)) => nesting += 1,
            Some(("end", _)) if nesting > 0 => nesting -= 1,
            Some((word @ ("elif" | "else" | "case" | "end"), _)) if nesting == 0 => {
                let head = lines[branch_start];
                let (directive, argument) = parse_directive(head.text).unwrap_or_default();
                let body = &lines[branch_start + 1..index];
                branches.push(Branch { origin: head.origin, directive, argument, body });
                if word == "end" {
                    return Ok((branches, &lines[index + 1..]));
                }
                branch_start = index;
            }
            _ => {}
        }
    }
    Err(error_at(lines[0].origin, "it has no @end"))
}

fn outdented(line: Line) -> Line {
    match line.text.strip_prefix(BODY_INDENT) {
        Some(text) => Line { text: text.into(), origin: line.origin },
        None => line,
    }
}

impl Scope<'_> {
    pub fn expand(&self, name: &str) -> Result<Vec<Line>, String> {
        let template =
            (self.find_template)(name).ok_or_else(|| format!("there is no template {name}"))?;
        let mut lines = Vec::new();
        for (text, number) in template.text.lines().zip(1..) {
            lines.push(TemplateLine { text, origin: (template.name, number) });
        }
        self.expand_lines(&lines)
    }

    fn expand_lines(&self, mut rest: &[TemplateLine]) -> Result<Vec<Line>, String> {
        let mut out = Vec::new();
        while let Some((&TemplateLine { text, origin }, mut after)) = rest.split_first() {
            let indent = &text[..text.len() - text.trim_start().len()];
            let with_origin = |cause: String| error_at(origin, &cause);
            match parse_directive(text) {
                None => {
                    let text = self.fill_placeholders(text).map_err(with_origin)?;
                    out.push(Line { text, origin });
                }
                Some(("if" | "switch" | "declare", _)) => {
                    let (branches, after_block) = split_block(rest)?;
                    out.extend(self.expand_block(&branches, indent)?);
                    after = after_block;
                }
                Some(("include", file)) => {
                    for line in self.expand(file)? {
                        out.push(Line { text: format!("{indent}{}", line.text), ..line });
                    }
                    // A blank line separates it from what follows.
                    out.push(Line { text: indent.into(), origin });
                }
                Some((name, _)) => {
                    for line in (self.provide)(name).map_err(with_origin)?.lines() {
                        out.push(Line { text: format!("{indent}{line}"), origin });
                    }
                }
            }
            rest = after;
        }
        Ok(out)
    }

    /// Replaces each `${NAME}` in one line.
    fn fill_placeholders(&self, mut rest: &str) -> Result<String, String> {
        let mut out = String::new();
        while let Some((before, after)) = rest.split_once("${") {
            let (name, after) = after.split_once('}').ok_or("${ is not closed")?;
            let provided = (self.provide)(name)?;
            out += before;
            out += &provided;
            rest = if provided.is_empty() { after.trim_start() } else { after };
        }
        Ok(out + rest)
    }

    /// Writes the one branch that is taken, or a GLSL `if` over the branches that may be taken.
    fn expand_block(&self, branches: &[Branch], indent: &str) -> Result<Vec<Line>, String> {
        let mut out = Vec::new();
        for (branch, condition) in branches.iter().zip(self.conditions(branches)?) {
            let is_first = out.is_empty();
            let head = match &condition {
                Condition::Known(false) => continue,
                Condition::Known(true) if is_first => {
                    let body = self.expand_lines(branch.body)?;
                    return Ok(body.into_iter().map(outdented).collect());
                }
                Condition::Known(true) => "} else {".into(),
                Condition::Open(test) if is_first => format!("if ({test}) {{"),
                Condition::Open(test) => format!("}} else if ({test}) {{"),
            };
            out.push(Line { text: format!("{indent}{head}"), origin: branch.origin });
            out.extend(self.expand_lines(branch.body)?);
            if let Condition::Known(true) = condition {
                break;
            }
        }
        if !out.is_empty() {
            out.push(Line { text: format!("{indent}}}"), origin: branches[0].origin });
        }
        Ok(out)
    }

    /// One condition per branch. Those after a true one are evaluated too, to report mistakes.
    fn conditions(&self, branches: &[Branch]) -> Result<Vec<Condition>, String> {
        let mut conditions = Vec::new();
        for branch in branches {
            let condition = self.condition(branches, branch);
            conditions.push(condition.map_err(|cause| error_at(branch.origin, &cause))?);
        }
        // The cases of a switch cover every value, so the last needs no test.
        if branches[0].directive == "switch"
            && let Some(last @ Condition::Open(_)) = conditions.last_mut()
        {
            *last = Condition::Known(true);
        }
        Ok(conditions)
    }

    fn condition(&self, block: &[Branch], branch: &Branch) -> Result<Condition, String> {
        let opening = &block[0];
        match (opening.directive, branch.directive) {
            ("if", "if" | "elif") => condition::evaluate(branch.argument, self.facts),
            ("if", "else") => Ok(Condition::Known(true)),
            ("declare", "declare") => match condition::evaluate(branch.argument, self.facts)? {
                Condition::Open(_) => Ok(Condition::Known(true)),
                known => Ok(known),
            },
            ("switch", "switch") => {
                self.check_cases(block)?;
                Ok(Condition::Known(false))
            }
            ("switch", "case") => {
                let values = branch.argument.split(", ");
                let terms: Vec<_> =
                    values.map(|value| format!("{} == {value}", opening.argument)).collect();
                condition::evaluate(&terms.join(" || "), self.facts)
            }
            (_, other) => Err(format!("@{other} does not belong here")),
        }
    }

    /// Checks that a switch has a case for every value of its enum.
    fn check_cases(&self, block: &[Branch]) -> Result<(), String> {
        let fact = condition::find_fact(self.facts, block[0].argument)?;
        let Values::Names(names) = &fact.entry.values else {
            return Err("only an enum can be switched on".into());
        };
        let cases: Vec<_> = block[1..].iter().flat_map(|case| case.argument.split(", ")).collect();
        match names.iter().find(|name| !cases.contains(name)) {
            Some(name) => Err(format!("{name} has no case")),
            None => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mode::Shadow;
    use crate::shader::constants::Entry;

    fn expand(text: &'static str, is_decided: bool) -> Result<String, String> {
        let facts = [
            Fact { entry: Entry::new("FIXED", true), is_decided: true },
            Fact { entry: Entry::new("ON", true), is_decided },
            Fact { entry: Entry::new("SHADOW", Shadow::March), is_decided },
        ];
        let provide = |name: &str| Err(format!("no {name}"));
        let find_template: FindTemplate = &|_| Some(Template { name: "t", text });
        let lines = Scope { facts: &facts, find_template, provide: &provide }.expand("t")?;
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
            ("@if SHADOW == soft\n@end", "does not match the type"),
            ("@switch SHADOW\n@case none, march\n@end", "horizon has no case"),
            ("@if ON\n", "no @end"),
            ("@iff ON", "no iff"),
        ] {
            assert!(expand(text, true).unwrap_err().contains(cause), "{text}");
        }
    }
}
