//! The values of `--define`: which of them a mode has, and a mode for each.

use super::{CustomShaders, Define, ShaderKey};
use crate::error::{Error, Result};
use crate::limits;
use crate::mode::{CustomChoice, Frame, Mode, Parallax};
use crate::shader::header::Kind;

use crate::shader::program::Macro;

impl CustomShaders {
    /// Each define that the key's files mention, with what one step in its values adds to
    /// [`CustomChoice::defines`].
    pub(super) fn defines(&self, key: ShaderKey) -> Vec<(&Define, u32)> {
        let (mut found, mut step) = (Vec::new(), 1);
        for define in &self.request.defines {
            if self.files_of(key).any(|file| file.source.names.used.contains(&define.name)) {
                found.push((define, step));
            }
            step *= define.values.len() as u32;
        }
        found
    }

    pub fn macros(&self, key: ShaderKey) -> Vec<Macro> {
        let chosen = |(define, step): (&Define, u32)| Macro {
            name: define.name.clone(),
            value: define.values[(key.custom.defines / step) as usize % define.values.len()]
                .clone(),
        };
        self.defines(key).into_iter().map(chosen).collect()
    }

    /// The mode with each value of the defines that its files mention.
    pub fn with_each_define_value(&self, mode: Mode) -> Vec<Mode> {
        let mut modes = vec![Mode { custom: CustomChoice { defines: 0, ..mode.custom }, ..mode }];
        for (define, step) in self.defines(self.key(&mode)) {
            let values = (0..define.values.len() as u32).map(|place| place * step);
            let with = |mode: Mode, more| Mode {
                custom: CustomChoice { defines: mode.custom.defines + more, ..mode.custom },
                ..mode
            };
            modes = modes
                .iter()
                .flat_map(|&mode| values.clone().map(move |more| with(mode, more)))
                .collect();
        }
        modes
    }

    /// Each mode that says `custom` becomes one for each such file, and for each value of its defines.
    pub fn expand(&self, modes: &[Mode]) -> Result<Vec<Mode>> {
        let mut all = Vec::new();
        for &mode in modes {
            let count = |is_custom: bool, kind| {
                if is_custom { self.files(kind).len().max(1) as u16 } else { 1 }
            };
            for frame in 0..count(mode.frame == Frame::Custom, Kind::Frame) {
                for parallax in 0..count(mode.parallax == Parallax::Custom, Kind::Parallax) {
                    all.extend(self.with_each_define_value(Mode {
                        custom: CustomChoice { frame, parallax, defines: 0 },
                        ..mode
                    }));
                    limits::check_modes(all.len()).map_err(Error::Usage)?;
                }
            }
        }
        Ok(all)
    }

    /// The defines that have several values, with this mode's.
    pub fn swept(&self, mode: &Mode) -> Vec<Macro> {
        let key = self.key(mode);
        let both = self.defines(key).into_iter().zip(self.macros(key));
        both.filter(|((define, _), _)| define.values.len() > 1).map(|(_, chosen)| chosen).collect()
    }
}
