//! What a compiled module asks of the pipeline and of the device.

use std::collections::{BTreeSet, HashMap, HashSet};

use spirv::{Capability, Op, StorageClass};

use super::Module;

/// A variable that something outside the module must provide or take.
struct Resource {
    /// A block with no instance name has its type's name.
    name: String,
    kind: &'static str,
}

impl Module {
    /// A capability that is newer than the `spirv` crate is returned as `Err` with its number.
    pub fn capabilities(&self) -> impl Iterator<Item = Result<Capability, u32>> {
        self.instructions.iter().filter_map(|instruction| match instruction.parts() {
            (Op::Capability, &[number]) => Some(Capability::from_u32(number).ok_or(number)),
            _ => None,
        })
    }

    /// Whether it takes screen-space derivatives, explicitly or to select a mip level.
    pub fn takes_derivatives(&self) -> bool {
        let derivatives = Op::DPdx as u32..=Op::FwidthCoarse as u32;
        let implicit_lod =
            [Op::ImageSampleImplicitLod, Op::ImageSampleProjImplicitLod, Op::ImageQueryLod];
        let mut ops = self.instructions.iter().map(|instruction| instruction.parts().0);
        ops.any(|op| derivatives.contains(&(op as u32)) || implicit_lod.contains(&op))
    }

    /// Rejects any resource that the stage's template has not `declared`.
    pub fn check_resources(&self, declared: &BTreeSet<String>) -> Result<(), String> {
        for Resource { kind, name } in self.resources() {
            if !declared.contains(&name) {
                return Err(format!(
                    "it declares the {kind} '{name}', which the pipeline lacks. Use --texture or \
                     --define, or name what you need in the header's @call"
                ));
            }
        }
        Ok(())
    }

    /// Its inputs, and any other resources that its code refers to, except GLSL's built-ins.
    fn resources(&self) -> Vec<Resource> {
        let names: HashMap<_, _> = self.names().filter(|(_, name)| !name.is_empty()).collect();
        let code = self
            .instructions
            .iter()
            .skip_while(|instruction| instruction.parts().0 != Op::Function);
        let mentioned: HashSet<_> = code.flat_map(|instruction| &instruction.operands).collect();
        let mut pointees = HashMap::new();
        let mut resources = Vec::new();
        for instruction in &self.instructions {
            match instruction.parts() {
                (Op::TypePointer, &[id, _, pointee]) => {
                    pointees.insert(id, pointee);
                }
                (Op::Variable, &[pointer, id, class, ..])
                    if mentioned.contains(&id) || class == StorageClass::Input as u32 =>
                {
                    let kind = match StorageClass::from_u32(class) {
                        Some(StorageClass::Function | StorageClass::Private) => continue,
                        Some(StorageClass::PushConstant) => "push constant",
                        Some(StorageClass::Input) => "input",
                        Some(StorageClass::Output) => "output",
                        _ => "binding",
                    };
                    let name = names.get(&id).or_else(|| names.get(pointees.get(&pointer)?));
                    resources.push(Resource { name: name.cloned().unwrap_or_default(), kind });
                }
                _ => {}
            }
        }
        resources.retain(|resource| !resource.name.starts_with("gl_"));
        resources
    }
}
