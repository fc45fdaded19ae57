//! A technique's header: the `// @` lines by which a shader file says what it is and what it needs.
//! `docs/own-shaders.md` describes them.

use super::names::is_identifier;
use crate::mode::{Choice, choices};

choices! {
    /// Which axis of a mode a technique is on.
    pub Kind {
        Frame "frame" "From a tangent-space normal to a world-space one",
        Parallax "parallax" "From the mesh's texture coordinate to the one that is seen",
    }
}

choices! {
    /// What a frame reads from the vertex buffer, beside position and texture coordinate.
    pub Attributes {
        Normal "normal" "The normal",
        Solved "solved" "The normal; a geometry shader solves the rest",
        Tangent "tangent" "The normal, and the tangent with its handedness",
        Bitangent "bitangent" "Normal, tangent and bitangent",
        Quaternion "quaternion" "Four signed 16-bit numbers",
        Packed "packed" "One 32-bit word",
    }
}

choices! {
    /// What a frame hands to the fragment shader.
    pub Varyings {
        Derivatives "derivatives" "The normal; position and coordinates are differentiated",
        Normal "normal" "The normal",
        Tangent "tangent" "Normal, tangent and a flat handedness",
        Basis "basis" "Three interpolated vectors",
        FlatBasis "flat-basis" "Three flat vectors",
        Lights "lights" "View and light vectors in tangent space",
    }
}

choices! {
    /// A function with a fixed signature that some techniques bring.
    pub Hook {
        Axes "axes" "The tangent, bitangent and normal that parallax and shadows use",
        Unpack "unpack" "From the packed attribute to a normal and a tangent",
        Solve "solve" "From a triangle's axes to a corner's frame",
        ToTangent "to-tangent" "From a world-space vector to tangent space, at a vertex",
        Hit "hit" "A parallax's call, with the height of the hit as a third component",
        Gradients "gradients" "From screen derivatives to the gradients of u and v",
    }
}

impl Attributes {
    pub fn has_tangents(self) -> bool {
        !matches!(self, Self::Normal | Self::Solved)
    }

    /// What can be made of them; the first is the default.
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

/// A function, and the names of what it is given.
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
    /// A built-in's place among those of its kind.
    pub order: Option<u32>,
    pub attributes: Attributes,
    pub varyings: Varyings,
    pub call: Call,
    /// Used instead where parallax or shadows have already worked out the gradients.
    pub projected_call: Option<Call>,
    /// Used instead in a stage that has no screen derivatives.
    pub grad_call: Option<Call>,
    /// Used instead with `--half`.
    pub half_call: Option<Call>,
    hooks: Vec<(Hook, String)>,
    /// Neighbouring pixels land side by side, so the maps are read with implicit derivatives.
    pub is_continuous: bool,
    pub uses_float16: bool,
    pub textures: Vec<TextureFile>,
}

const KEYS: &str = "summary, order, attributes, varyings, call, projected-call, grad-call, \
                    half-call, axes, unpack, solve, to-tangent, gradients, hit, continuous, float16, texture";

fn choice<C: Choice>(name: &str) -> Result<C, String> {
    let names = || C::ALL.iter().map(|choice| choice.name()).collect::<Vec<_>>().join(", ");
    C::named(name).ok_or_else(|| format!("'{name}' is not one of {}", names()))
}

fn identifier(word: &str) -> Result<String, String> {
    let word = word.trim();
    is_identifier(word).then(|| word.to_owned()).ok_or_else(|| format!("'{word}' is not a name"))
}

impl Call {
    pub fn parse(text: &str) -> Result<Self, String> {
        let parts =
            text.trim_end_matches(';').strip_suffix(')').and_then(|text| text.split_once('('));
        let (function, list) =
            parts.ok_or("expected a call, such as my_function(uv, height_map)")?;
        let arguments = list.split(',').filter(|_| !list.trim().is_empty()).map(identifier);
        Ok(Self {
            function: identifier(function)?,
            arguments: arguments.collect::<Result<_, _>>()?,
        })
    }

    pub fn takes(&self, argument: &str) -> bool {
        self.arguments.iter().any(|own| own == argument)
    }
}

/// A line's key and value, if it is `// @key value`.
fn entry(line: &str) -> Option<(&str, &str)> {
    let text = line.trim().strip_prefix("//")?.trim_start().strip_prefix('@')?;
    let (key, value) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    Some((key, value.trim()))
}

impl Technique {
    /// The header starts at `// @frame NAME` or `// @parallax NAME`, and ends with the comment.
    /// Returns `None` if there is no such line.
    pub fn read(text: &str) -> Result<Option<Self>, String> {
        let start = |line| entry(line).and_then(|(key, name)| Some((Kind::named(key)?, name)));
        let mut lines = text.lines().zip(1..).skip_while(|(line, _)| start(line).is_none());
        let Some((kind, name)) = lines.next().and_then(|(line, _)| start(line)) else {
            return Ok(None);
        };
        let (mut technique, mut varyings) =
            (Self { kind, name: name.into(), ..Self::default() }, None);
        let mut has_ended = false;
        for (line, number) in lines {
            has_ended |= !line.trim_start().starts_with("//");
            let Some((key, value)) = entry(line) else { continue };
            let is_known = KEYS.split(", ").any(|known| known == key);
            let is_for_frames = Hook::named(key).is_some_and(|hook| hook != Hook::Hit)
                || ["attributes", "varyings", "projected-call", "half-call"].contains(&key);
            let outcome = match key {
                _ if has_ended && !is_known => continue,
                _ if has_ended => Err("a line that is no comment parts it from the header".into()),
                _ if is_for_frames && kind == Kind::Parallax => Err("only a frame has this".into()),
                "continuous" | "hit" if kind == Kind::Frame => {
                    Err("only a parallax has this".into())
                }
                "varyings" => choice(value).map(|chosen| varyings = Some(chosen)),
                _ => technique.set(key, value),
            };
            outcome.map_err(|cause| format!("line {number}: @{key}: {cause}"))?;
        }
        technique.varyings = varyings.unwrap_or(technique.attributes.varyings()[0]);
        technique.check().map(|()| Some(technique))
    }

