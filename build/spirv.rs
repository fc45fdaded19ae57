//! Assembles every stage of every built-in tangent frame, and compiles it to SPIR-V for embedding.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::fs;
use std::path::Path;

use crate::shader::assemble::{Assembler, Source};
use crate::shader::header::{Kind, Technique};
use crate::shader::program::{Code, Dialect, Program, Stage};
use crate::{Result, parallel};

/// The templates that do not depend on the tangent frame.
const SHARED_TEMPLATES: [&str; 8] = [
    "lines.vert",
    "lines.frag",
    "screen.vert",
    "compose.frag",
    "overhead.vert",
    "overhead.frag",
    "calibration.vert",
    "calibration.frag",
];

struct Shader {
    /// The name that its module is embedded under. The extension gives the stage.
    name: String,
    glsl: String,
}

/// Writes the modules to `out`, and returns the Rust code of a static that embeds them.
pub fn build(assembler: &Assembler, library: &[Source], out: &Path) -> Result<String> {
    // Many stages are identical for several tangent frames. Each distinct text is compiled once,
    // under the first name that it has.
    let mut name_by_glsl = BTreeMap::new();
    let mut table = String::from("pub static MODULES: &[EmbeddedSpirv] = &[\n");
    for Shader { name, glsl } in assemble_all(assembler)? {
        let first_name = name_by_glsl.entry(glsl).or_insert(name.clone());
        let path = out.join(format!("{first_name}.spv"));
        writeln!(table, "EmbeddedSpirv {{ name: {name:?}, bytes: include_bytes!({path:?}) }},")?;
    }
    table += "];\n";

    let distinct: Vec<_> =
        name_by_glsl.into_iter().map(|(glsl, name)| Shader { name, glsl }).collect();
    let compiler = shaderc::Compiler::new()?;
    parallel::map(&distinct, |Shader { name, glsl }| {
        // The GLSL is written too, since the compiler's messages refer to its lines.
        let path = out.join(name);
        fs::write(&path, glsl)?;
        let module = compile(&compiler, &path, glsl, library)?;
        Ok(fs::write(out.join(format!("{name}.spv")), module)?)
    })?;
    Ok(table)
}

fn assemble_all(assembler: &Assembler) -> Result<Vec<Shader>> {
    let frames: Vec<_> = assembler.built_ins(Kind::Frame).collect();
    let any_frame = frames.first().ok_or("shaders/lib has no tangent frame")?;

    let mut shaders = Vec::new();
    for name in SHARED_TEMPLATES {
        let stage = if name.ends_with(".vert") { Stage::Vertex } else { Stage::PLAIN_FRAGMENT };
        let assembly = assembler.template(name, stage, &program(assembler, any_frame))?;
        shaders.push(Shader { name: name.to_owned(), glsl: assembly.text });
    }
    let by_frame = parallel::map(&frames, |frame| assemble_stages(assembler, frame))?;
    shaders.extend(by_frame.into_iter().flatten());
    Ok(shaders)
}

/// Every stage that a tangent frame supports, in each precision.
fn assemble_stages(assembler: &Assembler, frame: &Technique) -> Result<Vec<Shader>> {
    let mut program = program(assembler, frame);
    let mut shaders = Vec::new();
    for stage in Stage::ALL.into_iter().filter(|stage| stage.supports(frame)) {
        for half in [false, true] {
            if half && !stage.has_half_form() {
                continue;
            }
            program.half = half;
            shaders.push(Shader {
                name: stage.module_name(&frame.name, half),
                glsl: assembler.stage(stage, &program)?.text,
            });
        }
    }
    Ok(shaders)
}

/// A program that leaves every choice but the tangent frame to specialization constants.
fn program<'a>(assembler: &'a Assembler, frame: &'a Technique) -> Program<'a> {
    Program {
        frame: Code::built_in(frame),
        parallaxes: assembler.built_ins(Kind::Parallax).map(Code::built_in).collect(),
        shading: None,
        constants: None,
        half: false,
        dialect: Dialect::Vulkan,
    }
}

/// Modules are left unoptimised. The driver optimises after specialization, and a user's shader,
/// compiled later by glslc, must reach it in the same state for the comparison to be fair.
fn compile(
    compiler: &shaderc::Compiler,
    path: &Path,
    glsl: &str,
    library: &[Source],
) -> Result<Vec<u8>> {
    let mut options = shaderc::CompileOptions::new()?;
    options.set_target_env(shaderc::TargetEnv::Vulkan, shaderc::EnvVersion::Vulkan1_1 as u32);
    options.set_warnings_as_errors();
    options.set_include_callback(|name, _, _, _| {
        let file =
            library.iter().find(|file| file.name == name).ok_or("it is not in the library")?;
        Ok(shaderc::ResolvedInclude {
            resolved_name: format!("shaders/lib/{name}"),
            content: file.text.into(),
        })
    });
    let kind = match path.extension().and_then(|extension| extension.to_str()) {
        Some("vert") => shaderc::ShaderKind::Vertex,
        Some("tesc") => shaderc::ShaderKind::TessControl,
        Some("tese") => shaderc::ShaderKind::TessEvaluation,
        Some("geom") => shaderc::ShaderKind::Geometry,
        _ => shaderc::ShaderKind::Fragment,
    };
    let module =
        compiler.compile_into_spirv(glsl, kind, &path.to_string_lossy(), "main", Some(&options))?;
    Ok(module.as_binary_u8().to_vec())
}
