//! The SPIR-V of each stage: built in, or compiled from a user's files and checked.

use std::collections::hash_map::{Entry, HashMap};
use std::path::Path;

use super::abilities::Abilities;
use super::custom::{CustomShaders, ShaderKey};
use super::glslc;
use super::spirv::Module;
use crate::error::{Error, Result};
use crate::gpu::Adapter;
use crate::mode::{Choice, Frame, Mode, Parallax};
use crate::shader::assemble::Assembly;
use crate::shader::header::Kind;
use crate::shader::isolate;
use crate::shader::library::{self, ASSEMBLER};
use crate::shader::program::Stage;

#[derive(Default)]
pub struct Modules {
    /// These take priority over the embedded modules, so a test can draw with an exported kit.
    pub compiled: HashMap<(ShaderKey, Stage), Vec<u8>>,
}

impl Modules {
    /// Compiles each of the user's files with each value of its macros.
    pub fn new(abilities: &Abilities) -> Result<Self> {
        let custom = &abilities.custom;
        let mut modules = Self::default();
        for &kind in Kind::ALL {
            if custom.files(kind).is_empty() {
                continue;
            }
            let base_mode = match kind {
                Kind::Frame => Mode { frame: Frame::Custom, ..Mode::default() },
                Kind::Parallax => Mode { parallax: Parallax::Custom, ..Mode::default() },
                Kind::Shading => Mode::default(),
            };
            for mode in custom.expand(&[base_mode])? {
                let key = custom.key(&mode);
                if !abilities.lacks_float16(key) {
                    modules.get(abilities, key, Stage::PLAIN_FRAGMENT)?;
                }
            }
        }
        Ok(modules)
    }

    pub fn get(&mut self, abilities: &Abilities, key: ShaderKey, stage: Stage) -> Result<&[u8]> {
        let is_embedded = key.is_built_in() || (key.frame != Frame::Custom && !stage.is_fragment());
        Ok(match self.compiled.entry((key, stage)) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(_) if is_embedded => {
                library::module(&stage.module_name(key.frame.name(), key.half))
            }
            Entry::Vacant(entry) => entry.insert(compile(abilities, key, stage)?),
        })
    }
}

fn compile(abilities: &Abilities, key: ShaderKey, stage: Stage) -> Result<Vec<u8>> {
    let custom = &abilities.custom;
    let assembly = ASSEMBLER.stage(stage, &custom.program(key, None)?).map_err(Error::Failed)?;
    let sources = glslc::sources(stage, &assembly, custom, key, |file| &file.marked_text);
    let spirv = match glslc::compile(&sources)? {
        Ok(spirv) => spirv,
        Err(log) => {
            return Err(user_file_error(custom, key, compile_failure(custom, key, stage, &log)));
        }
    };
    check(&Module::parse(&spirv)?, &assembly, &abilities.device.adapter, stage)
        .map_err(|cause| user_file_error(custom, key, cause))?;
    Ok(spirv)
}

fn compile_failure(custom: &CustomShaders, key: ShaderKey, stage: Stage, log: &str) -> String {
    let mut message = String::from("it does not compile");
    for define in custom.macros(key) {
        message += &format!(" with {}={}", define.name, define.value);
    }
    // An error in the stage itself means that its call does not match the user's function.
    if log.starts_with(stage.file()) {
        message += " against the signature in its header or in `relievo bench --help`";
    }
    format!("{message}:\n{}", log.trim_end())
}

/// An error in the user's file that `cause` names, or else in the last of the key's files.
fn user_file_error(custom: &CustomShaders, key: ShaderKey, mut cause: String) -> Error {
    // The assembler prefixed the user's identifiers. Show them as the user wrote them.
    for &kind in Kind::ALL {
        cause = cause.replace(&isolate::prefix(kind), "");
    }
    let mut culprit = Path::new("");
    for file in custom.files_of(key) {
        culprit = &file.source.path;
        let file_name = culprit.file_name().unwrap_or_default().to_string_lossy();
        if cause.contains(&*file_name) {
            break;
        }
    }
    Error::file(culprit, cause)
}

