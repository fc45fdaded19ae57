//! The chips that the shim can stand in for. ANV derives everything else from the PCI device ID.

use std::env;

/// Names the chip. `src/cli/chips/mesa.rs` sets it.
const VARIABLE: &str = "RELIEVO_INTEL_CHIP";

#[derive(Clone, Copy)]
pub struct Chip {
    pub pci_device_id: u16,
    /// At most 32.
    pub dual_subslices: u16,
    pub is_discrete: bool,
}

/// Iris Xe Graphics.
const TIGER_LAKE: Chip = Chip { pci_device_id: 0x9a49, dual_subslices: 6, is_discrete: false };
const ARC_A770: Chip = Chip { pci_device_id: 0x56a0, dual_subslices: 32, is_discrete: true };

impl Chip {
    /// Returns `None` if the environment names no known chip. There is then no device.
    pub fn chosen() -> Option<Self> {
        match env::var(VARIABLE).ok()?.as_str() {
            "tgl" => Some(TIGER_LAKE),
            "dg2" => Some(ARC_A770),
            _ => None,
        }
    }
}
