//! The build script. Each of its jobs is a file in `build/`.
#![allow(dead_code, reason = "the library uses the rest of the modules that are shared with it")]

use std::error::Error;
use std::path::PathBuf;
use std::{env, fs, process};

#[path = "build/examples.rs"]
mod examples;

#[path = "build/intel_shim.rs"]
mod intel_shim;

#[path = "build/parallel.rs"]
mod parallel;

#[path = "build/sources.rs"]
mod sources;

#[path = "build/spirv.rs"]
mod spirv;

#[path = "build/tables.rs"]
mod table_types;

#[path = "build/techniques.rs"]
mod techniques;

// The remaining modules are shared with the library.

#[path = "src/limits.rs"]
mod limits;

#[path = "src/tables/mod.rs"]
mod tables;

#[path = "src/mode"]
mod mode {
    mod choice;
    mod table;
    pub use choice::Choice;
    pub(crate) use choice::{choices, index_of};
    pub(crate) use table::*;
}

#[path = "src/shader"]
mod shader {
    mod arguments;
    pub mod assemble;
    mod calls;
    mod condition;
    mod constants;
    mod es;
    mod expand;
    pub mod header;
    mod interface;
    mod isolate;
    mod link;
    mod names;
    pub mod program;
    mod template;
    mod value_type;
}

use shader::assemble::Assembler;
use sources::Sources;

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

fn main() {
    println!("cargo::rerun-if-changed=shaders");
    if let Err(error) = build() {
        eprintln!("{error}");
        process::exit(1);
    }
}

fn build() -> Result<()> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let root = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?);
    intel_shim::build(&root, &out)?;
    table_types::write(&out)?;
    examples::compile(&root, &out)?;

    let library = Sources::read(&root.join("shaders/lib"), "LIBRARY")?;
    let templates = Sources::read(&root.join("shaders/stages"), "TEMPLATES")?;
    let assembler = Assembler::new(templates.files, library.files)?;
    techniques::write(&assembler, &out)?;

    let module_table = spirv::build(&assembler, library.files, &out)?;
    fs::write(out.join("shaders.rs"), [library.table, templates.table, module_table].concat())?;
    Ok(())
}
