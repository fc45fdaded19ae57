//! Sweeps over the values of `--define`.
//!
//! [`CustomChoice::defines`] is a mixed-radix number with one digit for each define. A digit is the
//! index of that define's value.

use super::{CustomFile, CustomShaders, Define, ShaderKey};
use crate::error::{Error, Result};
use crate::limits;
use crate::mode::{CustomChoice, Frame, Mode, Parallax};
use crate::shader::header::Kind;
use crate::shader::program::Macro;

/// One define's digit of [`CustomChoice::defines`].
pub(super) struct Digit<'a> {
    define: &'a Define,
    /// What the number grows by when this define takes its next value.
    stride: u32,
}

impl Digit<'_> {
    fn value_count(&self) -> u32 {
        self.define.values.len() as u32
    }

    fn value_index(&self, number: u32) -> u32 {
        number / self.stride % self.value_count()
    }

    /// `number` with every other digit set to zero.
    pub(super) fn isolate(&self, number: u32) -> u32 {
        self.value_index(number) * self.stride
    }

    fn to_macro(&self, number: u32) -> Macro {
        let value = &self.define.values[self.value_index(number) as usize];
        Macro { name: self.define.name.clone(), value: value.clone() }
    }
}

impl CustomShaders {
    /// The digits of the defines that the key's files use.
    pub(super) fn digits(&self, key: ShaderKey) -> Vec<Digit<'_>> {
        let mut digits = Vec::new();
        let mut stride = 1;
        for define in &self.request.defines {
            if self.files_of(key).any(|file| file.source.names.used.contains(&define.name)) {
                digits.push(Digit { define, stride });
            }
            stride *= define.values.len() as u32;
        }
        digits
    }

    /// The defines that the key's files use, with the key's values.
    pub fn macros(&self, key: ShaderKey) -> Vec<Macro> {
        self.digits(key).iter().map(|digit| digit.to_macro(key.custom.defines)).collect()
    }

    /// The mode with each combination of values of the defines that its files use.
    pub fn with_each_define_value(&self, mode: Mode) -> Vec<Mode> {
        let mut numbers = vec![0];
        for digit in self.digits(self.key(&mode)) {
            let mut extended = Vec::new();
            for number in numbers {
                extended
                    .extend((0..digit.value_count()).map(|index| number + index * digit.stride));
            }
            numbers = extended;
        }
        let with_defines =
            |defines| Mode { custom: CustomChoice { defines, ..mode.custom }, ..mode };
        numbers.into_iter().map(with_defines).collect()
    }

    /// Replaces each `custom` mode with a mode for each of the user's files and each define value.
    pub fn expand(&self, modes: &[Mode]) -> Result<Vec<Mode>> {
        let file_count = |kind| self.files(kind).len().max(1) as u16;
        let mut expanded = Vec::new();
        for &mode in modes {
            let frames = if mode.frame == Frame::Custom { file_count(Kind::Frame) } else { 1 };
            let parallaxes =
                if mode.parallax == Parallax::Custom { file_count(Kind::Parallax) } else { 1 };
            for frame in 0..frames {
                for parallax in 0..parallaxes {
                    let custom = CustomChoice { frame, parallax, defines: 0 };
                    expanded.extend(self.with_each_define_value(Mode { custom, ..mode }));
                    limits::check_modes(expanded.len()).map_err(Error::Usage)?;
                }
            }
        }
        Ok(expanded)
    }

    /// Every combination of values of the defines that one file uses.
    pub(super) fn macro_combinations(&self, file: &CustomFile) -> Vec<Vec<Macro>> {
        let mut combinations = vec![Vec::new()];
        for Define { name, values } in &self.request.defines {
            if !file.source.names.used.contains(name) {
                continue;
            }
            for earlier in std::mem::take(&mut combinations) {
                for value in values {
                    let mut macros = earlier.clone();
                    macros.push(Macro { name: name.clone(), value: value.clone() });
                    combinations.push(macros);
                }
            }
        }
        combinations
    }

    /// The defines that have several values, each with the value that it has in this mode.
    pub fn swept(&self, mode: &Mode) -> Vec<Macro> {
        let key = self.key(mode);
        self.digits(key)
            .iter()
            .filter(|digit| digit.value_count() > 1)
            .map(|digit| digit.to_macro(key.custom.defines))
            .collect()
    }
}
