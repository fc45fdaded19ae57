//! Translates a user's HLSL, WGSL or Slang to GLSL, which then takes the same path as any other
//! user's file.
//!
//! Each function that the header names is translated by itself:
//!
//! 1. `signature` finds its types, from what relievo passes to it.
//! 2. `interface` lays its values out as the inputs and outputs of a fragment shader.
//! 3. `hlsl` or `wgsl` appends such a shader to the user's code, and has it written as GLSL.
//! 4. `function` turns that shader's `main` back into a function.

mod function;
mod hlsl;
mod imports;
mod interface;
mod preprocess;
mod signature;
mod wgsl;

use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::shader::library::library;
use crate::shader::program::{Macro, UserSampler};
use crate::shader::user::{SourceLanguage, UserFile};
use crate::suggest::did_you_mean;
pub use imports::names_in_imports;
use interface::{CALL_FILE, Interface, Unit};

/// GLSL that defines each function that the file's header names.
pub fn to_glsl(file: &UserFile, samplers: &[UserSampler], macros: &[Macro]) -> Result<String> {
    let translate = |(index, signature)| {
        let interface = Interface::new(signature);
        let unit = Unit { file, samplers, macros, interface: &interface };
        let shader = match file.language {
            SourceLanguage::Wgsl => wgsl::to_glsl(&unit),
            _ => hlsl::to_glsl(&unit).map_err(|error| with_path(file, error))?,
        };
        let shader = shader.map_err(|messages| compile_failure(&unit, &messages))?;
        function::from_shader(&shader, &unit, index).map_err(|cause| Error::file(&file.path, cause))
    };
    check_called_functions(file)?;
    let signatures = signature::all(file, samplers);
    let functions: Vec<_> = signatures.into_par_iter().enumerate().map(translate).collect();
    functions.into_iter().collect()
}

/// Rejects a header that calls a function which neither the file nor the library has.
fn check_called_functions(file: &UserFile) -> Result<()> {
    let is_in_library =
        |name: &String| library().iter().any(|source| source.text.contains(&format!(" {name}(")));
    for name in file.technique.calls().map(|call| &call.function) {
        if !file.names.used.contains(name) && !is_in_library(name) {
            let hint = did_you_mean(name, &file.names.called);
            let cause = format!("its header calls {name}, which it does not define{hint}");
            return Err(Error::file(&file.path, cause));
        }
    }
    Ok(())
}

/// Says which file needs the compiler that is missing.
fn with_path(file: &UserFile, error: Error) -> Error {
    match error {
        Error::Unsupported(cause) => {
            Error::Unsupported(format!("{}: {cause}", file.path.display()))
        }
        other => other,
    }
}

fn compile_failure(unit: &Unit, messages: &str) -> Error {
    let mut cause = String::from("it does not compile");
    for Macro { name, value } in unit.macros {
        cause += &format!(" with {name}={value}");
    }
    cause += &format!(":\n{}", messages.trim_end());
    if messages.contains(CALL_FILE) {
        cause += &format!("\nrelievo calls it as: {}", unit.expected_signature());
    }
    Error::file(&unit.file.path, cause)
}
