//! The SPIR-V of each stage: built in, or compiled from a user's files and checked.

use std::collections::hash_map::{Entry, HashMap};

use super::abilities::Abilities;
use super::custom::ShaderKey;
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
    /// These come before the embedded ones, which is how a test draws with an exported kit.
    pub compiled: HashMap<(ShaderKey, Stage), Vec<u8>>,
}

impl Modules {
    /// Compiles each of the user's files with each value of its macros.
    pub fn new(abilities: &Abilities) -> Result<Self> {
        let (custom, plain, mut modules) = (&abilities.custom, Mode::default(), Self::default());
        let alone = [
            (Kind::Frame, Mode { frame: Frame::Custom, ..plain }),
            (Kind::Parallax, Mode { parallax: Parallax::Custom, ..plain }),
        ];
        for (_, mode) in alone.into_iter().filter(|(kind, _)| !custom.files(*kind).is_empty()) {
            for mode in custom.expand(&[mode])? {
                if !abilities.lacks_float16(custom.key(&mode)) {
                    modules.get(abilities, custom.key(&mode), Stage::PLAIN_FRAGMENT)?;
                }
            }
        }
        Ok(modules)
    }

    pub fn get(&mut self, abilities: &Abilities, key: ShaderKey, stage: Stage) -> Result<&[u8]> {
        let is_embedded = key.is_built_in() || (key.frame != Frame::Custom && !stage.is_fragment());
        Ok(match self.compiled.entry((key, stage)) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(_) if is_embedded => {
                library::module(&stage.module_name(key.frame.name(), key.half))
            }
            Entry::Vacant(place) => place.insert(compile(abilities, key, stage)?),
        })
    }
}

fn compile(abilities: &Abilities, key: ShaderKey, stage: Stage) -> Result<Vec<u8>> {
    let custom = &abilities.custom;
    let assembly = ASSEMBLER.stage(stage, &custom.program(key, None)?).map_err(Error::Failed)?;
    let sources = glslc::sources(stage, &assembly, custom, key, |file| &file.marked_text);
    let paths: Vec<_> = custom.files_of(key).map(|file| file.source.path.as_path()).collect();
    let blame = |cause: String| {
        let cause =
            Kind::ALL.iter().fold(cause, |cause, &kind| cause.replace(&isolate::prefix(kind), ""));
        let named = paths
            .iter()
            .find(|path| cause.contains(&*path.file_name().unwrap_or_default().to_string_lossy()));
        Error::file(named.or(paths.last()).copied().unwrap_or("".as_ref()), cause)
    };
    let module = glslc::compile(&sources)?.map_err(|log| {
        let macros =
            custom.macros(key).into_iter().map(|own| format!(" with {}={}", own.name, own.value));
        let is_in_stage = log.starts_with(stage.file());
        let hint = if is_in_stage {
            " against the signature in its header or in `relievo bench --help`"
        } else {
            ""
        };
        blame(format!(
            "it does not compile{}{hint}:\n{}",
            macros.collect::<String>(),
            log.trim_end()
        ))
    })?;
    check(&Module::parse(&module)?, &assembly, &abilities.device.adapter, stage).map_err(blame)?;
    Ok(module)
}

/// A driver may crash on a module that asks for what it was not given.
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
    let is_allowed = |capability: &Result<_, _>| {
        capability.is_ok_and(|known| adapter.allows(known, stage.is_fragment()))
    };
    module.capabilities().find(|capability| !is_allowed(capability)).map_or(Ok(()), |lacking| {
        let name = lacking.map_or_else(|number| number.to_string(), |known| format!("{known:?}"));
        Err(format!(
            "it needs the SPIR-V capability {name}, which relievo does not have on {}",
            adapter.name
        ))
    })
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    use spirv::Op;

    use crate::mode::{Choice, Frame};
    use crate::render::spirv::{Module, reads};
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
            let counting = module
                .name
                .ends_with("surface.frag")
                .then(|| reads::instrument(module.bytes).unwrap());
            for spirv in counting.as_deref().into_iter().chain([module.bytes]) {
                run_on(spirv, "spirv-val", &["--target-env", "vulkan1.3"]);
            }
        }
    }

    #[test]
    fn no_shading_pass_of_the_visibility_pipeline_asks_its_neighbours() {
        let takes = |name: &str| {
            let modules = MODULES.iter().filter(|module| module.name.ends_with(name));
            Vec::from_iter(
                modules.map(|module| Module::parse(module.bytes).unwrap().takes_derivatives()),
            )
        };
        let shading = takes("visibility.surface.frag");
        assert!(shading.len() > 20 && !shading.contains(&true));
        assert_eq!(takes("cotangent.surface.frag"), [true]);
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
