//! Evaluates the library's `#if` lines, for a target that has no preprocessor or should need no
//! macros.

/// Says whether a macro is defined. `None` leaves the conditions on that macro in the text.
type IsDefined<'a> = &'a dyn Fn(&str) -> Option<bool>;

/// Evaluates `#ifdef A`, `#ifndef A`, or `#if` and `#elif` with `defined(A) != defined(B)`. Returns
/// `None` if the line is not such a condition, or names a macro that `is_defined` does not know.
fn evaluate(line: &str, is_defined: IsDefined) -> Option<bool> {
    match line.split_once(' ')? {
        ("#ifdef", name) => is_defined(name),
        ("#ifndef", name) => is_defined(name).map(|defined| !defined),
        ("#if" | "#elif", test) => {
            let names = test.strip_prefix("defined(")?.strip_suffix(')')?;
            let (first, second) = names.split_once(") != defined(")?;
            Some(is_defined(first)? != is_defined(second)?)
        }
        _ => None,
    }
}

/// The state of one open `#if`.
#[derive(Clone, Copy, PartialEq)]
enum Branch {
    /// The condition stays in the text.
    Undecided,
    Taken,
    NotYetTaken,
    AfterTaken,
}

impl Branch {
    fn taken_if(condition: bool) -> Self {
        if condition { Self::Taken } else { Self::NotYetTaken }
    }

    fn keeps_lines(self) -> bool {
        matches!(self, Self::Undecided | Self::Taken)
    }
}

/// Updates the stack of open conditions for one line. Returns whether the line is a directive of a
/// decided condition, which is dropped from the text.
fn follow_directive(line: &str, open: &mut Vec<Branch>, is_defined: IsDefined) -> bool {
    let directive = line.split(' ').next().unwrap_or_default();
    let condition = evaluate(line, is_defined);
    match (directive, open.last_mut()) {
        ("#if" | "#ifdef" | "#ifndef", _) => {
            open.push(condition.map_or(Branch::Undecided, Branch::taken_if));
            condition.is_some()
        }
        ("#elif" | "#else", Some(branch)) if *branch != Branch::Undecided => {
            *branch = if *branch != Branch::NotYetTaken {
                Branch::AfterTaken
            } else if directive == "#else" {
                Branch::Taken
            } else {
                Branch::taken_if(condition.expect("the library's #elif lines can be decided"))
            };
            true
        }
        ("#endif", _) => open.pop().is_some_and(|branch| branch != Branch::Undecided),
        _ => false,
    }
}

/// The text with only the branches that are taken, wherever `is_defined` knows the macros.
pub fn decide(text: &str, is_defined: IsDefined) -> String {
    let mut open = Vec::new();
    let mut kept = String::new();
    for line in text.lines() {
        let is_decided_directive = follow_directive(line, &mut open, is_defined);
        if !is_decided_directive && open.iter().all(|branch| branch.keeps_lines()) {
            kept += &format!("{line}\n");
        }
    }
    single_spaced(&kept)
}

/// The text with no empty line at either end, and no two in a row.
pub fn single_spaced(text: &str) -> String {
    let mut lines: Vec<_> = text.trim_matches('\n').lines().collect();
    lines.dedup_by(|a, b| a.is_empty() && b.is_empty());
    lines.join("\n") + "\n"
}

#[cfg(test)]
mod tests {
    #[test]
    fn known_conditions_are_decided_and_the_rest_stay() {
        let text = "#ifndef GUARD\n#ifdef A\na\n#elif defined(B) != defined(A)\nb\n\
                    #else\nc\n#endif\n#endif\n";
        let decided = |defined: &str| {
            super::decide(text, &|name| (name != "GUARD").then(|| defined.contains(name)))
        };
        assert_eq!(
            ["AB", "B", ""].map(decided),
            ["a", "b", "c"].map(|line| format!("#ifndef GUARD\n{line}\n#endif\n"))
        );
    }
}
