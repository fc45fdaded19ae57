//! Result files.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::error::{Error, InFile, Result};
use crate::files;
use crate::measure::{Run, SCHEMA};

pub fn text(value: &impl Serialize) -> Result<String> {
    let text = serde_json::to_string_pretty(value)
        .map_err(|cause| Error::Failed(format!("JSON could not be written: {cause}")))?;
    Ok(text + "\n")
}

pub fn read(path: &Path) -> Result<Run> {
    #[derive(Deserialize)]
    struct Version {
        schema: u32,
    }
    let bytes = files::read(path)?;
    // A shell's redirection may have added a byte-order mark, or converted it to UTF-16.
    let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
    let not_ours = |cause| format!("not a relievo result file: {cause}");
    let Version { schema } = serde_json::from_str(&text).map_err(not_ours).in_file(path)?;
    if schema != SCHEMA {
        return Err(Error::file(
            path,
            format!("it has schema {schema}, and this relievo reads {SCHEMA}; use a newer one"),
        ));
    }
    let run: Run = serde_json::from_str(&text).map_err(not_ours).in_file(path)?;
    for result in &run.results {
        if result.samples_ns.iter().chain(&result.median_ns).any(|&ns| ns < 0.0) {
            return Err(Error::file(path, format!("'{}' has a negative time", result.name)));
        }
    }
    Ok(run)
}
