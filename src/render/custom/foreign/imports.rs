//! The Slang modules that a file imports. slangc compiles them, but relievo must know which names
//! they use, and reload when they change.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::files;
use crate::shader::names;
use crate::shader::user::UserFile;

/// Every identifier in the modules that the file imports, directly or not.
pub fn names_in_imports(file: &UserFile) -> BTreeSet<String> {
    let root = file.path.with_file_name("");
    let mut used = BTreeSet::new();
    let mut seen = BTreeSet::new();
    let mut pending = imported_paths(&file.text, &[&root]);
    while let Some(path) = pending.pop() {
        // A module that is not found is slangc's to report.
        if let Ok(bytes) = files::read(&path)
            && seen.insert(path.canonicalize().unwrap_or_default())
        {
            let text = String::from_utf8_lossy(&bytes);
            used.extend(names::used(&names::without_comments(&text)));
            pending.extend(imported_paths(&text, &[files::folder_of(&path), &root]));
        }
    }
    used
}

/// Each path that an import could mean. Slang reads `a.b_c` as `a/b_c.slang` or `a/b-c.slang`.
fn imported_paths(text: &str, folders: &[&Path]) -> Vec<PathBuf> {
    let mut paths = Vec::new();
    for line in names::without_comments(text).lines() {
        let statement = line.trim().trim_start_matches("__exported").trim_start();
        let Some(module) = statement.strip_prefix("import ") else { continue };
        let module = module.trim_end_matches(';').trim().trim_matches('"');
        let name = module.trim_end_matches(".slang").replace('.', "/");
        for spelling in [name.replace('_', "-"), name] {
            paths.extend(folders.iter().map(|folder| folder.join(format!("{spelling}.slang"))));
        }
    }
    paths
}
