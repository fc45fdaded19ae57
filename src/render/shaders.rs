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

    #[test]
    fn every_module_passes_spirv_val() {
        let folder = tempfile::tempdir().unwrap();
        assert_eq!(super::MODULES.len(), 16 * 4 + 8);
        for module in super::MODULES {
            let path = folder.path().join(module.name);
            std::fs::write(&path, module.bytes).unwrap();
            let output = Command::new("spirv-val")
                .args(["--target-env", "vulkan1.3"])
                .arg(&path)
                .output()
                .expect("spirv-val");
            assert!(
                output.status.success(),
                "{}: {}",
                module.name,
                String::from_utf8_lossy(&output.stderr)
            );
        }
    }
}
