//! Compiles `src/gpu/intel_shim` to a shared library, which the crate embeds.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use crate::Result;

const SOURCE_FOLDER: &str = "src/gpu/intel_shim";

/// Writes `intel_shim.so` to `out`. The file is empty if the shim is not needed or cannot be built.
pub fn build(root: &Path, out: &Path) -> Result<()> {
    println!("cargo::rerun-if-changed={SOURCE_FOLDER}");
    let library = out.join("intel_shim.so");
    fs::write(&library, [])?;
    let is_linux = env::var("CARGO_CFG_TARGET_OS")? == "linux";
    let has_cli = env::var_os("CARGO_FEATURE_CLI").is_some();
    if !is_linux || !has_cli {
        return Ok(());
    }
    if let Err(error) = compile(&root.join(SOURCE_FOLDER).join("mod.rs"), &library) {
        println!("cargo::warning=the Intel shim was not built, so --gpu will lack tgl and dg2:");
        for line in error.to_string().lines() {
            println!("cargo::warning={line}");
        }
        fs::write(&library, [])?;
    }
    Ok(())
}

fn compile(source: &Path, library: &Path) -> Result<()> {
    let mut rustc = Command::new(env::var_os("RUSTC").ok_or("cargo did not set RUSTC")?);
    rustc.args(["--edition=2024", "--crate-type=cdylib", "--crate-name=intel_shim"]);
    rustc.args(["-Copt-level=s", "-Cpanic=abort", "-Cstrip=symbols"]);
    rustc.arg("--target").arg(env::var("TARGET")?);
    if let Ok(linker) = env::var("RUSTC_LINKER") {
        rustc.arg(format!("-Clinker={linker}"));
    }
    let output = rustc.arg(source).arg("-o").arg(library).output()?;
    // For a target that has no shared libraries, rustc only warns, and writes nothing.
    if !output.status.success() || fs::metadata(library)?.len() == 0 {
        let log = String::from_utf8_lossy(&output.stderr);
        return Err(format!("rustc ended with {}\n{log}", output.status).into());
    }
    Ok(())
}
