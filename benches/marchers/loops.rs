//! The instructions in one trip of each marcher's loop, on each vendor's compiler.
//!
//! Not every driver gives a disassembly. So the loop is limited to 2 and to 3 trips, which every
//! compiler unrolls, and the two programs' instruction counts are subtracted.

use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::simulation::json_of;

const CHIPS: [&str; 6] = ["navi21", "turing", "ampere", "m1", "adreno740", "tgl"];

struct Marcher {
    file: &'static str,
    /// The text that bounds its loop, and the same with the macro `TRIPS`.
    bound: &'static str,
    limited: &'static str,
    /// A shadow is called from a parallax shader, with these arguments.
    shadow_call: Option<&'static str>,
}

const fn parallax(file: &'static str, bound: &'static str) -> Marcher {
    Marcher { file, bound, limited: "i < TRIPS", shadow_call: None }
}

const MARCHERS: [Marcher; 6] = [
    parallax("parallax_robust_cone", "i < 1024"),
    parallax("parallax_fast_cone", "i < 1024"),
    parallax("parallax_dynamic", "i < layers"),
    parallax("parallax_adaptive", "i < 1024"),
    Marcher {
        file: "shadow_march",
        bound: "i <= layers",
        limited: "i <= TRIPS",
        shadow_call: Some("map, uv, view, scale, lod, 32"),
    },
    Marcher {
        shadow_call: Some("map, vec2(textureSize(map, 0)), uv, dFdx(uv), dFdy(uv), view, scale"),
        ..parallax("shadow_cone", "i < 1024")
    },
];

fn source(marcher: &Marcher) -> String {
    let path = format!("{}/shaders/lib/{}.glsl", env!("CARGO_MANIFEST_DIR"), marcher.file);
    let text = std::fs::read_to_string(path).unwrap();
    assert!(text.contains(marcher.bound), "{} has no `{}`", marcher.file, marcher.bound);
    let text = text.replace(marcher.bound, marcher.limited);
    let Some(arguments) = marcher.shadow_call else { return text };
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
