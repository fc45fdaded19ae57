//! The text that the library's note and a mode's note share.

use super::options::KitOptions;

pub const VERSION: &str = env!("CARGO_PKG_VERSION");

/// For WGSL, where an automatic layout would ask to filter a texture of 32-bit floats.
pub const RING_MAP_LAYOUT: &str = "The ring map needs an explicit bind group layout, not `auto`: \
    its sample type is `unfilterable-float`, and its sampler's type is `non-filtering`.";

pub fn conventions_and_licence(options: &KitOptions) -> String {
    let conventions = options.conventions.unwrap_or_default();
    format!(
        "The conventions are `{conventions}`: {}\n\
         Heights run from 0 (black, lowest) to 1 (white, highest). The files are licensed under \
         MIT or Apache-2.0, at your option.\n",
        conventions.in_words()
    )
}
