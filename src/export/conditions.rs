//! Decides the library's `#if` lines, for a target that has no preprocessor or should need no macros.

/// `#ifdef A`, `#ifndef A`, or `#if` and `#elif` with `defined(A) != defined(B)`. Returns `None` if
/// the line is no condition, or names a macro that `is_defined` does not know.
fn holds(line: &str, is_defined: &dyn Fn(&str) -> Option<bool>) -> Option<bool> {
    match line.split_once(' ')? {
        ("#ifdef", name) => is_defined(name),
        ("#ifndef", name) => is_defined(name).map(|defined| !defined),
        ("#if" | "#elif", test) => {
            let (first, second) =
                test.strip_prefix("defined(")?.strip_suffix(')')?.split_once(") != defined(")?;
            Some(is_defined(first)? != is_defined(second)?)
        }
        _ => None,
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Branch {
    /// The condition stays in the text.
    Undecided,
    Taken,
    NotYetTaken,
    AfterTaken,
}

/// The text with only the branches that hold, wherever `is_defined` knows the macros.
pub fn decide(text: &str, is_defined: &dyn Fn(&str) -> Option<bool>) -> String {
    let (mut open, mut kept) = (Vec::new(), String::new());
    let branch = |holds| if holds { Branch::Taken } else { Branch::NotYetTaken };
    for line in text.lines() {
        let (word, holds) = (line.split(' ').next().unwrap_or_default(), holds(line, is_defined));
        let is_decided = match (word, open.last_mut()) {
            ("#if" | "#ifdef" | "#ifndef", _) => {
                *open.push_mut(holds.map_or(Branch::Undecided, branch)) != Branch::Undecided
            }
            ("#elif" | "#else", Some(last)) if *last != Branch::Undecided => {
                *last = if *last == Branch::NotYetTaken {
                    branch(
                        word == "#else" || holds.expect("the library's #elif lines can be decided"),
                    )
                } else {
                    Branch::AfterTaken
                };
                true
            }
            ("#endif", _) => open.pop().is_some_and(|last| last != Branch::Undecided),
            _ => false,
        };
        if !is_decided
            && open.iter().all(|branch| matches!(branch, Branch::Undecided | Branch::Taken))
        {
            kept += &format!("{line}\n");
        }
    }
    single_spaced(&kept)
}

/// With no empty line at either end, and no two in a row.
pub fn single_spaced(text: &str) -> String {
    let mut lines: Vec<_> = text.trim_matches('\n').lines().collect();
    lines.dedup_by(|a, b| a.is_empty() && b.is_empty());
    lines.join("\n") + "\n"
}

#[cfg(test)]
mod tests {
    #[test]
    fn known_conditions_are_decided_and_the_rest_stay() {
        let text = "#ifndef GUARD\n#ifdef A\na\n#elif defined(B) != defined(A)\nb\n#else\nc\n#endif\n#endif\n";
        let decided = |defined: &str| {
            super::decide(text, &|name| (name != "GUARD").then(|| defined.contains(name)))
        };
        assert_eq!(
            ["AB", "B", ""].map(decided),
            ["a", "b", "c"].map(|line| format!("#ifndef GUARD\n{line}\n#endif\n"))
        );
    }
}
