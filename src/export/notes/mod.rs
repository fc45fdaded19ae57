//! The note that goes with a mode's kit: all that an engine needs to draw with its shaders.
//! Each file of this module writes one section.

mod bindings;
mod drawing;
mod maps;
mod uniforms;
mod vertices;

use std::fmt::Write;

use super::kit::{Kit, KitMap, Subject};
use super::note_parts::{VERSION, conventions_and_licence};

/// Where a kit came from, so that its note can say how to make it again.
pub struct Provenance {
    pub command: String,
    /// The scene, followed by the flags that say how its maps are read.
    pub scene_arguments: Vec<String>,
    pub has_other_materials: bool,
}

/// The note, in Markdown. `maps` is `None` if the user gave no scene, so that nothing was baked.
pub fn mode(kit: &Kit, maps: Option<&[KitMap]>, provenance: &Provenance) -> String {
    let Subject { mode, custom, material, options, .. } = &kit.subject;
    let mut text = format!(
        "# {}\n\n\
         These are the shaders that relievo {VERSION} times for this mode, without the code of \
         other modes. They were exported by\n\n    {}\n\n{}",
        custom.name(mode),
        provenance.command,
        conventions_and_licence(options)
    );
    if maps.is_none() {
        text += "\nNo scene or map was given, so the sizes and the scale below are those of the \
                 built-in `wall`. Pass your material, for example with `--height-map FILE \
                 --height-scale H`, to get its baked maps and its values.\n";
    } else if provenance.has_other_materials {
        let _ = writeln!(
            text,
            "\nThe kit is for the material '{}'. The scene's other materials may need different \
             shaders, maps and uniforms.",
            material.name
        );
    }
    let baked_maps = maps.unwrap_or_default();
    text += &drawing::section(kit);
    text += &vertices::section(&kit.subject);
    text += &bindings::section(kit, baked_maps);
    text += &maps::section(&kit.subject, baked_maps, &provenance.scene_arguments);
    text += &uniforms::section(kit);
    text += &uniforms::constants_section(kit);
    text
}
