//! Compiles the plain GLSL of `examples/three_tbn`, so that the example needs no compiler to run.

use std::fs;
use std::path::Path;

use shaderc::{CompileOptions, Compiler, ResolvedInclude, ShaderKind};

use crate::Result;

const SHADERS: &str = "examples/three_tbn/shaders";

pub fn compile(root: &Path, out: &Path) -> Result<()> {
    println!("cargo::rerun-if-changed={SHADERS}");
    let folder = root.join(SHADERS);
    let out = out.join("three_tbn");
    fs::create_dir_all(&out)?;

    let compiler = Compiler::new()?;
    let mut options = CompileOptions::new()?;
    options.set_warnings_as_errors();
    options.set_include_callback(|name, _, _, _| {
        let content = fs::read_to_string(folder.join(name)).map_err(|cause| cause.to_string())?;
        Ok(ResolvedInclude { resolved_name: name.into(), content })
    });
    for entry in fs::read_dir(&folder)? {
        let path = entry?.path();
        let kind = match path.extension().and_then(|extension| extension.to_str()) {
            Some("vert") => ShaderKind::Vertex,
            Some("geom") => ShaderKind::Geometry,
            Some("frag") => ShaderKind::Fragment,
            _ => continue,
        };
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let text = fs::read_to_string(&path)?;
        let module = compiler.compile_into_spirv(&text, kind, &name, "main", Some(&options))?;
        fs::write(out.join(format!("{name}.spv")), module.as_binary_u8())?;
    }
    Ok(())
}
