//! The SPIR-V modules and GLSL sources that `build.rs` put in the binary.

struct Module {
    name: &'static str,
    bytes: &'static [u8],
}

/// One GLSL file.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Source {
    /// The file's name.
    pub name: &'static str,
    /// Its contents.
    pub text: &'static str,
}

include!(concat!(env!("OUT_DIR"), "/shaders.rs"));

/// The GLSL library that the renderer runs: one technique a file, with no bindings or includes.
pub fn library() -> &'static [Source] {
    LIBRARY
}

pub(crate) fn stages() -> &'static [Source] {
    STAGES
}

pub(crate) fn module(name: &str) -> &'static [u8] {
    let module = MODULES.iter().find(|module| module.name == name);
    module.expect("build.rs compiles every stage of every built-in frame").bytes
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    use spirv::Op;

    use super::{MODULES, module};
    use crate::render::spirv::{Module, reads};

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
        assert_eq!(MODULES.len(), 16 * 5 + 8);
        for module in MODULES {
            let counting = module
                .name
                .ends_with("surface.frag")
                .then(|| reads::instrument(module.bytes).unwrap());
            for spirv in counting.as_deref().into_iter().chain([module.bytes]) {
                run_on(spirv, "spirv-val", &["--target-env", "vulkan1.3"]);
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
