//! Damaged files load or are refused by name. They never panic or hang.

use relievo::bake::{self, MapKind};
use relievo::load::{self, Request};
use relievo::mode::{Normals, Tangents};
use relievo::scene::Surface;

use crate::gltf_files::Gltf;
use crate::image_files::{with_height, with_normals, write_exr};
use crate::support::{Folder, QUAD};
use crate::{fbx_files, gltf_extensions, image_kinds};

const TOKENS: [&str; 14] = [
    "-1",
    "0",
    "4294967295",
    "18446744073709551615",
    "1e39",
    "nan",
    "/",
    "\\\n",
    " ",
    "\n",
    "#",
    "null",
    "[]",
    "\u{e9}",
];

fn mutate(random: &mut fastrand::Rng, original: &[u8]) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..random.usize(1..4) {
        // Headers come first and compressed streams last, and those are where a change does the most.
        let at = match random.u8(..3) {
            0 => random.usize(..bytes.len().min(160)),
            1 => random.usize(bytes.len().saturating_sub(200)..bytes.len()),
            _ => random.usize(..bytes.len()),
        };
        let digit = (at..bytes.len()).find(|&at| bytes[at].is_ascii_digit()).unwrap_or(at);
        match random.u8(..8) {
            0 => bytes.truncate(at + 1),
            1 => bytes[at] ^= 1 << random.u8(..8),
            2 => bytes[at] = [0, 1, 127, 255][random.usize(..4)],
            3 => drop(bytes.splice(
                at..at,
                original[random.usize(..original.len())..].iter().take(20).copied(),
            )),
            4 | 5 => bytes[digit] = b'0' + random.u8(..10),
            _ => drop(bytes.splice(digit..=digit, TOKENS[random.usize(..TOKENS.len())].bytes())),
        }
    }
    bytes
}

/// `RELIEVO_MUTATIONS` raises the number of tries for each file.
fn hammer(folder: &Folder, name: &str, request: &Request) {
    let original = std::fs::read(folder.path(name)).unwrap();
    let tries = std::env::var("RELIEVO_MUTATIONS").map_or(300, |tries| tries.parse().unwrap());
    load::scene(request).unwrap();
    for seed in 0..tries {
        folder.write(name, mutate(&mut fastrand::Rng::with_seed(seed), &original));
        let attempt = || match load::scene(request) {
            Err(error) => assert!(error.to_string().contains(name), "{error}"),
            Ok(scene) => {
                for mesh in scene.meshes().iter().map(|mesh| bake::mesh(mesh, Tangents::File)) {
                    assert!(mesh.vertices.iter().all(|v| v.position.is_finite()
                        && v.uv.is_finite()
                        && v.normal.is_normalized()
                        && v.tangent.is_normalized()));
                }
                let _ =
                    bake::texture(&scene, 0, MapKind::Normal(Normals::Bc5), &Surface::default());
            }
        };
        assert!(std::panic::catch_unwind(attempt).is_ok(), "{name}, seed {seed}");
    }
    folder.write(name, original);
}

#[test]
fn damaged_models() {
    let folder = Folder::new();
    folder.plain("n.png", [140, 120, 250]);
    folder.write("quad.mtl", "newmtl m\nKd 0.5\nNs 10\nmap_Bump -bm 2 -s 1 2 -o 0 1 n.png\ndisp -mm 0 1 n.png -clamp on\n");
    let obj = Request::new(folder.write("quad.obj", format!("{QUAD}s 1\nv 0 0 1\nf 1 2 5 3 -2\n")));
    hammer(&folder, "quad.obj", &obj);
    hammer(&folder, "quad.mtl", &obj);
    hammer(&folder, "a.gltf", &Request::new(folder.write("a.gltf", Gltf::square().embedded())));
    hammer(&folder, "a.glb", &Request::new(folder.write("a.glb", Gltf::square().glb())));
}

#[test]
fn damaged_compressed_and_posed_models() {
    let folder = Folder::new();
    for (name, bytes) in [
        ("draco.glb", gltf_extensions::draco().glb()),
        ("meshopt.glb", gltf_extensions::meshopt().glb()),
        ("skinned.glb", gltf_extensions::skinned().glb()),
        ("text.fbx", fbx_files::text()),
        ("binary.fbx", fbx_files::binary()),
        ("model.zip", crate::archives::zipped(&[("a/quad.obj", QUAD.as_bytes())])),
    ] {
        hammer(&folder, name, &Request::new(folder.write(name, bytes)));
    }
}

#[test]
fn damaged_images() {
    let folder = Folder::new();
    for name in ["n.png", "n.jpg", "n.tga", "n.tiff", "n.webp", "n.bmp"] {
        folder.plain(name, [140, 120, 250]);
    }
    folder.ok("bake n.png -o n.dds");
    folder.ok("bake n.png -o n.ktx2");
    folder.write("n.ktx", image_kinds::ktx1(&folder.png("n.png")));
    folder.write("basis.ktx2", image_kinds::uastc([140, 120, 250, 255]));
    folder.write("old.dds", image_kinds::old_dds(0x20000, [255, 255, 255, 0], &[], &[1, 2, 3]));
    for name in [
        "n.png",
        "n.jpg",
        "n.tga",
        "n.tiff",
        "n.webp",
        "n.bmp",
        "n.dds",
        "old.dds",
        "n.ktx",
        "n.ktx2",
        "basis.ktx2",
    ] {
        let mut request = with_normals(folder.path(name));
        request.triangles = Some(2);
        hammer(&folder, name, &request);
    }
    write_exr(&folder.path("h.exr"), &[0.0, 0.5, 0.25, 1.0]);
    let mut request = with_height(folder.path("h.exr"));
    request.triangles = Some(2);
    hammer(&folder, "h.exr", &request);
}
