//! The flags for custom shaders.

use std::path::PathBuf;

use clap::Args;

use super::values::choice;
use crate::render::{CustomRequest, Define, NamedFile, ParallaxConvention};
use crate::shader::names::is_identifier;

#[derive(Args)]
#[command(next_help_heading = "Your own shaders, in GLSL, .hlsl, .wgsl or .slang")]
pub struct CustomFlags {
    /// Add a tangent frame: an edited library file, or one that defines custom_normal(). May repeat
    #[arg(long, value_name = "FILE")]
    custom_frame: Vec<PathBuf>,
    /// Add a parallax technique: an edited library file, or one that defines custom_parallax(). May
    /// repeat
    #[arg(long, value_name = "FILE")]
    custom_parallax: Vec<PathBuf>,
    /// Light every mode with your own function, custom_shading()
    #[arg(long, value_name = "FILE")]
    custom_shading: Option<PathBuf>,
    /// How your parallax shaders differ from the built-in ones
    #[arg(
        long,
        value_name = "NAMES",
        value_delimiter = ',',
        requires = "custom_parallax",
        value_parser = choice::<ParallaxConvention>()
    )]
    custom_convention: Vec<ParallaxConvention>,
    /// A texture of linear data, which your shaders can sample as NAME without declaring it. FILE
    /// may also be height_map or depth_map. May repeat
    #[arg(long, value_name = "NAME=FILE", value_parser = parse_texture)]
    texture: Vec<NamedFile>,
    /// Define a macro in your shaders. With several values, each is a separate mode. May repeat
    #[arg(long, value_name = "NAME=V1,V2", value_parser = parse_define)]
    define: Vec<Define>,
}

fn parse_identifier(text: &str) -> Result<String, String> {
    let is_reserved = text.to_lowercase().starts_with("gl_");
    if is_reserved || !is_identifier(text) {
        return Err(format!("'{text}' is not a valid GLSL identifier"));
    }
    Ok(text.to_owned())
}

fn parse_texture(text: &str) -> Result<NamedFile, String> {
    match text.split_once('=') {
        Some((name, path)) if !path.is_empty() => {
            Ok(NamedFile { name: parse_identifier(name)?, path: path.into() })
        }
        _ => Err("expected NAME=FILE".into()),
    }
}

/// A name without a value is defined as 1. Commas inside brackets do not separate values, so
/// `vec2(1,2)` is one value.
fn parse_define(text: &str) -> Result<Define, String> {
    let (name, list) = text.split_once('=').unwrap_or((text, "1"));
    if list.contains(|c: char| c.is_control() || c == '\\') || list.contains("/*") {
        return Err("a value cannot contain a line break, a backslash or a comment".into());
    }
    let mut bracket_depth = 0;
    let is_separator = |c| {
        match c {
            '(' | '[' => bracket_depth += 1,
            ')' | ']' => bracket_depth -= 1,
            _ => {}
        }
        c == ',' && bracket_depth == 0
    };
    let values = list.split(is_separator).map(|value| value.trim().into()).collect();
    Ok(Define { name: parse_identifier(name)?, values })
}

impl CustomFlags {
    pub fn request(&self) -> CustomRequest {
        CustomRequest {
            frames: self.custom_frame.clone(),
            parallaxes: self.custom_parallax.clone(),
            shading: self.custom_shading.clone(),
            conventions: self.custom_convention.clone(),
            textures: self.texture.clone(),
            defines: self.define.clone(),
        }
    }
}
