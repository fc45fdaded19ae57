//! A user's shader file, read once with all that it includes.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use super::header::{Kind, Technique};
use super::library::library;
use super::names;
use super::program::UserNames;
use crate::error::{Error, InFile, Result};
use crate::files;
use crate::mode::Choice;

/// With its includes in place, a file may have this many lines.
const MOST_LINES: usize = 200_000;
const DEEPEST_INCLUDE: usize = 64;
/// A file with no header may call these without including their file.
const ALWAYS_THERE: (&str, [&str; 2]) = ("frame_vertex.glsl", ["vertex_normal", "vertex_axes"]);

pub struct UserFile {
    pub path: PathBuf,
    pub technique: Technique,
    pub has_header: bool,
    pub names: UserNames,
    /// With the user's own includes in place.
    pub text: String,
    /// The same, with `#line` marks so that the compiler's messages name the right file and line.
    pub marked_text: String,
}

struct Splicer {
    file: UserFile,
    /// The files that are being read, the outermost first.
    open: Vec<PathBuf>,
    /// Those that have said `#pragma once`, which glslc does not know.
    once: Vec<PathBuf>,
    lines: usize,
}

fn read_text(path: &Path) -> Result<String> {
    Ok(encoding_rs::UTF_8.decode(&files::read(path)?).0.into_owned())
}

/// A comment-free line's directive and the rest, if it is one.
fn directive(line: &str) -> Option<(&str, &str)> {
    let text = line.trim().strip_prefix('#')?.trim_start();
    let (word, rest) =
        text.split_at(text.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(text.len()));
    Some((word, rest.trim()))
}

impl UserFile {
    pub fn read(path: &Path, kind: Kind) -> Result<Self> {
        let text = read_text(path)?;
        let header = Technique::read(&text).in_file(path)?;
        let (has_header, technique) = (header.is_some(), header.unwrap_or_default());
        let (names, spliced, marked_text) = Default::default();
        let file = Self {
            path: path.to_owned(),
            technique,
            has_header,
            names,
            text: spliced,
            marked_text,
        };
        let mut splicer = Splicer { file, open: Vec::new(), once: Vec::new(), lines: 0 };
        splicer.splice(path, &text)?;

        let mut file = splicer.file;
        let code = names::without_comments(&file.text);
        let names = &mut file.names;
        (names.declared, names.used, names.macros) =
            (names::declared(&code), names::used(&code), names::macros(&code));
        names.called = names::called(&code);
        if !has_header {
            file.technique =
                Technique::plain(kind, names.macros.contains("RELIEVO_VERTEX_TANGENTS"));
            let function = &file.technique.call.function;
            if !names.used.contains(function) {
                return Err(Error::file(
                    path,
                    format!(
                        "it has no header, and does not define {function}; see `relievo bench --help`"
                    ),
                ));
            }
            let (library_file, functions) = ALWAYS_THERE;
            let is_borrowed =
                |&name: &&str| names.used.contains(name) && !names.declared.contains(name);
            if functions.iter().any(is_borrowed) && names.includes.insert(library_file.into()) {
                for text in [&mut file.text, &mut file.marked_text] {
                    text.insert_str(0, &format!("#include \"{library_file}\"\n"));
                }
            }
        } else if file.technique.kind != kind {
            let own = file.technique.kind.name();
            return Err(Error::file(
                path,
                format!("its header says that it is a {own}; give it as --custom-{own}"),
            ));
        }
        Ok(file)
    }
}

impl Splicer {
    fn add(&mut self, line: &str) {
        for text in [&mut self.file.text, &mut self.file.marked_text] {
            let _ = writeln!(text, "{line}");
        }
    }

    fn mark(&mut self, path: &Path, line: usize) {
        let name = path.to_string_lossy().replace('\\', "/").replace(['"', '\n'], "_");
        let _ = writeln!(self.file.marked_text, "#line {line} \"{name}\"");
    }

    fn splice(&mut self, path: &Path, text: &str) -> Result<()> {
        self.lines += text.lines().count();
        if self.lines > MOST_LINES || self.open.len() > DEEPEST_INCLUDE {
            let cause = format!(
                "with its includes it has over {MOST_LINES} lines, or they go over {DEEPEST_INCLUDE} deep"
            );
            return Err(Error::file(&self.file.path, cause));
        }
        self.open.push(path.canonicalize().in_file(path)?);
        self.mark(path, 1);
        let code = names::without_comments(text);
        for ((line, code), number) in
            text.lines().zip(code.lines().chain(std::iter::repeat(""))).zip(1..)
        {
            match directive(code) {
                // The stage has its own.
                Some(("version", _)) => self.add(""),
                Some(("pragma", "once")) => {
                    self.once.extend(self.open.last().cloned());
                    self.add("");
                }
                Some(("include", name)) => {
                    self.include(path, name.trim_matches(['"', '<', '>']), line)?;
                    self.mark(path, number + 1);
                }
                // A mark inside a branch that is not taken is skipped with it.
                Some(("else" | "elif" | "endif", _)) if !line.contains(['\\', '*']) => {
                    self.add(line);
                    self.mark(path, number + 1);
                }
                _ => self.add(line),
            }
        }
        self.open.pop();
        Ok(())
    }

    /// Looks beside the including file, beside the first file, and then in the library. An include
    /// that is not found stays, since it is a mistake only if the preprocessor gets there.
    fn include(&mut self, includer: &Path, name: &str, line: &str) -> Result<()> {
        let places = [includer, &self.file.path].map(|file| file.with_file_name("").join(name));
        places.iter().for_each(|place| files::note(place));
        let in_library =
            library().iter().find(|file| file.name == name.trim_start_matches("../lib/"));
        match (places.iter().find(|place| place.is_file()), in_library) {
            // A file that includes itself must have a guard, which would skip it here.
            (Some(path), _)
                if path
                    .canonicalize()
                    .is_ok_and(|path| self.open.contains(&path) || self.once.contains(&path)) =>
            {
                self.add("")
            }
            (Some(path), _) => self.splice(path, &read_text(path)?)?,
            (None, Some(file)) => {
                self.file.names.includes.insert(file.name.into());
                self.add(&format!("#include \"{}\"", file.name));
            }
            (None, None) => self.add(line),
        }
        Ok(())
    }
}
