//! A technique's header: the `// @` lines that say what a shader file is and what it needs.
//! `docs/own-shaders.md` describes them.

use super::names::is_identifier;
use crate::mode::{Choice, choices};

choices! {
    /// What a technique computes.
    pub Kind {
        Frame "frame" "From a tangent-space normal to a world-space one",
        Parallax "parallax" "From the mesh's UV to the UV that the view ray hits",
        Shading "shading" "From a surface point and one light to the reflected colour",
    }
}

choices! {
    /// What a tangent frame reads from the vertex buffer, besides the position and the UV.
    pub Attributes {
        Normal "normal" "The normal",
        Solved "solved" "The normal; a geometry shader computes the rest",
        Tangent "tangent" "The normal, and the tangent with its handedness",
        Bitangent "bitangent" "Normal, tangent and bitangent",
        Quaternion "quaternion" "Four signed 16-bit numbers",
        Packed "packed" "One 32-bit word",
    }
}

choices! {
    /// What a tangent frame passes to the fragment shader.
    pub Varyings {
        Derivatives "derivatives" "The normal; the position and the UV are differentiated",
        Normal "normal" "The normal",
        Tangent "tangent" "Normal, tangent and a flat handedness",
        Basis "basis" "Three interpolated vectors",
        FlatBasis "flat-basis" "Three flat vectors",
        Lights "lights" "View and light vectors in tangent space",
    }
}

choices! {
    /// A function with a fixed signature that some techniques provide.
    pub Hook {
        Axes "axes" "The tangent, bitangent and normal that parallax and shadows use",
        Unpack "unpack" "From the packed attribute to a normal and a tangent",
        Solve "solve" "From a triangle's axes to a vertex's tangent frame",
        ToTangent "to-tangent" "From a world-space vector to tangent space, at a vertex",
        Hit "hit" "A parallax's call, with the height of the hit as a third component",
        Gradients "gradients" "From screen derivatives to the gradients of u and v",
    }
}

impl Attributes {
    pub fn has_tangents(self) -> bool {
        !matches!(self, Self::Normal | Self::Solved)
    }

    /// The varyings that these attributes can produce. The first is the default.
    fn varyings(self) -> &'static [Varyings] {
        match self {
            Self::Normal => &[Varyings::Derivatives, Varyings::Normal],
            Self::Solved => &[Varyings::Tangent, Varyings::FlatBasis],
            Self::Tangent | Self::Quaternion | Self::Packed => {
                &[Varyings::Tangent, Varyings::Lights]
            }
            Self::Bitangent => &[Varyings::Basis],
        }
    }
}

