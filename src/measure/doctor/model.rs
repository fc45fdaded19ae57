//! Sets a device's measured ratios beside those of the simulator's model.

use std::time::Duration;

use serde::Serialize;

use super::timing;
use crate::error::Result;
use crate::measure::bench;
use crate::measure::options::Options;
use crate::measure::result::{Interval, ModeResult, Run};
use crate::render::Gpu;
use crate::scene::Size;

/// The scene and the modes to simulate. The ballast keeps the lightest mode from being limited by
/// pixel output, which the model leaves out.
pub const SIMULATE_ARGUMENTS: [&str; 3] =
    ["wall", "--parallax=none,single,dynamic,adaptive,fast-cone,robust-cone", "--ballast=100"];

/// What the drivers' names for RDNA2 devices contain.
const DISCRETE_NAMES: [&str; 6] =
    ["NAVI21", "NAVI22", "NAVI23", "NAVI24", "RADEON RX 6", "RADEON PRO W6"];
const INTEGRATED_NAMES: [&str; 3] = ["VANGOGH", "REMBRANDT", "RADEON 680M"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rdna2 {
    Discrete,
    Integrated,
}

impl Rdna2 {
    /// Returns `None` for a device of another architecture.
    pub fn of(device_name: &str) -> Option<Self> {
        let is_among =
            |names: &[&str]| names.iter().any(|name| device_name.to_uppercase().contains(name));
        if is_among(&INTEGRATED_NAMES) {
            return Some(Self::Integrated);
        }
        is_among(&DISCRETE_NAMES).then_some(Self::Discrete)
    }
}

/// One mode's cost over the first mode's.
#[derive(Serialize)]
pub struct RatioPair {
    pub mode: String,
    pub measured: Interval,
    pub modelled: Interval,
}

#[derive(Serialize)]
pub struct ModelComparison {
    /// The simulated chip.
    pub chip: String,
    pub ratios: Vec<RatioPair>,
    /// With its overhead, drift and warnings, which tell a poor measurement from a poor model.
    pub timed: Run,
}

/// Times the modes of a run that was simulated with [`SIMULATE_ARGUMENTS`], under the same
/// settings.
pub fn compare_with_model(gpu: &Gpu, simulated: &Run) -> Result<ModelComparison> {
    let (mut renderer, mut settings) = timing::wall(gpu)?;
    settings.size = Size::new(simulated.size[0], simulated.size[1]);
    settings.ballast = simulated.ballast;
    let modelled = simulated.valid_results();
    let modes: Vec<_> = modelled.iter().copied().map(ModeResult::typed_mode).collect();
    let options = Options { budget: Duration::from_secs(4), ..Options::default() };
    let timed = bench(&mut renderer, &modes, &settings, &options)?;

    let pair = |(timed, modelled): (&ModeResult, &ModeResult)| {
        Some(RatioPair {
            mode: timed.name.clone(),
            measured: timed.ratio?,
            modelled: modelled.ratio?,
        })
    };
    let ratios = timed.results.iter().zip(modelled).filter_map(pair).collect();
    Ok(ModelComparison { chip: simulated.chip.clone(), ratios, timed })
}

#[cfg(test)]
mod tests {
    #[test]
    fn rdna2_is_known_by_its_name() {
        use super::Rdna2;
        assert_eq!(Rdna2::of("AMD Radeon RX 6800 XT"), Some(Rdna2::Discrete));
        assert_eq!(Rdna2::of("AMD Custom GPU 0405 (RADV VANGOGH)"), Some(Rdna2::Integrated));
        assert_eq!(Rdna2::of("AMD Radeon RX 7900 XTX (RADV NAVI31)"), None);
        assert_eq!(Rdna2::of("NVIDIA RTX 6000"), None);
    }
}