/// A driver may crash on a module that asks for a resource or capability that it was not given.
fn check(
    module: &Module,
    assembly: &Assembly,
    adapter: &Adapter,
    stage: Stage,
) -> Result<(), String> {
    module.check_resources(&assembly.declared)?;
    if stage.is_visibility() && module.takes_derivatives() {
        return Err(
            "--pipeline visibility has no screen derivatives, and the function that its header \
             names for it calls dFdx or reads a texture without its gradients"
                .into(),
        );
    }
    for capability in module.capabilities() {
        let name = match capability {
            Ok(known) if adapter.allows(known, stage.is_fragment()) => continue,
            Ok(known) => format!("{known:?}"),
            Err(number) => number.to_string(),
        };
        return Err(format!(
            "it needs the SPIR-V capability {name}, which relievo does not have on {}",
            adapter.name
        ));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    use spirv::Op;

    use crate::mode::{Choice, Frame};
    use crate::render::spirv::{Module, samples};
    use crate::shader::library::{MODULES, module};
    use crate::shader::program::Stage;

    fn run_on(spirv: &[u8], program: &str, arguments: &[&str]) -> String {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, spirv).unwrap();
        let output =
            Command::new(program).args(arguments).arg(file.path()).output().expect(program);
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    #[test]
    fn every_module_passes_spirv_val_and_so_does_its_instrumented_form() {
        assert!(MODULES.len() > Frame::ALL.len() * Stage::ALL.len());
        let mut seen = std::collections::HashSet::new();
        for module in MODULES.iter().filter(|module| seen.insert(module.bytes)) {
            let validate =
                |spirv: &[u8]| run_on(spirv, "spirv-val", &["--target-env", "vulkan1.3"]);
            validate(module.bytes);
            if module.name.ends_with("surface.frag") {
                validate(&samples::instrument(module.bytes).unwrap());
            }
        }
    }

    #[test]
    fn no_shading_pass_of_the_visibility_pipeline_takes_derivatives() {
        let takes = |name: &str| {
            let modules = MODULES.iter().filter(|module| module.name.ends_with(name));
            modules
                .map(|module| Module::parse(module.bytes).unwrap().takes_derivatives())
                .collect::<Vec<_>>()
        };
        let shading = takes("visibility.surface.frag");
        assert!(shading.len() > 20 && !shading.contains(&true));
        assert_eq!(takes("cotangent.surface.frag"), [true]);
    }

    /// SPIRV-Cross turns `precise` into calls that Metal may not optimise.
    #[test]
    fn no_module_is_precise() {
        for source in MODULES {
            for instruction in &Module::parse(source.bytes).unwrap().instructions {
                if let (Op::Decorate, [_, decoration]) = instruction.parts() {
                    assert_ne!(
                        *decoration,
                        spirv::Decoration::NoContraction as u32,
                        "{}",
                        source.name
                    );
                }
            }
        }
    }

    /// MoltenVK translates with SPIRV-Cross, which sizes such an array before it is specialized.
    #[test]
    fn no_array_is_sized_by_a_specialization_constant() {
        for source in MODULES {
            let module = Module::parse(source.bytes).unwrap();
            let mut constants = Vec::new();
            for instruction in &module.instructions {
                match instruction.parts() {
                    (Op::Constant, [_, id, ..]) => constants.push(id),
                    (Op::TypeArray, [.., length]) => {
                        assert!(constants.contains(&length), "{}", source.name)
                    }
                    _ => {}
                }
            }
        }
        for stage in ["vertex-light.surface.vert", "vertex-light.surface.frag"] {
            assert!(
                run_on(module(stage), "spirv-cross", &["--msl"]).contains("var_lights_tangent_7")
            );
        }
    }
}
