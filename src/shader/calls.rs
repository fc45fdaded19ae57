//! Writes the calls that techniques' headers declare, as one stage needs them.

use super::arguments;
use super::header::{Call, Hook, Kind};
use super::program::{Code, Program, Stage};
use crate::mode::Choice;

/// How the stage spells a name from a user's file.
pub type Spelling<'a> = &'a dyn Fn(Kind, &str) -> String;

pub struct Calls<'a> {
    pub program: &'a Program<'a>,
    pub stage: Stage,
    pub spelling: Spelling<'a>,
    /// Whether the library declares a name.
    pub is_library: &'a dyn Fn(&str) -> bool,
}

impl Calls<'_> {
    pub fn is_half(&self) -> bool {
        self.program.half && self.stage.has_half_form()
    }

    /// The text for a template's `@NAME` or `${NAME}`.
    pub fn provide(&self, name: &str) -> Result<String, String> {
        let frame = &self.program.frame;
        match name {
            "call" => match frame.technique.half_call.as_ref().filter(|_| self.is_half()) {
                Some(call) => self.normal(call, "float16_t(pixel.facing)"),
                None => self.normal(self.usual(frame), "pixel.facing"),
            },
            "projected_call" => self.normal(
                frame.technique.projected_call.as_ref().unwrap_or(self.usual(frame)),
                "pixel.facing",
            ),
            "parallax" => self.choose("pixel.uv", |code| self.call(code, self.usual(code))),
            "parallax_hit" => {
                self.choose("vec3(pixel.uv, material.height_mid)", |code| self.hit(code))
            }
            _ => {
                let function = Hook::named(&name.replace('_', "-"))
                    .and_then(|hook| frame.technique.hook(hook));
                let function = function.ok_or_else(|| format!("'{name}' is not provided"))?;
                Ok(self.function(frame, function))
            }
        }
    }

    fn usual<'c>(&self, code: &Code<'c>) -> &'c Call {
        let grad_call = code.technique.grad_call.as_ref().filter(|_| self.stage.is_visibility());
        grad_call.unwrap_or(&code.technique.call)
    }

    /// A user's header may name a function of the library's in place of one of its own.
    fn function(&self, code: &Code, name: &str) -> String {
        match &code.user {
            Some(user) if user.names.declared.contains(name) || !(self.is_library)(name) => {
                (self.spelling)(code.technique.kind, name)
            }
            _ => name.to_owned(),
        }
    }

    fn call(&self, code: &Code, call: &Call) -> Result<String, String> {
        let known = arguments::of(code.technique, call, self.stage);
        let argument = |name: &String| {
            let mut samplers = code.user.iter().flat_map(|user| user.samplers);
            let own = samplers
                .any(|own| own.name == *name)
                .then(|| (self.spelling)(code.technique.kind, name));
            let built_in = known
                .iter()
                .find(|argument| argument.name == name)
                .map(|argument| argument.glsl.clone());
            built_in.or(own).ok_or_else(|| format!("'{name}' is not an argument"))
        };
        let arguments = call.arguments.iter().map(argument).collect::<Result<Vec<_>, _>>()?;
        Ok(format!("{}({})", self.function(code, &call.function), arguments.join(", ")))
    }

    /// A function that is told the facing has already turned its normal.
    fn normal(&self, call: &Call, facing: &str) -> Result<String, String> {
        let text = self.call(&self.program.frame, call)?;
        Ok(if call.takes("facing") { text } else { format!("{text} * {facing}") })
    }

    /// A parallax's coordinate and height.
    fn hit(&self, code: &Code) -> Result<String, String> {
        match code.technique.hook(Hook::Hit) {
            Some(function) => {
                self.call(code, &Call { function: function.into(), ..code.technique.call.clone() })
            }
            None => Ok(format!("with_height(pixel, {})", self.call(code, self.usual(code))?)),
        }
    }

    /// Statements that return the value of the parallax that `PARALLAX` picks.
    fn choose(
        &self,
        otherwise: &str,
        value: impl Fn(&Code) -> Result<String, String>,
    ) -> Result<String, String> {
        if let [only] = &self.program.parallaxes[..] {
            return Ok(format!("return {};", value(only)?));
        }
        let mut text = String::new();
        for code in &self.program.parallaxes {
            let order = code.technique.order.unwrap_or_default();
            text += &format!("if (PARALLAX == {order}) {{\n    return {};\n}}\n", value(code)?);
        }
        Ok(format!("{text}return {otherwise};"))
    }
}