    fn set(&mut self, key: &str, value: &str) -> Result<(), String> {
        match key {
            "summary" => self.summary = value.into(),
            "order" => self.order = Some(value.parse().map_err(|_| "expected a whole number")?),
            "attributes" => self.attributes = choice(value)?,
            "call" => self.call = Call::parse(value)?,
            "projected-call" => self.projected_call = Some(Call::parse(value)?),
            "grad-call" => self.grad_call = Some(Call::parse(value)?),
            "half-call" => self.half_call = Some(Call::parse(value)?),
            "continuous" => self.is_continuous = true,
            "float16" => self.uses_float16 = true,
            "texture" => {
                let (name, file) =
                    value.split_once(char::is_whitespace).ok_or("expected a name, then a file")?;
                self.textures
                    .push(TextureFile { name: identifier(name)?, file: file.trim().into() });
            }
            _ => {
                let hook = Hook::named(key).ok_or_else(|| format!("this is not one of {KEYS}"))?;
                self.hooks.push((hook, identifier(value)?));
            }
        }
        Ok(())
    }

    fn check(&self) -> Result<(), String> {
        let possible = self.attributes.varyings();
        let needed = [
            (Hook::Unpack, matches!(self.attributes, Attributes::Quaternion | Attributes::Packed)),
            (Hook::Solve, self.attributes == Attributes::Solved),
            (Hook::ToTangent, self.varyings == Varyings::Lights),
        ];
        if self.call.function.is_empty() {
            Err("its header has no @call line".into())
        } else if !possible.contains(&self.varyings) {
            let names: Vec<_> = possible.iter().map(|varyings| varyings.name()).collect();
            Err(format!(
                "@attributes {} can give only @varyings {}",
                self.attributes.name(),
                names.join(" or ")
            ))
        } else if self.hook(Hook::Gradients).is_some() && self.varyings != Varyings::Derivatives {
            Err("@gradients is only for @varyings derivatives".into())
        } else if let Some((hook, _)) =
            needed.iter().find(|(hook, is)| *is && self.hook(*hook).is_none())
        {
            Err(format!(
                "with these attributes and varyings, its header needs a @{} line",
                hook.name()
            ))
        } else {
            Ok(())
        }
    }

    /// What a file with no header is taken for.
    pub fn plain(kind: Kind, has_tangents: bool) -> Self {
        let (function, arguments, attributes): (_, &[_], _) = match (kind, has_tangents) {
            (Kind::Frame, true) => {
                ("custom_normal", &["map_normal", "normal", "tangent"], Attributes::Tangent)
            }
            (Kind::Frame, false) => {
                ("custom_normal", &["map_normal", "normal", "position", "st"], Attributes::Normal)
            }
            (Kind::Parallax, _) => (
                "custom_parallax",
                &["height_map", "uv", "view_texture", "height_scale", "height_mid", "lod"],
                Attributes::Normal,
            ),
        };
        let call = Call {
            function: function.into(),
            arguments: arguments.iter().map(|&name| name.into()).collect(),
        };
        Self { kind, call, attributes, varyings: attributes.varyings()[0], ..Self::default() }
    }

    /// A frame that names no axes gets those of the plainest built-in with its varyings.
    pub fn hook(&self, hook: Hook) -> Option<&str> {
        let named = self.hooks.iter().rfind(|(own, _)| *own == hook);
        named.map(|(_, function)| function.as_str()).or(match (hook, self.varyings) {
            (Hook::Axes, Varyings::Tangent) => Some("vertex_axes"),
            (Hook::Axes, Varyings::Basis | Varyings::FlatBasis) => Some("vertex_tbn_axes"),
            _ => None,
        })
    }

    /// Whether a frame's work can all be done at the pixel, as the visibility pipeline needs.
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
        let text = "// Prose.\r\n// @frame mine\r\n// More prose.\n//@attributes tangent\n// @call f( a,b )\n\
                    // @texture noise my maps/n.png\n#define X\n// @param later";
        let technique = Technique::read(text).unwrap().unwrap();
        assert_eq!(
            (technique.varyings, technique.hook(Hook::Axes)),
            (Varyings::Tangent, Some("vertex_axes"))
        );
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
            ("// @call f()\n\n// @float16", "line 4: @float16: a line that is no comment"),
            ("// @call f()\n// @continuous", "only a parallax"),
            ("// @call f()\n// @varyings tangent", "only @varyings derivatives or normal"),
            ("// @call f()\n// @attributes packed", "needs a @unpack"),
        ] {
            let error = Technique::read(&format!("// @frame mine\n{lines}")).unwrap_err();
            assert!(error.contains(cause), "{error}");
        }
    }
}
