//! Reads the headers of `shaders/lib`, writes the `Frame` and `Parallax` enums from them, and
//! compiles every built-in frame's stages to SPIR-V for embedding. The Intel shim has a step of its own.
#![allow(dead_code, reason = "the library uses the rest of the modules that are shared with it")]

use std::collections::BTreeMap;
use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, process, thread};

#[path = "build/intel_shim.rs"]
mod intel_shim;

#[path = "build/tables.rs"]
mod table_types;

#[path = "src/limits.rs"]
mod limits;

#[path = "src/tables/mod.rs"]
mod tables;

#[path = "src/mode"]
mod mode {
    mod choice;
    mod table;
    pub use choice::Choice;
    pub(crate) use choice::{choices, place_of};
    pub(crate) use table::*;
}

#[path = "src/shader"]
mod shader {
    mod arguments;
    pub mod assemble;
    mod calls;
    mod constants;
    mod es;
    pub mod header;
    mod interface;
    mod isolate;
    mod link;
    mod names;
    pub mod program;
    mod template;
}

use shader::assemble::{Assembler, Source};
use shader::header::{Kind, Technique};
use shader::program::{Code, Dialect, Program, Stage};

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

/// The stages that are the same for every frame.
const PLAIN: [&str; 8] = [
    "lines.vert",
    "lines.frag",
    "screen.vert",
    "compose.frag",
    "floor.vert",
    "floor.frag",
    "control.vert",
    "control.frag",
];

/// A variant of `Frame` or `Parallax`.
struct Row<'a> {
    order: u32,
    name: &'a str,
    summary: &'a str,
}

/// The variants that have no shader file.
fn rows_without_files(kind: Kind) -> Vec<Row<'static>> {
    match kind {
        Kind::Frame => vec![Row {
            order: 16,
            name: "custom",
            summary: "Your own function, from --custom-frame",
        }],
        Kind::Parallax => vec![
            Row { order: 0, name: "none", summary: "The texture stays flat on the mesh" },
            Row {
                order: 9,
                name: "mesh",
                summary: "No faking: the height field as a finely divided mesh",
            },
            Row { order: 10, name: "custom", summary: "Your own function, from --custom-parallax" },
            Row {
                order: 13,
                name: "shell",
                summary: "Trace the ray through a prism on each triangle: right outlines and depth",
            },
        ],
    }
}

fn main() {
    println!("cargo::rerun-if-changed=shaders");
    if let Err(error) = build() {
        eprintln!("{error}");
        process::exit(1);
    }
}

fn build() -> Result<()> {
    let (out, root) =
        (PathBuf::from(env::var("OUT_DIR")?), PathBuf::from(env::var("CARGO_MANIFEST_DIR")?));
    intel_shim::build(&root, &out)?;
    table_types::write(&out)?;
    let mut listing = String::new();
    let library = read_sources(&root.join("shaders/lib"), "LIBRARY", &mut listing)?;
    let assembler = Assembler::new(
        read_sources(&root.join("shaders/stages"), "TEMPLATES", &mut listing)?,
        library,
    )?;
    let enums = [
        declare_enum(&assembler, Kind::Frame, "Where the tangent frame comes from.")?,
        declare_enum(
            &assembler,
            Kind::Parallax,
            "How the texture coordinate follows the height map.",
        )?,
    ];
    fs::write(out.join("techniques.rs"), enums.concat())?;

    // Many stages come out the same for several frames. Each text is compiled once, under its first name.
    let mut first_names = BTreeMap::new();
    listing += "pub static MODULES: &[EmbeddedSpirv] = &[\n";
    for (name, text) in stages(&assembler)? {
        let module = out.join(format!("{}.spv", first_names.entry(text).or_insert(name.clone())));
        writeln!(
            listing,
            "EmbeddedSpirv {{ name: {name:?}, bytes: include_bytes!({module:?}) }},"
        )?;
    }
    let texts: Vec<_> = first_names.into_iter().map(|(text, name)| (name, text)).collect();
    compile_all(&texts, &out, library)?;
    Ok(fs::write(out.join("shaders.rs"), listing + "];\n")?)
}

