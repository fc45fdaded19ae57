//! Reads a user's shader file, and inlines the user's other files that it includes.

use std::fmt::Write;
use std::iter;
use std::path::{Path, PathBuf};

use super::header::{Kind, Technique};
use super::library::library;
use super::names;
use super::program::UserNames;
use crate::error::{Error, InFile, Result};
use crate::files;
use crate::mode::Choice;

/// The limit on a file's length, with its includes inlined.
const MAX_LINES: usize = 200_000;
const MAX_INCLUDE_DEPTH: usize = 64;
/// A file with no header may call these functions without including [`IMPLICIT_INCLUDE`].
const IMPLICIT_FUNCTIONS: [&str; 2] = ["vertex_normal", "vertex_axes"];
const IMPLICIT_INCLUDE: &str = "frame_vertex.glsl";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SourceLanguage {
    Glsl,
    Hlsl,
    Wgsl,
    Slang,
}

impl SourceLanguage {
    /// Any unknown extension means GLSL.
    fn of(path: &Path) -> Self {
        match files::extension(path).as_str() {
            "hlsl" | "hlsli" | "ush" | "cginc" | "fxh" => Self::Hlsl,
            "wgsl" => Self::Wgsl,
            "slang" => Self::Slang,
            _ => Self::Glsl,
        }
    }
}

pub struct UserFile {
    pub path: PathBuf,
    pub language: SourceLanguage,
    pub technique: Technique,
    pub has_header: bool,
    pub names: UserNames,
    /// The code, with the user's includes inlined.
    pub text: String,
    /// `text` with `#line` directives, so that compiler messages name the right file and line.
    pub marked_text: String,
}

/// Inlines includes into the texts of a [`UserFile`].
struct Inliner<'a> {
    file: &'a mut UserFile,
    /// It keeps the include guards of one stage's files apart.
    kind: Kind,
    /// The canonical paths of the files that are being read, the outermost first.
    include_stack: Vec<PathBuf>,
    /// The files that have `#pragma once`, which glslc does not support. Each gets an include guard
    /// with its index here.
    guarded: Vec<PathBuf>,
    /// Those of them that were included outside any `#if`, and so need never be inlined again.
    included_once: Vec<PathBuf>,
    /// How many of the user's `#if` directives are open.
    open_conditions: usize,
    line_count: usize,
}

fn read_text(path: &Path) -> Result<String> {
    Ok(encoding_rs::UTF_8.decode(&files::read(path)?).0.into_owned())
}

/// Splits a comment-free line into its preprocessor directive and the rest, if it has one.
pub fn parse_directive(line: &str) -> Option<(&str, &str)> {
    let text = line.trim().strip_prefix('#')?.trim_start();
    let word_length = text.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(text.len());
    let (word, rest) = text.split_at(word_length);
    Some((word, rest.trim()))
}

impl UserFile {
    pub fn read(path: &Path, kind: Kind) -> Result<Self> {
        let text = read_text(path)?;
        let header = Technique::read(&text).in_file(path)?;
        let mut file = Self {
            path: path.to_owned(),
            language: SourceLanguage::of(path),
            has_header: header.is_some(),
            technique: header.unwrap_or_default(),
            names: UserNames::default(),
            text: String::new(),
            marked_text: String::new(),
        };
        Inliner::new(&mut file, kind).inline(path, &text)?;
        file.find_names();

        if !file.has_header {
            file.assume_header(kind)?;
            if file.language == SourceLanguage::Glsl {
                file.add_implicit_include();
            }
        } else if file.technique.kind != kind {
            let stated = file.technique.kind.name();
            let cause = format!("its header starts with @{stated}; give it as --custom-{stated}");
            return Err(Error::file(path, cause));
        }
        Ok(file)
    }

    /// The same technique, with this GLSL as its code.
    pub fn with_glsl(&self, glsl: String) -> Self {
        let mut file = Self {
            path: self.path.clone(),
            language: SourceLanguage::Glsl,
            technique: self.technique.clone(),
            has_header: self.has_header,
            names: UserNames::default(),
            marked_text: glsl.clone(),
            text: glsl,
        };
        file.find_names();
        file
    }

    fn find_names(&mut self) {
        let code = names::without_comments(&self.text);
        self.names.declared = names::declared(&code);
        self.names.used = names::used(&code);
        self.names.macros = names::macros(&code);
        self.names.called = names::called(&code);
    }

    fn assume_header(&mut self, kind: Kind) -> Result<()> {
        let has_tangents = self.names.macros.contains("RELIEVO_VERTEX_TANGENTS");
        self.technique = Technique::plain(kind, has_tangents);
        let function = &self.technique.call.function;
        if !self.names.used.contains(function) {
            let cause = format!(
                "it has no header, and does not define {function}; see `relievo bench --help`"
            );
            return Err(Error::file(&self.path, cause));
        }
        Ok(())
    }

