//! WGSL has no preprocessor, so engines bring their own. This one has the directives that Bevy's
//! shaders use, and remembers where each line came from.

use crate::shader::names;
use crate::shader::program::Macro;
use crate::shader::user::parse_directive;

/// A line's place in the user's files.
#[derive(Clone, Default)]
pub struct Origin {
    pub file: String,
    pub line: usize,
}

#[derive(Default)]
pub struct Preprocessed {
    pub text: String,
    /// One for each line of `text`.
    pub origins: Vec<Origin>,
    /// Those of the command line, and those of `#define`.
    pub macros: Vec<Macro>,
}

#[derive(Default)]
struct Preprocessor {
    output: Preprocessed,
    origin: Origin,
    /// For each open `#ifdef`, whether its current branch is taken.
    branches: Vec<bool>,
    /// The braces that an `#import` of several lines has left open.
    import_depth: usize,
}

/// `marked_text` has its includes inlined, with `#line` directives.
pub fn run(marked_text: &str, macros: &[Macro]) -> Result<Preprocessed, String> {
    let mut preprocessor = Preprocessor::default();
    preprocessor.output.macros = macros.into();
    for line in names::without_comments(marked_text).lines() {
        preprocessor.origin.line += 1;
        if let Err(cause) = preprocessor.follow(line) {
            let Origin { file, line } = preprocessor.origin;
            return Err(format!("{file}:{line}: error: {cause}"));
        }
    }
    if !preprocessor.branches.is_empty() {
        return Err(format!("{}: error: an #ifdef has no #endif", preprocessor.origin.file));
    }
    Ok(preprocessor.output)
}

/// Bevy writes a macro's value as `#{NAME}`. Here a macro becomes a constant of that name.
fn with_values_as_names(line: &str) -> String {
    let mut parts = line.split("#{");
    let mut text = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        text += &part.replacen('}', "", 1);
    }
    text
}

impl Preprocessor {
    fn follow(&mut self, line: &str) -> Result<(), String> {
        if self.import_depth > 0 {
            self.skip_import(line);
            return Ok(());
        }
        let is_active = self.branches.iter().all(|&is_taken| is_taken);
        let line = &with_values_as_names(line);
        match parse_directive(line) {
            None if is_active => {
                self.output.text += &format!("{line}\n");
                self.output.origins.push(self.origin.clone());
            }
            Some(("line", place)) => self.set_origin(place),
            Some(("ifdef", name)) => self.branches.push(self.is_defined(name)),
            Some(("ifndef", name)) => self.branches.push(!self.is_defined(name)),
            Some(("else", "")) => {
                let is_taken = self.branches.last_mut().ok_or("#else has no #ifdef")?;
                *is_taken = !*is_taken;
            }
            Some(("endif", _)) => {
                self.branches.pop().ok_or("#endif has no #ifdef")?;
            }
            Some(("if", _)) if !is_active => self.branches.push(false),
            Some(("elif" | "else", _)) if self.is_in_skipped_branch() => {}
            Some(("if" | "elif" | "else", _)) => {
                return Err("only #ifdef, #ifndef and a plain #else are supported in WGSL".into());
            }
            // The including file declares whatever this would import.
            Some(("import", _)) => self.skip_import(line),
            _ if !is_active || line.trim().starts_with("#define_import_path") => {}
            Some(("define", definition)) => self.define(definition),
            Some(("include", name)) => return Err(format!("{name} was not found")),
            _ => return Err(format!("'{}' is not supported in WGSL", line.trim())),
        }
        Ok(())
    }

    /// Whether the innermost condition lies in a branch that is not taken.
    fn is_in_skipped_branch(&self) -> bool {
        self.branches.iter().rev().skip(1).any(|&is_taken| !is_taken)
    }

    fn is_defined(&self, name: &str) -> bool {
        self.output.macros.iter().any(|known| known.name == name)
    }

    /// The command line overrides the file.
    fn define(&mut self, definition: &str) {
        let (name, value) = definition.split_once(char::is_whitespace).unwrap_or((definition, "1"));
        if !self.is_defined(name) {
            self.output.macros.push(Macro { name: name.into(), value: value.trim().into() });
        }
    }

    fn skip_import(&mut self, line: &str) {
        self.import_depth += line.matches('{').count();
        self.import_depth = self.import_depth.saturating_sub(line.matches('}').count());
    }

    /// `place` is the number and the quoted file name of the next line.
    fn set_origin(&mut self, place: &str) {
        if let Some((number, file)) = place.split_once(' ')
            && let Ok(next_line) = number.parse::<usize>()
        {
            let file = file.trim_matches('"').into();
            self.origin = Origin { file, line: next_line.saturating_sub(1) };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn branches_and_imports_go_and_each_line_keeps_its_origin() {
        let text = "#line 1 \"a.wgsl\"\n#define_import_path a::b\n#import c::{\n d, e::{f}\n}\n\
                    #ifdef X\nx\n#else // X\n#define Y 2\ny\n#endif\n#line 7 \"b.wgsl\"\nz\n";
        let output = run(text, &[]).unwrap();
        assert_eq!(output.text, "y\nz\n");
        let origins: Vec<_> = output.origins.iter().map(|at| (&*at.file, at.line)).collect();
        assert_eq!(origins, [("a.wgsl", 9), ("b.wgsl", 7)]);
        assert_eq!(output.macros, [Macro { name: "Y".into(), value: "2".into() }]);

        let defined = [Macro { name: "X".into(), value: "1".into() }];
        assert_eq!(run(text, &defined).unwrap().text, "x\nz\n");
        let error = run("#line 1 \"a.wgsl\"\n\n#if X == 2\n", &[]).err().unwrap();
        assert!(error.starts_with("a.wgsl:2: error: only #ifdef"), "{error}");
    }
}
