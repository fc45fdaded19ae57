//! Texture reads and bytes, on scenes where they can be counted by hand.

use serde_json::Value;

use crate::support::{Folder, QUAD};

/// The quad fills the picture exactly.
const VIEW: &str =
    "--eye 0,0,1 --target 0,0,0 --fov 90 --rounds 1 --error --frame vertex --json r.json";

fn stage() -> Folder {
    let folder = Folder::new();
    image::RgbImage::from_pixel(64, 64, [128, 128, 255].into()).save(folder.path("n.png")).unwrap();
    image::GrayImage::from_fn(64, 64, |x, y| [(x + y) as u8].into())
        .save(folder.path("h.png"))
        .unwrap();
    folder.write("quad.mtl", "newmtl m\nnorm n.png\ndisp h.png\nnewmtl behind\nmap_Kd h.png\n");
    folder.write("quad.obj", QUAD);
    folder
}

fn errors(folder: &Folder, flags: &str) -> Vec<Value> {
    folder.ok(&format!("bench quad.obj {VIEW} {flags}"));
    folder.json("r.json")["results"]
        .as_array()
        .unwrap()
        .iter()
        .map(|result| result["error"].clone())
        .collect()
}

fn bytes(folder: &Folder, side: u32, flags: &str) -> Vec<f64> {
    let errors = errors(folder, &format!("--size {side}x{side} {flags}"));
    let total =
        |error: &Value| error["texture_bytes_per_pixel"].as_f64().unwrap() * f64::from(side * side);
    errors.iter().map(|error| total(error).round()).collect()
}

#[test]
fn bytes_are_those_of_the_texels_and_blocks_that_visible_pixels_read() {
    let folder = stage();
    assert_eq!(
        bytes(&folder, 128, "--parallax none --normals rgb8,rg8,bc5,none"),
        [16384.0, 8192.0, 4096.0, 0.0]
    );
    assert_eq!(bytes(&folder, 128, "--parallax none --normals bc5 --without bc"), [4096.0]);
    // Between 32 and 16 pixels a side, levels 1 and 2 are blended.
    assert_eq!(
        bytes(&folder, 24, "--parallax none --normals rg8"),
        [2.0 * (32.0 * 32.0 + 16.0 * 16.0)]
    );
    // Half of each axis, and one more texel at each end for the filter.
    assert_eq!(
        bytes(&folder, 128, "--parallax none --normals rg8 --uv-scale 0.5"),
        [2.0 * 34.0 * 34.0]
    );

    // A hidden quad with a map of its own, drawn first.
    let hidden = "v -1 -1 -1\nv 1 -1 -1\nv 1 1 -1\nusemtl behind\nf 5/1/1 6/2/1 7/3/1\nusemtl m";
    folder.write("quad.obj", QUAD.replace("usemtl m", hidden));
    assert_eq!(bytes(&folder, 128, "--parallax none --normals rg8"), [8192.0]);
    let without = errors(&folder, "--size 16x16 --without fragment-stores");
    assert!(
        without[0]["texture_bytes_per_pixel"].is_null() && without[0]["texture_reads"].is_number()
    );
}

#[test]
fn every_kind_of_read_is_counted_and_traced() {
    let folder = stage();
    for (call, texels) in [
        ("texture(map, at, 1.0)", 4),
        ("textureOffset(map, at, ivec2(1))", 4),
        ("textureProj(map, vec4(2.0 * at, 0, 2))", 4),
        ("textureProjLod(map, vec3(2.0 * at, 2), 0.5)", 8),
        ("textureProjGradOffset(map, vec3(at, 1), vec2(0), vec2(0), ivec2(2))", 4),
        ("textureGrad(map, at, vec2(3.0 / 64.0, 0), vec2(0))", 8),
        ("texelFetchOffset(map, ivec2(3), 1, ivec2(1))", 1),
        ("textureGather(map, at, 0)", 4),
        ("textureGatherOffset(map, at, ivec2(1), 1)", 4),
    ] {
        let head =
            "vec2 custom_parallax(sampler2D map, vec2 uv, vec3 v, float s, float m, float l)";
        folder.write(
            "mine.glsl",
            format!("{head} {{ vec2 at = vec2(0.3); return uv + 0.01 / (1.0 + {call}.xx); }}"),
        );
        let flags = "--normals none --parallax custom --custom-parallax mine.glsl";
        assert_eq!(bytes(&folder, 16, flags), [f64::from(2 * texels)], "{call}");
        assert_eq!(folder.json("r.json")["results"][0]["error"]["texture_reads"], 1.0, "{call}");
    }
}

#[test]
fn one_slow_lane_sets_the_reads_of_its_whole_tile() {
    let folder = stage();
    folder.write(
        "mine.glsl",
        "vec2 custom_parallax(sampler2D map, vec2 uv, vec3 v, float s, float m, float l) {
            int reads = ivec2(gl_FragCoord.xy) % ivec2(16, 4) == ivec2(5, 2) ? 64 : 0;
            for (int i = 0; i < reads; i++) uv += 1e-5 * textureLod(map, uv, 0.0).xx;
            return uv;
        }",
    );
    let error = &errors(
        &folder,
        "--size 64x64 --normals none --parallax custom --custom-parallax mine.glsl",
    )[0];
    assert_eq!(
        (&error["texture_reads"], &error["slowest_lane_reads"]),
        (&1.0.into(), &32.0.into())
    );
}