    fn add_implicit_include(&mut self) {
        let names = &mut self.names;
        let is_needed = IMPLICIT_FUNCTIONS
            .iter()
            .any(|&function| names.used.contains(function) && !names.declared.contains(function));
        if is_needed && names.includes.insert(IMPLICIT_INCLUDE.into()) {
            let line = format!("#include \"{IMPLICIT_INCLUDE}\"\n");
            self.text.insert_str(0, &line);
            self.marked_text.insert_str(0, &line);
        }
    }
}

impl<'a> Inliner<'a> {
    fn new(file: &'a mut UserFile, kind: Kind) -> Self {
        Self {
            file,
            kind,
            include_stack: Vec::new(),
            guarded: Vec::new(),
            included_once: Vec::new(),
            open_conditions: 0,
            line_count: 0,
        }
    }

    fn add(&mut self, line: &str) {
        let _ = writeln!(self.file.text, "{line}");
        let _ = writeln!(self.file.marked_text, "{line}");
    }

    /// Tells the compiler which file and line come next.
    fn mark(&mut self, path: &Path, line: usize) {
        let name = path.to_string_lossy().replace('\\', "/").replace(['"', '\n'], "_");
        let _ = writeln!(self.file.marked_text, "#line {line} \"{name}\"");
    }

    fn inline(&mut self, path: &Path, text: &str) -> Result<()> {
        self.line_count += text.lines().count();
        if self.line_count > MAX_LINES || self.include_stack.len() > MAX_INCLUDE_DEPTH {
            let cause = format!(
                "with its includes it has over {MAX_LINES} lines, \
                 or they are nested over {MAX_INCLUDE_DEPTH} deep"
            );
            return Err(Error::file(&self.file.path, cause));
        }
        self.include_stack.push(path.canonicalize().in_file(path)?);
        self.mark(path, 1);
        let conditions_before = self.open_conditions;
        let mut has_guard = false;
        let code = names::without_comments(text);
        let code_lines = code.lines().chain(iter::repeat(""));
        for ((line, code), number) in text.lines().zip(code_lines).zip(1..) {
            let directive = parse_directive(code);
            match directive {
                Some(("if" | "ifdef" | "ifndef", _)) => self.open_conditions += 1,
                Some(("endif", _)) => self.open_conditions = self.open_conditions.saturating_sub(1),
                _ => {}
            }
            match directive {
                // The stage already has a `#version`.
                Some(("version", _)) => self.add(""),
                Some(("pragma", "once")) => {
                    if self.open_conditions == conditions_before && !has_guard {
                        self.open_guard();
                        has_guard = true;
                    }
                    self.mark(path, number + 1);
                }
                Some(("include", name)) => {
                    self.include(path, name.trim_matches(['"', '<', '>']), line)?;
                    self.mark(path, number + 1);
                }
                // The preprocessor skips a `#line` in an inactive branch, so another must follow.
                Some(("else" | "elif" | "endif", _)) if !line.contains(['\\', '*']) => {
                    self.add(line);
                    self.mark(path, number + 1);
                }
                _ => self.add(line),
            }
        }
        if has_guard {
            self.add("#endif");
        }
        self.include_stack.pop();
        Ok(())
    }

    /// Starts the include guard of the file that is being read. Skipping the file is not enough,
    /// since its first inclusion may lie in a branch that is not taken.
    fn open_guard(&mut self) {
        let path = self.include_stack.last().cloned().unwrap_or_default();
        if self.open_conditions == 0 {
            self.included_once.push(path.clone());
        }
        let index = self.guarded.iter().position(|known| *known == path).unwrap_or_else(|| {
            self.guarded.push(path);
            self.guarded.len() - 1
        });
        let name = format!("RELIEVO_ONCE_{:?}_{index}", self.kind);
        self.add(&format!("#ifndef {name}\n#define {name}"));
    }

    /// Whether a file has `#pragma once` or includes itself. In the second case it must have an
    /// include guard, which would skip it too.
    fn must_skip(&self, path: &Path) -> bool {
        path.canonicalize().is_ok_and(|path| {
            self.include_stack.contains(&path) || self.included_once.contains(&path)
        })
    }

    /// Searches the including file's folder, the first file's folder, and then the library. An
    /// include that is not found is kept, since it is an error only in an active branch.
    fn include(&mut self, includer: &Path, name: &str, line: &str) -> Result<()> {
        let candidates = [includer, &self.file.path].map(|file| file.with_file_name("").join(name));
        for candidate in &candidates {
            files::note(candidate);
        }
        let on_disk = candidates.iter().find(|candidate| candidate.is_file());
        let in_library = library()
            .iter()
            .find(|file| file.name == name.trim_start_matches("../lib/"))
            .filter(|_| self.file.language == SourceLanguage::Glsl);
        match (on_disk, in_library) {
            (Some(path), _) if self.must_skip(path) => self.add(""),
            (Some(path), _) => self.inline(path, &read_text(path)?)?,
            (None, Some(file)) => {
                self.file.names.includes.insert(file.name.into());
                self.add(&format!("#include \"{}\"", file.name));
            }
            (None, None) => self.add(line),
        }
        Ok(())
    }
}
