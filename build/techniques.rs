//! Writes the `Frame` and `Parallax` enums from the headers of the files in `shaders/lib`.

use std::fmt::Write;
use std::fs;
use std::path::Path;

use crate::Result;
use crate::shader::assemble::Assembler;
use crate::shader::header::Kind;
use crate::table_types::camel_case;

/// A variant of `Frame` or `Parallax`.
#[derive(Clone, Copy)]
struct Variant<'a> {
    /// The discriminant.
    order: u32,
    name: &'a str,
    summary: &'a str,
}

const FRAMES_WITHOUT_FILES: &[Variant] =
    &[Variant { order: 16, name: "custom", summary: "Your own function, from --custom-frame" }];

const PARALLAXES_WITHOUT_FILES: &[Variant] = &[
    Variant { order: 0, name: "none", summary: "No parallax: the texture stays flat on the mesh" },
    Variant {
        order: 9,
        name: "mesh",
        summary: "Real geometry: the height field as a finely subdivided mesh",
    },
    Variant { order: 10, name: "custom", summary: "Your own function, from --custom-parallax" },
    Variant {
        order: 13,
        name: "shell",
        summary: "Shell mapping: ray trace a prism per triangle, for correct silhouettes and depth",
    },
];

pub fn write(assembler: &Assembler, out: &Path) -> Result<()> {
    let frame = declare_enum(
        assembler,
        Kind::Frame,
        FRAMES_WITHOUT_FILES,
        "How the tangent frame (TBN basis) is obtained.",
    )?;
    let parallax = declare_enum(
        assembler,
        Kind::Parallax,
        PARALLAXES_WITHOUT_FILES,
        "The parallax mapping technique, which offsets UVs by the height map.",
    )?;
    Ok(fs::write(out.join("techniques.rs"), frame + &parallax)?)
}

/// Each header states its `@order`, so the discriminants stay the same from release to release.
fn declare_enum(
    assembler: &Assembler,
    kind: Kind,
    without_files: &[Variant],
    doc: &str,
) -> Result<String> {
    let mut variants = without_files.to_vec();
    for technique in assembler.built_ins(kind) {
        variants.push(Variant {
            order: technique.order.unwrap_or(u32::MAX),
            name: &technique.name,
            summary: &technique.summary,
        });
    }
    variants.sort_by_key(|variant| variant.order);
    check_orders(&variants)?;

    let mut text = format!("choices! {{\n/// {doc}\npub {kind:?} {{\n");
    for Variant { name, summary, .. } in variants {
        if summary.is_empty() {
            return Err(format!("the header of {name} needs a @summary").into());
        }
        writeln!(text, "{} {name:?} {summary:?},", camel_case(name))?;
    }
    Ok(text + "}\n}\n")
}

/// The orders of the sorted variants must count up from 0.
fn check_orders(variants: &[Variant]) -> Result<()> {
    let next_free = (0..).find(|&order| variants.iter().all(|variant| variant.order != order));
    let advice = format!("The next free @order is {}", next_free.unwrap_or_default());
    if let Some([first, second]) = variants.array_windows().find(|[a, b]| a.order == b.order) {
        let names = format!("{} and {}", first.name, second.name);
        return Err(format!("{names} have the same @order. {advice}").into());
    }
    match variants.iter().zip(0..).find(|(variant, expected)| variant.order != *expected) {
        Some((variant, _)) => Err(format!("{} has a wrong @order. {advice}", variant.name).into()),
        None => Ok(()),
    }
}
