//! The HLSL registers of a kit's textures and storage buffers.

use std::collections::BTreeMap;

use super::syntax::Binding;
use crate::shader::interface::MATERIAL_SET;

/// Shader model 5.0 has no register spaces, so each descriptor set gets a range of registers. This
/// is also its limit on samplers.
const REGISTERS_PER_SET: u32 = 16;

/// A map's register is its binding, so it is the same in every kit. A map whose binding is past the
/// limit takes a register that the kit leaves free.
#[derive(Clone, Default)]
pub struct Registers {
    moved: BTreeMap<u32, u32>,
}

impl Registers {
    /// `map_bindings` are those of the maps that the kit samples.
    pub fn new(map_bindings: &[u32]) -> Self {
        let past_limit = map_bindings.iter().copied().filter(|&map| map >= REGISTERS_PER_SET);
        let free = (0..REGISTERS_PER_SET).filter(|register| !map_bindings.contains(register));
        Self { moved: past_limit.zip(free).collect() }
    }

    /// The number of the `t` register, and of the `s` register if there is a sampler.
    pub fn of(&self, Binding { set, number }: Binding) -> u32 {
        match self.moved.get(&number) {
            Some(&register) if set == MATERIAL_SET => register,
            _ => REGISTERS_PER_SET * set.saturating_sub(MATERIAL_SET) + number,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_map_past_the_limit_takes_a_free_register() {
        let bindings = [1, 2, 15, 16, 17];
        let registers = Registers::new(&bindings);
        let of_map = |number| registers.of(Binding { set: MATERIAL_SET, number });
        assert_eq!(bindings.map(of_map), [1, 2, 15, 0, 3]);
        assert_eq!(registers.of(Binding { set: MATERIAL_SET + 1, number: 0 }), 16);
    }
}
