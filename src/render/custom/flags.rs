//! The flags that select the user's shaders, for the command lines that relievo prints.

use std::collections::BTreeMap;

use super::CustomShaders;
use crate::mode::{Choice, Mode};

impl CustomShaders {
    /// The flags for the files, textures and macro values that these modes use, and no others.
    pub fn flags(&self, modes: &[Mode]) -> Vec<String> {
        let mut flags = Vec::new();
        let mut add = |flag: String| {
            if !flags.contains(&flag) {
                flags.push(flag);
            }
        };
        let mut defines = BTreeMap::<_, Vec<_>>::new();
        for mode in modes {
            let key = self.key(mode);
            for file in self.files_of(key) {
                let kind = file.source.technique.kind.name();
                add(format!("--custom-{kind}={}", file.source.path.display()));
                for texture in &self.request.textures {
                    if file.samplers.iter().any(|sampler| sampler.name == texture.name) {
                        add(format!("--texture={}={}", texture.name, texture.path.display()));
                    }
                }
            }
            if key.has_custom_parallax {
                for convention in &self.request.conventions {
                    add(format!("--custom-convention={}", convention.name()));
                }
            }
            for define in self.macros(key) {
                defines.entry(define.name).or_default().push(define.value);
            }
        }
        for (name, mut values) in defines {
            values.dedup();
            add(format!("--define={name}={}", values.join(",")));
        }
        flags
    }
}
