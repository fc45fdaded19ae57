//! The flags that bring the user's own shaders.

use std::path::PathBuf;

use clap::Args;

use crate::render::{CustomRequest, Define, NamedFile};
use crate::shader::names::is_identifier;

#[derive(Args)]
#[command(next_help_heading = "Your own shaders (each flag may repeat)")]
pub struct CustomFlags {
    /// A GLSL file, as one more frame: a copy of one of the library's, or one with custom_normal()
    #[arg(long, value_name = "FILE")]
    custom_frame: Vec<PathBuf>,
    /// A GLSL file, as one more parallax: a copy of one of the library's, or one with custom_parallax()
    #[arg(long, value_name = "FILE")]
    custom_parallax: Vec<PathBuf>,
    /// An image of linear data, which your files can read as `sampler2D NAME` without declaring it
    #[arg(long, value_name = "NAME=FILE", value_parser = texture)]
    texture: Vec<NamedFile>,
    /// A macro for your files. With several values, each is a mode
    #[arg(long, value_name = "NAME=V1,V2", value_parser = define)]
    define: Vec<Define>,
}

fn name(text: &str) -> Result<String, String> {
    let is_free = is_identifier(text) && !text.to_lowercase().starts_with("gl_");
    is_free.then(|| text.to_owned()).ok_or_else(|| format!("'{text}' cannot be a name in GLSL"))
}

fn texture(text: &str) -> Result<NamedFile, String> {
    let (own, path) =
        text.split_once('=').filter(|(_, path)| !path.is_empty()).ok_or("expected NAME=FILE")?;
    Ok(NamedFile { name: name(own)?, path: path.into() })
}

/// A name alone is 1. Commas inside brackets part no values, so `vec2(1,2)` is one.
fn define(text: &str) -> Result<Define, String> {
    let (own, list) = text.split_once('=').unwrap_or((text, "1"));
    if list.contains(|c: char| c.is_control() || c == '\\') || list.contains("/*") {
        return Err("a value cannot hold a line break, a backslash or a comment".into());
    }
    let mut depth = 0;
    let parts_values = |c| {
        depth += i32::from(matches!(c, '(' | '[')) - i32::from(matches!(c, ')' | ']'));
        c == ',' && depth == 0
    };
    Ok(Define {
        name: name(own)?,
        values: list.split(parts_values).map(|value| value.trim().into()).collect(),
    })
}

impl CustomFlags {
    pub fn request(&self) -> CustomRequest {
        CustomRequest {
            frames: self.custom_frame.clone(),
            parallaxes: self.custom_parallax.clone(),
            textures: self.texture.clone(),
            defines: self.define.clone(),
        }
    }
}
