//! What a compiled module asks of the pipeline and of the device.

use std::collections::{BTreeSet, HashMap, HashSet};

use spirv::{Capability, Op, StorageClass};

use super::Module;

/// A variable that something outside the module must provide or take.
struct Resource {
    /// A block with no name of its own goes by its type's.
    name: String,
    what: &'static str,
}

impl Module {
    /// One that is newer than the `spirv` crate comes as its number.
    pub fn capabilities(&self) -> impl Iterator<Item = Result<Capability, u32>> {
        self.instructions.iter().filter_map(|instruction| match instruction.parts() {
            (Op::Capability, &[number]) => Some(Capability::from_u32(number).ok_or(number)),
            _ => None,
        })
    }

    /// Whether any of its code needs the neighbouring pixels.
    pub fn takes_derivatives(&self) -> bool {
        let derivatives = Op::DPdx as u32..=Op::FwidthCoarse as u32;
        let reads = [Op::ImageSampleImplicitLod, Op::ImageSampleProjImplicitLod, Op::ImageQueryLod];
        let mut all = self.instructions.iter().map(|instruction| instruction.parts().0);
        all.any(|op| derivatives.contains(&(op as u32)) || reads.contains(&op))
    }

    /// Refuses a resource that is not one of those that the stage itself `declared`.
    pub fn check_resources(&self, declared: &BTreeSet<String>) -> Result<(), String> {
        let foreign = self.resources().into_iter().find(|one| !declared.contains(&one.name));
        foreign.map_or(Ok(()), |Resource { what, name }| {
            Err(format!(
                "it declares the {what} '{name}', which the pipeline lacks. Use --texture or --define, \
                 or name what you need in the header's @call"
            ))
        })
    }

    /// Its inputs, and the others that its code refers to, but for GLSL's built-ins.
    fn resources(&self) -> Vec<Resource> {
        let names: HashMap<_, _> = self.names().filter(|(_, name)| !name.is_empty()).collect();
        let code = self
            .instructions
            .iter()
            .skip_while(|instruction| instruction.parts().0 != Op::Function);
        let mentioned: HashSet<_> = code.flat_map(|instruction| &instruction.operands).collect();
        let (mut pointees, mut resources) = (HashMap::new(), Vec::new());
        for instruction in &self.instructions {
            match instruction.parts() {
                (Op::TypePointer, &[id, _, pointee]) => drop(pointees.insert(id, pointee)),
                (Op::Variable, &[pointer, id, class, ..])
                    if mentioned.contains(&id) || class == StorageClass::Input as u32 =>
                {
                    let what = match StorageClass::from_u32(class) {
                        Some(StorageClass::Function | StorageClass::Private) => continue,
                        Some(StorageClass::PushConstant) => "push constant",
                        Some(StorageClass::Input) => "input",
                        Some(StorageClass::Output) => "output",
                        _ => "binding",
                    };
                    let name = names.get(&id).or_else(|| names.get(pointees.get(&pointer)?));
                    resources.push(Resource { name: name.cloned().unwrap_or_default(), what });
                }
                _ => {}
            }
        }
        resources.retain(|resource| !resource.name.starts_with("gl_"));
        resources
    }
}
