//! A mode as text: its name in results, and the flags that select it.

use super::Mode;
use super::axis::{ALWAYS_NAMED, AXES, FRAME, Kind, PARALLAX};

impl Mode {
    /// The mode's name in results: its tangent frame, normal format and parallax technique, and
    /// then every other choice that is not the default.
    ///
    /// ```
    /// let mut mode = relievo::mode::Mode::default();
    /// assert_eq!(mode.name(), "vertex/bc5/none");
    /// mode.msaa = 4;
    /// assert_eq!(mode.name(), "vertex/bc5/none/msaa=4");
    /// ```
    pub fn name(&self) -> String {
        self.name_with([None; 2])
    }

    /// The name, with labels for the user's tangent frame and parallax technique.
    pub(crate) fn name_with(&self, [frame, parallax]: [Option<&str>; 2]) -> String {
        let mut parts: Vec<_> = AXES[..ALWAYS_NAMED].iter().map(|axis| axis.get(self)).collect();
        for (index, label) in [(FRAME, frame), (PARALLAX, parallax)] {
            if let Some(label) = label {
                parts[index] += &format!(":{label}");
            }
        }
        parts.extend(self.non_default_choices());
        parts.join("/")
    }

    /// The choices that are not the default, on the axes that are not always named.
    pub(crate) fn non_default_choices(&self) -> impl Iterator<Item = String> {
        AXES[ALWAYS_NAMED..].iter().filter_map(|axis| {
            let value = axis.get(self);
            if value == axis.get(&Self::default()) {
                return None;
            }
            Some(match axis.kind {
                Kind::Switch => axis.flag.into(),
                _ => format!("{}={value}", axis.flag),
            })
        })
    }

    /// The flags that select `modes` in a scene whose default mode is `default`. An axis on which
    /// the modes differ gets a list of values.
    pub(crate) fn flags(modes: &[Self], default: &Self) -> Vec<String> {
        let mut flags = Vec::new();
        for (index, axis) in AXES.iter().enumerate() {
            let mut values: Vec<_> = modes.iter().map(|mode| axis.get(mode)).collect();
            values.dedup();
            if index < ALWAYS_NAMED || values != [axis.get(default)] {
                flags.push(format!("--{}={}", axis.flag, values.join(",")));
            }
        }
        flags
    }
}
