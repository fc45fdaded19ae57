//! The "Maps" section: how to upload the kit's maps, and the commands that bake them again.

use std::fmt::Write;

use crate::bake::MapKind;
use crate::export::kit::{KitMap, Subject};
use crate::export::options::Formats;
use crate::mode::Choice;
use crate::shell_command::command;
use crate::tables::maps::MapRow;

const DEFAULT_HEIGHT_MID: f32 = 0.5;

/// `scene_arguments` are the scene, followed by the flags that say how its maps are read.
pub fn section(subject: &Subject, maps: &[KitMap], scene_arguments: &[String]) -> String {
    if maps.is_empty() {
        return String::new();
    }
    let mut text = String::from(
        "\n## Maps\n\n\
         Upload each file's rows and mips as they are stored: do not flip them, and do not \
         generate mips.\n",
    );
    let has_source = subject.material.normal_size().is_some();
    let bakeable: Vec<_> = maps.iter().filter(|map| map.row.is_offered() && has_source).collect();
    if !bakeable.is_empty() {
        text += "These commands bake the maps again, from the directory where `export` ran. For a \
            DDS file, end the output's name in `.dds`.\n";
        if scene_arguments[0] == "wall" {
            text += "`wall` is the built-in scene, which is used when maps are given without a \
                mesh.\n";
        }
    }
    text.push('\n');
    for map in bakeable {
        let mut arguments = bake_arguments(subject, map.row, &scene_arguments[0]);
        arguments.extend_from_slice(&scene_arguments[1..]);
        arguments.extend(["-o".into(), map.file_name()]);
        let _ = writeln!(text, "    {}", command(arguments));
    }
    text
}

/// The arguments, all but `-o`, that bake a map from `input` as the kit's shaders expect it.
pub fn bake_arguments(subject: &Subject, row: &MapRow, input: &str) -> Vec<String> {
    let Subject { material, surface, options, .. } = subject;
    let mut arguments = vec!["bake".into(), input.into(), format!("--map={}", row.name)];
    if matches!(row.kind(subject.encoding()), MapKind::Normal(_)) {
        arguments.push(format!("--normals={}", subject.encoding().name()));
    }
    if material.detail.is_some() {
        arguments.push("--blend=none".into());
    }
    if material.height.is_some() {
        arguments.push(format!("--height-scale={}", surface.height_scale_of(material)));
    }
    if surface.height_mid != DEFAULT_HEIGHT_MID {
        arguments.push(format!("--height-mid={}", surface.height_mid));
    }
    if let Some(conventions) = options.conventions {
        arguments.push(format!("--conventions={conventions}"));
    }
    if options.formats == Formats::Web {
        arguments.push("--formats=web".into());
    }
    arguments
}
