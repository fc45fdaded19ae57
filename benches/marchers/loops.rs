//! The instructions in one trip of each marcher's loop, on each vendor's compiler.
//!
//! Not every driver gives a disassembly. So the loop is written out as 2 and as 3 nested trips, each
//! with its exit test, and the two programs' instruction counts are subtracted.

use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::simulation::json_of;

const CHIPS: [&str; 6] = ["navi21", "turing", "ampere", "m1", "adreno740", "tgl"];

struct Marcher {
    file: &'static str,
    /// A shadow is called from a parallax shader, with these arguments.
    shadow_arguments: Option<&'static str>,
}

const MARCHERS: [Marcher; 6] = [
    Marcher { file: "parallax_robust_cone", shadow_arguments: None },
    Marcher { file: "parallax_fast_cone", shadow_arguments: None },
    Marcher { file: "parallax_dynamic", shadow_arguments: None },
    Marcher { file: "parallax_adaptive", shadow_arguments: None },
    Marcher { file: "shadow_march", shadow_arguments: Some("map, uv, view, scale, lod, 32") },
    Marcher {
        file: "shadow_cone",
        shadow_arguments: Some(
            "map, vec2(textureSize(map, 0)), uv, dFdx(uv), dFdy(uv), view, scale",
        ),
    },
];

/// Replaces the first `for` loop with `TRIPS` nested trips, where that macro is 2 or 3.
fn unrolled(text: &str) -> Option<String> {
    let (before, rest) = text.split_once("\n    for (")?;
    let (start, rest) = rest.split_once("; ")?;
    let (condition, rest) = rest.split_once("; i++) {")?;
    let (body, after) = rest.split_once("\n    }\n")?;
    let trip = format!("if ({condition}) {{ {body}\n i++;\n");
    Some(format!("{before}\n{start};\n{trip}{trip}#if TRIPS == 3\n{trip}}}\n#endif\n}}}}\n{after}"))
}

fn source(marcher: &Marcher) -> String {
    let path = format!("{}/shaders/lib/{}.glsl", env!("CARGO_MANIFEST_DIR"), marcher.file);
    let text = unrolled(&std::fs::read_to_string(path).unwrap()).expect("the file has a loop");
    let Some(arguments) = marcher.shadow_arguments else { return text };
    format!(
        "{text}
         // @parallax shadowed
         // @call shadowed(fast_cone_map, uv, view_texture, height_scale, lod)
         vec2 shadowed(sampler2D map, vec2 uv, vec3 view, float scale, float lod) {{
             return uv + {}({arguments});
         }}",
        marcher.file
    )
}

/// Intel compiles several SIMD widths, of which every program has the narrowest.
fn instructions(result: &Value) -> i64 {
    let stages = &result["stages"];
    stages.get("simd8_fragment").unwrap_or(&stages["fragment"])["instructions"].as_i64().unwrap()
}

pub fn print(folder: &Path) {
    println!("| Loop | {} |\n|---|{}", CHIPS.join(" | "), "---|".repeat(CHIPS.len()));
    for marcher in &MARCHERS {
        let path = folder.join("limited.glsl");
        std::fs::write(&path, source(marcher)).unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_relievo"));
        command.args("isa --frame vertex --parallax custom --define TRIPS=2,3".split(' '));
        command.args(["--gpu", &CHIPS.join(",")]).arg("--custom-parallax").arg(&path);
        let json = json_of(&mut command);
        let per_trip =
            |chip: &Value| instructions(&chip["results"][1]) - instructions(&chip["results"][0]);
        let chips = json["chips"].as_array().unwrap().iter();
        let cells: Vec<_> = chips.map(|chip| per_trip(chip).to_string()).collect();
        println!("| `{}` | {} |", marcher.file, cells.join(" | "));
    }
}
