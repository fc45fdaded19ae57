//! The text that the library's note and a mode's note share.

use super::options::KitOptions;

pub const VERSION: &str = env!("CARGO_PKG_VERSION");

/// For WGSL, where an automatic layout would ask to filter a texture of 32-bit floats.
pub const RING_MAP_LAYOUT: &str = "The ring map needs a layout of your own, and not `auto`: its \
    sample type is `unfilterable-float`, and its sampler's is `non-filtering`.";

pub fn conventions_and_licence(options: &KitOptions) -> String {
    let conventions = options.conventions.unwrap_or_default();
    format!(
        "The conventions are `{conventions}`: {}\n\
         Height runs from 0 to 1, white high. The files are MIT or Apache-2.0, as you choose.\n",
        conventions.in_words()
    )
}