/// The name and the text of every module.
fn stages(assembler: &Assembler) -> Result<Vec<(String, String)>> {
    let of_frame = |(place, frame): (usize, &Technique)| -> Result<Vec<_>> {
        let parallaxes = assembler.built_ins(Kind::Parallax).map(Code::built_in).collect();
        let mut program = Program {
            frame: Code::built_in(frame),
            parallaxes,
            constants: None,
            half: false,
            dialect: Dialect::Vulkan,
        };
        let mut texts = Vec::new();
        for name in PLAIN.into_iter().filter(|_| place == 0) {
            let stage = if name.ends_with(".vert") { Stage::Vertex } else { Stage::PLAIN_FRAGMENT };
            texts.push((name.to_owned(), assembler.template(name, stage, &program)?.text));
        }
        for stage in Stage::ALL.into_iter().filter(|stage| stage.suits(frame)) {
            for half in [false, true].into_iter().filter(|&half| !half || stage.has_half_form()) {
                program.half = half;
                texts.push((
                    stage.module_name(&frame.name, half),
                    assembler.stage(stage, &program)?.text,
                ));
            }
        }
        Ok(texts)
    };
    let frames: Vec<_> = assembler.built_ins(Kind::Frame).enumerate().collect();
    Ok(in_parallel(&frames, |&frame| of_frame(frame))?.concat())
}

fn in_parallel<T: Sync, R: Send>(
    items: &[T],
    work: impl Fn(&T) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    let work = &work;
    let share = items.len().div_ceil(thread::available_parallelism().map_or(1, usize::from));
    thread::scope(|scope| {
        let start =
            |items| scope.spawn(move || <[T]>::iter(items).map(work).collect::<Result<Vec<_>>>());
        let mut all = Vec::new();
        for thread in items.chunks(share).map(start).collect::<Vec<_>>() {
            all.extend(thread.join().map_err(|_| "a thread panicked")??);
        }
        Ok(all)
    })
}

/// Writes each named text, and its module beside it, since the compiler's messages refer to its lines.
fn compile_all(texts: &[(String, String)], out: &Path, library: &[Source]) -> Result<()> {
    let compiler = shaderc::Compiler::new()?;
    let write = |(name, text): &(String, String)| {
        fs::write(out.join(name), text)?;
        let module = compile(&compiler, &out.join(name), text, library)?;
        Ok(fs::write(out.join(format!("{name}.spv")), module)?)
    };
    in_parallel(texts, write).map(drop)
}

/// Reads a folder's files, and adds a table that embeds them to the listing.
fn read_sources(folder: &Path, table: &str, listing: &mut String) -> Result<&'static [Source]> {
    let mut paths =
        fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    // Editors and file managers leave files of their own.
    paths.retain(|path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        !name.starts_with(['.', '#']) && !name.ends_with('~')
    });
    paths.sort();
    let mut sources = Vec::new();
    writeln!(listing, "pub static {table}: &[Source] = &[")?;
    for path in paths {
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned().leak();
        writeln!(listing, "Source {{ name: {name:?}, text: include_str!({path:?}) }},")?;
        sources.push(Source { name, text: fs::read_to_string(&path)?.leak() });
    }
    writeln!(listing, "];")?;
    Ok(sources.leak())
}

/// The variants keep their numbers from release to release, since each file gives its own.
fn declare_enum(assembler: &Assembler, kind: Kind, doc: &str) -> Result<String> {
    let mut rows = rows_without_files(kind);
    for technique in assembler.built_ins(kind) {
        rows.push(Row {
            order: technique.order.unwrap_or(u32::MAX),
            name: &technique.name,
            summary: &technique.summary,
        });
    }
    rows.sort_by_key(|row| row.order);
    let mut text = format!("choices! {{\n/// {doc}\npub {kind:?} {{\n");
    for (Row { order, name, summary }, expected) in rows.iter().zip(0..) {
        if *order != expected || summary.is_empty() {
            return Err(format!(
                "the header of {name} needs a @summary, and the next free @order: {expected}"
            )
            .into());
        }
        writeln!(text, "{} {name:?} {summary:?},", table_types::camel_case(name))?;
    }
    Ok(text + "}\n}\n")
}

/// Modules are left unoptimised. The driver optimises after specialization, and a user's shader,
/// compiled later by glslc, must reach it in the same state for the comparison to be fair.
fn compile(
    compiler: &shaderc::Compiler,
    path: &Path,
    text: &str,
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
        compiler.compile_into_spirv(text, kind, &path.to_string_lossy(), "main", Some(&options))?;
    Ok(module.as_binary_u8().to_vec())
}