/// A function, and the names of its arguments.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Call {
    pub function: String,
    pub arguments: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct TextureFile {
    pub name: String,
    pub file: String,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Technique {
    pub kind: Kind,
    pub name: String,
    pub summary: String,
    /// A built-in's discriminant in the `Frame` or `Parallax` enum.
    pub order: Option<u32>,
    pub attributes: Attributes,
    pub varyings: Varyings,
    pub call: Call,
    /// Replaces `call` where parallax or shadows have already computed the gradients.
    pub projected_call: Option<Call>,
    /// Replaces `call` in a stage that has no screen-space derivatives.
    pub grad_call: Option<Call>,
    /// Replaces `call` with `--half`.
    pub half_call: Option<Call>,
    hooks: Vec<(Hook, String)>,
    /// The UV is continuous between pixels, so textures are sampled with implicit derivatives.
    pub is_continuous: bool,
    pub uses_float16: bool,
    pub textures: Vec<TextureFile>,
}

const KEYS: &str = "summary, order, attributes, varyings, call, projected-call, grad-call, \
                    half-call, axes, unpack, solve, to-tangent, gradients, hit, continuous, \
                    float16, texture";

fn join_names<C: Choice>(choices: &[C], separator: &str) -> String {
    choices.iter().map(|choice| choice.name()).collect::<Vec<_>>().join(separator)
}

fn choice<C: Choice>(name: &str) -> Result<C, String> {
    C::named(name).ok_or_else(|| format!("'{name}' is not one of {}", join_names(C::ALL, ", ")))
}

fn identifier(word: &str) -> Result<String, String> {
    let word = word.trim();
    if is_identifier(word) { Ok(word.to_owned()) } else { Err(format!("'{word}' is not a name")) }
}

impl Call {
    pub fn parse(text: &str) -> Result<Self, String> {
        let (function, list) = text
            .trim_end_matches(';')
            .strip_suffix(')')
            .and_then(|text| text.split_once('('))
            .ok_or("expected a call, such as my_function(uv, height_map)")?;
        let function = identifier(function)?;
        let arguments = if list.trim().is_empty() {
            Vec::new()
        } else {
            list.split(',').map(identifier).collect::<Result<_, _>>()?
        };
        Ok(Self { function, arguments })
    }

    pub fn takes(&self, argument: &str) -> bool {
        self.arguments.iter().any(|name| name == argument)
    }
}

/// A line's key and value, if it is `// @key value`.
fn parse_entry(line: &str) -> Option<(&str, &str)> {
    let text = line.trim().strip_prefix("//")?.trim_start().strip_prefix('@')?;
    let (key, value) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    Some((key, value.trim()))
}

/// The technique's kind and name, if this line starts a header.
fn parse_first_line(line: &str) -> Option<(Kind, &str)> {
    let (key, name) = parse_entry(line)?;
    Some((Kind::named(key)?, name))
}

/// Rejects a key that belongs to the other kind of technique.
fn check_key(key: &str, kind: Kind) -> Result<(), String> {
    let is_for_parallax = matches!(key, "continuous" | "hit");
    let is_for_frame = Hook::named(key).is_some_and(|hook| hook != Hook::Hit)
        || matches!(key, "attributes" | "varyings" | "projected-call" | "half-call");
    if is_for_frame && kind != Kind::Frame {
        return Err("only a tangent frame has this key".into());
    }
    if is_for_parallax && kind != Kind::Parallax {
        return Err("only a parallax technique has this key".into());
    }
    Ok(())
}

impl Technique {
    /// The header starts at a line such as `// @frame NAME`, and ends with that comment. Returns
    /// `None` if there is no such line.
    pub fn read(text: &str) -> Result<Option<Self>, String> {
        let mut lines = text.lines().zip(1..);
        let Some((kind, name)) = lines.find_map(|(line, _)| parse_first_line(line)) else {
            return Ok(None);
        };
        let mut technique = Self { kind, name: name.into(), ..Self::default() };
        let mut has_varyings = false;
        let mut has_ended = false;
        for (line, number) in lines {
            has_ended |= !line.trim_start().starts_with("//");
            let Some((key, value)) = parse_entry(line) else { continue };
            let with_line = |cause: String| format!("line {number}: @{key}: {cause}");
            if !has_ended {
                check_key(key, kind).map_err(with_line)?;
                technique.set(key, value).map_err(with_line)?;
                has_varyings |= key == "varyings";
            } else if KEYS.split(", ").any(|known| known == key) {
                // Later comments may hold other tags, such as Doxygen's `@param`, but not these.
                return Err(with_line(
                    "the header has already ended at a line that is not a comment".into(),
                ));
            }
        }
        if !has_varyings {
            technique.varyings = technique.attributes.varyings()[0];
        }
        technique.check()?;
        Ok(Some(technique))
    }

    fn set(&mut self, key: &str, value: &str) -> Result<(), String> {
        match key {
            "summary" => self.summary = value.into(),
            "order" => self.order = Some(value.parse().map_err(|_| "expected a whole number")?),
            "attributes" => self.attributes = choice(value)?,
            "varyings" => self.varyings = choice(value)?,
            "call" => self.call = Call::parse(value)?,
            "projected-call" => self.projected_call = Some(Call::parse(value)?),
            "grad-call" => self.grad_call = Some(Call::parse(value)?),
            "half-call" => self.half_call = Some(Call::parse(value)?),
            "continuous" => self.is_continuous = true,
            "float16" => self.uses_float16 = true,
            "texture" => {
                let (name, file) =
                    value.split_once(char::is_whitespace).ok_or("expected a name, then a file")?;
                let name = identifier(name)?;
                self.textures.push(TextureFile { name, file: file.trim().into() });
            }
            _ => {
                let hook = Hook::named(key).ok_or_else(|| format!("this is not one of {KEYS}"))?;
                self.hooks.push((hook, identifier(value)?));
            }
        }
        Ok(())
    }

    fn check(&self) -> Result<(), String> {
        if self.call.function.is_empty() {
            return Err("its header has no @call line".into());
        }
        let possible_varyings = self.attributes.varyings();
        if !possible_varyings.contains(&self.varyings) {
            return Err(format!(
                "@attributes {} can give only @varyings {}",
                self.attributes.name(),
                join_names(possible_varyings, " or ")
            ));
        }
        if self.hook(Hook::Gradients).is_some() && self.varyings != Varyings::Derivatives {
            return Err("@gradients is only for @varyings derivatives".into());
        }
        for &hook in Hook::ALL {
            if self.requires(hook) && self.hook(hook).is_none() {
                return Err(format!(
                    "with these attributes and varyings, its header needs a @{} line",
                    hook.name()
                ));
            }
        }
        Ok(())
    }

    fn requires(&self, hook: Hook) -> bool {
        match hook {
            Hook::Unpack => matches!(self.attributes, Attributes::Quaternion | Attributes::Packed),
            Hook::Solve => self.attributes == Attributes::Solved,
            Hook::ToTangent => self.varyings == Varyings::Lights,
            Hook::Axes | Hook::Hit | Hook::Gradients => false,
        }
    }

    /// The header that is assumed for a file that has none.
    pub fn plain(kind: Kind, has_tangents: bool) -> Self {
        let uses_tangents = kind == Kind::Frame && has_tangents;
        let attributes = if uses_tangents { Attributes::Tangent } else { Attributes::Normal };
        let function = match kind {
            Kind::Frame => "custom_normal",
            Kind::Parallax => "custom_parallax",
            Kind::Shading => "custom_shading",
        };
        let arguments: &[&str] = match kind {
            Kind::Frame if has_tangents => &["map_normal", "normal", "tangent"],
            Kind::Frame => &["map_normal", "normal", "position", "st"],
            Kind::Parallax => {
                &["height_map", "uv", "view_texture", "height_scale", "height_mid", "lod"]
            }
            Kind::Shading => &["albedo", "normal", "view", "light", "light_color"],
        };
        let call = Call {
            function: function.into(),
            arguments: arguments.iter().map(|&name| name.into()).collect(),
        };
        Self { kind, call, attributes, varyings: attributes.varyings()[0], ..Self::default() }
    }

    /// The name of a hook's function. A tangent frame without `@axes` gets those of the simplest
    /// built-in that has its varyings.
    pub fn hook(&self, hook: Hook) -> Option<&str> {
        if let Some((_, function)) = self.hooks.iter().rfind(|(named, _)| *named == hook) {
            return Some(function);
        }
        match (hook, self.varyings) {
            (Hook::Axes, Varyings::Tangent) => Some("vertex_axes"),
            (Hook::Axes, Varyings::Basis | Varyings::FlatBasis) => Some("vertex_tbn_axes"),
            _ => None,
        }
    }

    /// Whether the tangent frame can be computed entirely per pixel, as a visibility buffer needs.
    pub fn works_per_pixel(&self) -> bool {
        self.attributes != Attributes::Solved && self.varyings != Varyings::Lights
    }

    pub fn calls(&self) -> impl Iterator<Item = &Call> {
        std::iter::once(&self.call)
            .chain(&self.projected_call)
            .chain(&self.grad_call)
            .chain(&self.half_call)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_header_is_read_and_other_comments_are_not_one() {
        let text = "// Prose.\r\n// @frame mine\r\n// More prose.\n\
                    //@attributes tangent\n// @call f( a,b )\n\
                    // @texture noise my maps/n.png\n#define X\n// @param later";
        let technique = Technique::read(text).unwrap().unwrap();
        assert_eq!(technique.varyings, Varyings::Tangent);
        assert_eq!(technique.hook(Hook::Axes), Some("vertex_axes"));
        assert_eq!(technique.call.arguments, ["a", "b"]);
        assert_eq!(technique.textures[0].file, "my maps/n.png");
        assert_eq!(Technique::read("// @param uv where\n// @return it"), Ok(None));
    }

    #[test]
    fn a_mistake_names_its_line_and_the_remedy() {
        for (lines, cause) in [
            ("// @cal f()", "line 2: @cal: this is not one of summary"),
            ("// @call f(1.0)", "'1.0' is not a name"),
            ("// @summary s", "no @call"),
            ("// @call f()\n\n// @float16", "line 4: @float16: the header has already ended"),
            ("// @call f()\n// @continuous", "only a parallax"),
            ("// @call f()\n// @varyings tangent", "only @varyings derivatives or normal"),
            ("// @call f()\n// @attributes packed", "needs a @unpack"),
        ] {
            let error = Technique::read(&format!("// @frame mine\n{lines}")).unwrap_err();
            assert!(error.contains(cause), "{error}");
        }
    }
}
