//! A compiled shader as RADV describes it: its disassembly, and the registers that hold its inputs.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::fault::Fault;

/// The two stages of a pipeline.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PipelineCode {
    pub vertex: ShaderCode,
    pub fragment: ShaderCode,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ShaderCode {
    pub disassembly: String,
    pub vgprs: u32,
    /// How many of its waves a compute unit holds at once.
    pub waves_per_compute_unit: u32,
    pub(super) discards: bool,
    /// The compiler drops a write of the depth that the fragment already has.
    pub(super) exports_depth: bool,
    /// The number of arguments that arrive in scalar registers.
    pub(super) scalar_arguments: usize,
    /// The number of vector registers that hold an argument.
    pub(super) input_vgprs: usize,
    /// The vector arguments that the shader reads, numbered from 0 in the hardware's order.
    pub(super) vector_arguments: BTreeSet<usize>,
}

impl ShaderCode {
    /// `listings` are the driver's internal representations: NIR, ACO's IR and the disassembly.
    ///
    /// The disassembly alone does not say which registers hold what. ACO's `p_startpgm` lists the
    /// registers, and NIR numbers the arguments that are read.
    pub fn new(listings: &[&str], vgprs: u32, waves_per_compute_unit: u32) -> Result<Self, Fault> {
        let [nir, aco, disassembly] = listings else {
            return Err(Fault::Layout("the driver's listings are not the expected ones"));
        };
        let entry = aco.lines().find(|line| line.contains("p_startpgm"));
        let entry = entry.ok_or(Fault::Layout("the program has no entry point"))?;
        let scalar_arguments = argument_sizes(entry, 's').count();

        let mut vector_arguments = BTreeSet::new();
        for after_load in nir.split("@load_vector_arg_amd (base=").skip(1) {
            let digits = after_load.split([',', ')']).next().unwrap_or_default();
            let number: Option<usize> = digits.parse().ok();
            let index = number.and_then(|number| number.checked_sub(scalar_arguments));
            vector_arguments.insert(index.ok_or(Fault::Layout("an argument has no register"))?);
        }
        Ok(Self {
            disassembly: disassembly.to_string(),
            vgprs,
            waves_per_compute_unit: waves_per_compute_unit.max(1),
            discards: nir.contains("uses_discard: true"),
            exports_depth: disassembly.contains("exp mrtz"),
            scalar_arguments,
            input_vgprs: argument_sizes(entry, 'v').sum(),
            vector_arguments,
        })
    }
}

/// The size in registers of each argument in one register file, from `s2: %7:s[0-1], v1: %8:v[0]`.
fn argument_sizes(entry: &str, file: char) -> impl Iterator<Item = usize> {
    let words = entry.split_whitespace();
    words.filter_map(move |word| word.strip_prefix(file)?.strip_suffix(':')?.parse().ok())
}

#[cfg(test)]
mod tests {
    use super::*;

    const ENTRY: &str =
        "s2: %1:s[0-1], s1: %2:s[2], s1: %3:s[3], v2: %4:v[0-1], v1: %5:v[2] = p_startpgm";

    #[test]
    fn vector_arguments_are_numbered_after_the_scalar_ones() {
        let nir = "%0 = @load_vector_arg_amd (base=4, x=0)\n%1 = @load_vector_arg_amd (base=15)";
        let code = ShaderCode::new(&[nir, ENTRY, "s_endpgm"], 8, 32).unwrap();
        assert_eq!((code.scalar_arguments, code.input_vgprs), (3, 3));
        assert_eq!(code.vector_arguments, BTreeSet::from([1, 12]));
    }

    #[test]
    fn other_listings_are_a_fault() {
        for listings in [&["s_endpgm"][..], &["", "no entry", "s_endpgm"]] {
            assert!(matches!(ShaderCode::new(listings, 8, 32), Err(Fault::Layout(_))));
        }
    }
}
