//! Writes the GLSL for the calls that the techniques' headers declare, for one stage.

use super::header::{Call, Hook};
use super::program::{Code, Program, Stage};
use super::{arguments, isolate};
use crate::mode::Choice;

/// Every name from a user's file is written with its [`isolate::prefix`]. The assembler later
/// removes the prefixes that are not needed.
pub struct Calls<'a> {
    pub program: &'a Program<'a>,
    pub stage: Stage,
    /// Whether the library declares a name.
    pub is_in_library: &'a dyn Fn(&str) -> bool,
}

impl Calls<'_> {
    /// The text for a template's `@NAME` or `${NAME}`.
    pub fn provide(&self, name: &str) -> Result<String, String> {
        let frame = &self.program.frame;
        match name {
            "call" => match &frame.technique.half_call {
                Some(call) if self.program.is_half(self.stage) => {
                    self.world_normal(call, "float16_t(pixel.facing)")
                }
                _ => self.world_normal(self.default_call(frame), "pixel.facing"),
            },
            "projected_call" => {
                let projected_call = frame.technique.projected_call.as_ref();
                let call = projected_call.unwrap_or(self.default_call(frame));
                self.world_normal(call, "pixel.facing")
            }
            "parallax" => {
                self.select_parallax("pixel.uv", |code| self.call(code, self.default_call(code)))
            }
            "parallax_hit" => {
                self.select_parallax("vec3(pixel.uv, material.height_mid)", |code| self.hit(code))
            }
            "shading" if let Some(code) = &self.program.shading => {
                self.call(code, self.default_call(code))
            }
            _ => {
                let hook = Hook::named(&name.replace('_', "-"));
                match hook.and_then(|hook| frame.technique.hook(hook)) {
                    Some(function) => Ok(self.function_name(frame, function)),
                    None => Err(format!("'{name}' is not provided")),
                }
            }
        }
    }

    /// The `@grad-call` in the visibility pipeline, if there is one, and otherwise the `@call`.
    fn default_call<'c>(&self, code: &Code<'c>) -> &'c Call {
        match &code.technique.grad_call {
            Some(call) if self.stage.is_visibility() => call,
            _ => &code.technique.call,
        }
    }

    /// A user's header may name a library function instead of one that the file declares.
    fn function_name(&self, code: &Code, name: &str) -> String {
        match &code.user {
            Some(user) if user.names.declared.contains(name) || !(self.is_in_library)(name) => {
                isolate::prefix(code.technique.kind) + name
            }
            _ => name.to_owned(),
        }
    }

    fn call(&self, code: &Code, call: &Call) -> Result<String, String> {
        let built_ins = arguments::of(code.technique, call, self.stage);
        let user_samplers = code.user.as_ref().map(|user| user.samplers).unwrap_or_default();
        let mut expressions = Vec::new();
        for name in &call.arguments {
            if let Some(argument) = built_ins.iter().find(|argument| argument.name == name) {
                expressions.push(argument.glsl.clone());
            } else if user_samplers.iter().any(|sampler| sampler.name == *name) {
                expressions.push(isolate::prefix(code.technique.kind) + name);
            } else {
                return Err(format!("'{name}' is not an argument"));
            }
        }
        Ok(format!("{}({})", self.function_name(code, &call.function), expressions.join(", ")))
    }

    /// The tangent frame's normal, negated on a back face. A function that takes `facing` negates
    /// the normal itself.
    fn world_normal(&self, call: &Call, facing: &str) -> Result<String, String> {
        let text = self.call(&self.program.frame, call)?;
        Ok(if call.takes("facing") { text } else { format!("{text} * {facing}") })
    }

    /// The UV and the height of a parallax technique's hit.
    fn hit(&self, code: &Code) -> Result<String, String> {
        match code.technique.hook(Hook::Hit) {
            Some(function) => {
                self.call(code, &Call { function: function.into(), ..code.technique.call.clone() })
            }
            None => {
                let uv = self.call(code, self.default_call(code))?;
                Ok(format!("with_height(pixel, {uv})"))
            }
        }
    }

    /// Statements that return `expression` for the technique that the constant `PARALLAX` selects.
    fn select_parallax(
        &self,
        without_parallax: &str,
        expression: impl Fn(&Code) -> Result<String, String>,
    ) -> Result<String, String> {
        if let [only] = &self.program.parallaxes[..] {
            return Ok(format!("return {};", expression(only)?));
        }
        let mut text = String::new();
        for code in &self.program.parallaxes {
            let order = code.technique.order.unwrap_or_default();
            let value = expression(code)?;
            text += &format!("if (PARALLAX == {order}) {{\n    return {value};\n}}\n");
        }
        Ok(format!("{text}return {without_parallax};"))
    }
}
