//! Compiles the GLSL in `shaders/` to SPIR-V and lists modules and sources for embedding.

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, process};

#[allow(dead_code, reason = "the library uses the rest of the table")]
#[path = "src/mode"]
mod mode {
    pub mod constants;
    pub mod table;
    pub mod wiring;
    pub use table::Choice;
}

use mode::Choice;
use mode::table::Frame;
use mode::wiring::{HEADER, Stage};

const STAGES: &str = "shaders/stages";
/// Pairs of a vertex and a fragment stage that are the same for every frame.
const PLAIN: [&str; 4] = ["lines", "compose", "floor", "control"];

fn main() {
    println!("cargo::rerun-if-changed=shaders");
    if let Err(error) = build() {
        eprintln!("{error}");
        process::exit(1);
    }
}

fn build() -> Result<(), Box<dyn Error>> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let compiler = shaderc::Compiler::new()?;
    let mut listing = String::from("static MODULES: &[Module] = &[\n");
    let mut emit = |name: &str, file: &str, header: &str| -> Result<(), Box<dyn Error>> {
        let path = out.join(format!("{name}.spv"));
        fs::write(&path, compile(&compiler, file, header)?)?;
        Ok(writeln!(listing, "Module {{ name: {name:?}, bytes: include_bytes!({path:?}) }},")?)
    };
    for frame in Frame::ALL.iter().filter(|&&frame| frame != Frame::Custom) {
        for stage in
            [Stage::Vertex, Stage::Feed, Stage::Geometry, Stage::Fragment, Stage::TracedFragment]
        {
            let wiring = frame.wiring();
            emit(&wiring.module_name(stage), stage.file(), &wiring.header(stage))?;
        }
    }
    for file in PLAIN.iter().flat_map(|name| [format!("{name}.vert"), format!("{name}.frag")]) {
        emit(&file, &file, "")?;
    }
    listing += "];\n";
    list_sources(&mut listing, "LIBRARY", "shaders/lib")?;
    list_sources(&mut listing, "STAGES", STAGES)?;
    Ok(fs::write(out.join("shaders.rs"), listing)?)
}

fn list_sources(listing: &mut String, table: &str, folder: &str) -> Result<(), Box<dyn Error>> {
    let folder = Path::new(&env::var("CARGO_MANIFEST_DIR")?).join(folder);
    let mut paths =
        fs::read_dir(folder)?.map(|e| Ok(e?.path())).collect::<std::io::Result<Vec<_>>>()?;
    paths.sort();
    writeln!(listing, "static {table}: &[Source] = &[")?;
    for path in paths {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        writeln!(listing, "Source {{ name: {name:?}, text: include_str!({path:?}) }},")?;
    }
    Ok(writeln!(listing, "];")?)
}

/// Modules are left unoptimised. The driver optimises after specialization, and a user's shader,
/// compiled later by glslc, must reach it in the same state for the comparison to be fair.
fn compile(
    compiler: &shaderc::Compiler,
    file: &str,
    header: &str,
) -> Result<Vec<u8>, Box<dyn Error>> {
    let mut options = shaderc::CompileOptions::new()?;
    options.set_target_env(shaderc::TargetEnv::Vulkan, shaderc::EnvVersion::Vulkan1_1 as u32);
    options.set_warnings_as_errors();
    options.set_include_callback(|name, _, includer, _| {
        let path = Path::new(includer).with_file_name(name);
        let content = match name {
            HEADER => header.to_owned(),
            _ => {
                fs::read_to_string(&path).map_err(|cause| format!("{}: {cause}", path.display()))?
            }
        };
        let resolved_name = path.to_string_lossy().replace("stages/../", "");
        Ok(shaderc::ResolvedInclude { resolved_name, content })
    });
    let kind = match file.rsplit('.').next() {
        Some("vert") => shaderc::ShaderKind::Vertex,
        Some("geom") => shaderc::ShaderKind::Geometry,
        _ => shaderc::ShaderKind::Fragment,
    };
    let path = format!("{STAGES}/{file}");
    let source = fs::read_to_string(&path)?;
    let module = compiler.compile_into_spirv(&source, kind, &path, "main", Some(&options))?;
    Ok(module.as_binary_u8().to_vec())
}
