//! One of the result files that are compared.

use crate::measure::Run;

pub struct Named {
    pub name: String,
    pub run: Run,
}

/// What the tables call the file with this index: A to Z, then its number.
pub fn label(index: usize) -> String {
    if index < 26 { char::from(b'A' + index as u8).into() } else { format!("#{}", index + 1) }
}
