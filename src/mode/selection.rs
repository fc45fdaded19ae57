//! Lists of values for each axis, and their cross product.

use super::axis::{AXES, Axis, PARALLAX};
use super::{Displace, Mode, Parallax};
use crate::limits;

/// The values asked for on each axis of [`AXES`]. An empty list takes the default.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    pub lists: [Vec<u32>; AXES.len()],
}

impl Axis {
    /// Parses a comma-separated list, or `all`, which leaves out the user's shader.
    pub fn parse_list(&self, text: &str) -> Result<Vec<u32>, String> {
        if text == "all" {
            let values = self.values().into_iter().map(|named| named.value);
            return Ok(values.filter(|&value| Some(value) != self.custom_value()).collect());
        }
        text.split(',').map(|name| self.parse(name.trim())).collect()
    }
}

impl Selection {
    pub fn has_list(&self) -> bool {
        self.lists.iter().any(|list| list.len() > 1)
    }

    /// Every combination, with the first axis changing slowest.
    pub fn modes(&self, default: Mode) -> Result<Vec<Mode>, String> {
        let lengths = self.lists.iter().map(|list| list.len().max(1));
        limits::check_modes(lengths.fold(1, usize::saturating_mul))?;
        let mut modes = vec![default];
        for (axis, values) in AXES.iter().zip(&self.lists) {
            if !values.is_empty() {
                modes = cross_product(&modes, axis, values);
            }
        }
        if self.lists[PARALLAX].is_empty() {
            drop_conflicting_parallax(&mut modes);
        }
        Ok(modes)
    }
}

fn cross_product(modes: &[Mode], axis: &Axis, values: &[u32]) -> Vec<Mode> {
    let mut product = Vec::new();
    for mut mode in modes.iter().copied() {
        for &value in values {
            axis.set(&mut mode, value);
            product.push(mode);
        }
    }
    product
}

/// Turns the scene's default parallax off where another choice excludes it.
fn drop_conflicting_parallax(modes: &mut [Mode]) {
    // If any mode uses a projection or hex-tiling, all lose their parallax, so that they are
    // compared at equal settings.
    let any_blends_uvs = modes.iter().any(Mode::blends_several_uvs);
    for mode in modes {
        if any_blends_uvs || mode.displace != Displace::None {
            mode.parallax = Parallax::None;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mode::axis::FRAME;

    #[test]
    fn cross_product_keeps_order_and_repeats() {
        let mut selection = Selection::default();
        selection.lists[FRAME] = AXES[FRAME].parse_list("vertex,vertex,none").unwrap();
        selection.lists[PARALLAX] = AXES[PARALLAX].parse_list("single, cone").unwrap();
        let modes = selection.modes(Mode::default()).unwrap();
        let names: Vec<_> = modes.iter().map(Mode::name).collect();
        assert_eq!(names.len(), 6);
        assert_eq!(names[..3], ["vertex/bc5/single", "vertex/bc5/cone", "vertex/bc5/single"]);
        assert_eq!(names[5], "none/bc5/cone");
    }

    #[test]
    fn all_means_every_frame_but_the_users() {
        use crate::mode::{Choice, Frame};
        let all = AXES[FRAME].parse_list("all").unwrap();
        assert_eq!(all.len(), Frame::ALL.len() - 1);
        assert!(!all.contains(&(Frame::Custom as u32)));
    }

    #[test]
    fn every_value_survives_a_round_trip() {
        for axis in &AXES {
            for named in axis.values() {
                let mut mode = Mode::default();
                axis.set(&mut mode, axis.parse(&named.name).unwrap());
                assert_eq!(axis.get(&mode), named.name);
            }
            assert!(axis.parse_list("0").is_err(), "--{} took 0", axis.flag);
        }
    }
}
