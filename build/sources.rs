//! Reads a folder of GLSL files, both for the build's use and for embedding in the crate.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use crate::Result;
use crate::shader::assemble::Source;

pub struct Sources {
    /// Sorted by name. They are leaked, since the assembler expects embedded, static text.
    pub files: &'static [Source],
    /// The Rust code of a static that embeds the same files.
    pub table: String,
}

impl Sources {
    pub fn read(folder: &Path, table_name: &str) -> Result<Self> {
        let mut paths = Vec::new();
        for entry in fs::read_dir(folder)? {
            paths.push(entry?.path());
        }
        paths.sort();

        let mut files = Vec::new();
        let mut table = format!("pub static {table_name}: &[Source] = &[\n");
        for path in paths {
            let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
            if is_stray(&name) {
                continue;
            }
            writeln!(table, "Source {{ name: {name:?}, text: include_str!({path:?}) }},")?;
            files.push(Source { name: name.leak(), text: fs::read_to_string(&path)?.leak() });
        }
        table += "];\n";
        Ok(Self { files: files.leak(), table })
    }
}

/// Whether an editor or a file manager left this file behind.
fn is_stray(name: &str) -> bool {
    name.starts_with(['.', '#']) || name.ends_with('~')
}
