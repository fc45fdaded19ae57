//! What each driver calls the figures that all compilers have in common.

use std::collections::BTreeMap;

use serde_json::Number;

use crate::mode::{Choice, choices};

/// One program's figures, by name.
pub type Statistics = BTreeMap<String, Number>;

choices! {
    /// A figure that a result holds under this name, whatever the driver calls it.
    pub Statistic {
        Instructions "instructions" "Instructions",
        CodeSize "code_size" "Code size",
        Cycles "cycles" "Estimated cycles",
        Registers "registers" "Registers",
        Occupancy "occupancy" "Occupancy",
    }
}

/// The name of an instruction count that relievo made itself.
pub const COUNTED: &str = "disassembled_instructions";

/// Qualcomm's names run on into a sentence, so an alias longer than this also matches as a prefix.
const MAX_EXACT_ALIAS_LEN: usize = 20;

impl Statistic {
    /// The drivers' own names, in [`snake_case`], the best first.
    fn aliases(self) -> &'static [&'static str] {
        match self {
            // NVK, Turnip and older Intel; Qualcomm.
            Self::Instructions => &["instruction_count", "instruction_count_all", COUNTED],
            // NVIDIA.
            Self::CodeSize => &["binary_size"],
            // RADV; NVK; older Intel; Honeykrisp, whose only estimates are for each unit.
            Self::Cycles => &["inverse_throughput", "static_cycle_count", "cycle_count", "alu"],
            // RADV; AMD; NVK; NVIDIA; Honeykrisp; Turnip; Intel twice; Qualcomm.
            Self::Registers => &[
                "vgprs",
                "numusedvgprs",
                "number_of_gprs",
                "register_count",
                "gprs",
                "registers_used",
                "grf_registers",
                "max_live_registers",
                "full_precision_register",
            ],
            // RADV; NVK; Turnip; Honeykrisp.
            Self::Occupancy => {
                &["subgroups_per_simd", "max_warps_sm", "max_waves_per_core", "threads"]
            }
        }
    }

    /// The driver's statistic that stands for this one, if it goes by another name.
    pub fn source(self, all: &Statistics) -> Option<&str> {
        let find = |alias: &&str| {
            let may_be_prefix = alias.len() > MAX_EXACT_ALIAS_LEN;
            let is_alias =
                |name: &&String| name == alias || (may_be_prefix && name.starts_with(alias));
            all.keys().find(is_alias)
        };
        // ANV reports zero for the chips on which every thread has the same number of registers.
        let is_reported = |name: &&String| *name != "grf_registers" || all[*name] != 0.into();
        self.aliases().iter().filter_map(find).find(is_reported).map(String::as_str)
    }
}

pub fn snake_case(name: &str) -> String {
    let words = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("_").to_lowercase()
}

/// The mnemonics of an AMD program, up to the padding that follows it. Returns `None` for other
/// code.
fn amd_mnemonics(code: &str) -> Option<Vec<&str>> {
    const UNITS: [&str; 10] =
        ["s_", "v_", "image_", "buffer_", "tbuffer_", "ds_", "lds_", "global_", "scratch_", "exp"];
    let words = code.lines().filter_map(|line| line.split_whitespace().next());
    let is_mnemonic =
        |word: &&str| UNITS.iter().any(|unit| word.starts_with(unit)) && !word.ends_with(':');
    let mut mnemonics: Vec<_> = words.filter(is_mnemonic).collect();
    mnemonics.truncate(mnemonics.iter().rposition(|&word| word == "s_endpgm")? + 1);
    Some(mnemonics)
}

/// A whole number is stored as an integer. Returns `None` if the value is not finite.
fn json_number(value: f64) -> Option<Number> {
    if value.fract() == 0.0 { Some(Number::from(value as i64)) } else { Number::from_f64(value) }
}

/// The statistics that the driver reported, and each [`Statistic`] under its common name.
/// `listings` are the driver's disassemblies.
pub fn gather<'a>(
    reported: impl Iterator<Item = (&'a str, f64)>,
    listings: impl Iterator<Item = &'a str>,
) -> Statistics {
    let mut all = Statistics::new();
    for (name, value) in reported {
        let name = snake_case(name);
        if let Some(number) = json_number(value)
            && !name.contains("hash")
        {
            all.insert(name, number);
        }
    }
    if let Some(mnemonics) = listings.filter_map(amd_mnemonics).last() {
        let samples_texture = |word: &&&str| {
            ["image_sample", "image_gather", "image_load"].iter().any(|op| word.starts_with(op))
        };
        all.insert(
            "texture_instructions".into(),
            mnemonics.iter().filter(samples_texture).count().into(),
        );
        if !all.contains_key(Statistic::Instructions.name()) {
            all.insert(COUNTED.into(), mnemonics.len().into());
        }
    }
    for statistic in Statistic::ALL {
        if let Some(value) = statistic.source(&all).map(|name| all[name].clone()) {
            all.entry(statistic.name().into()).or_insert(value);
        }
    }
    all
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Instructions, code size, cycles, registers and occupancy; 0 where there is none.
    fn common(reported: &[(&str, f64)], listing: &str) -> Vec<u64> {
        let all = gather(reported.iter().copied(), [listing].into_iter());
        let value = |statistic: &Statistic| all.get(statistic.name()).and_then(Number::as_u64);
        Statistic::ALL.iter().map(|statistic| value(statistic).unwrap_or(0)).collect()
    }

    /// These drivers cannot be run without their hardware, so their names are given here.
    #[test]
    fn the_vendors_own_drivers_and_intel_are_understood() {
        let amd = "_amdgpu_ps_main:\n  s_mov_b64 s[0:1], exec // 00\n  image_sample v[0:3], v0\n\
                   s_label:\n  exp mrt0 v0\n  s_endpgm\n  s_code_end\n  s_code_end\n";
        assert_eq!(
            common(&[("numUsedVgprs", 24.0), ("numUsedSgprs", 30.0)], amd),
            [4, 0, 0, 24, 0]
        );
        assert_eq!(
            common(&[("Register Count", 18.0), ("Binary Size", 2048.0)], ""),
            [0, 2048, 0, 18, 0]
        );
        let intel = [("Instructions", 90.0), ("Cycles", 700.0), ("GRF registers", 64.0)];
        assert_eq!(common(&intel, ""), [90, 0, 700, 64, 0]);
        let fixed_register_file = [("GRF registers", 0.0), ("Max live registers", 46.0)];
        assert_eq!(common(&fixed_register_file, ""), [0, 0, 0, 46, 0]);
        let qualcomm =
            [("Instruction count all", 70.0), ("Full precision register footprint", 9.0)];
        assert_eq!(common(&qualcomm, ""), [70, 0, 0, 9, 0]);
    }
}
