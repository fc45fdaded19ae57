//! Parses the top level of a file.

use std::collections::HashMap;

use super::parser::{Known, Outcome, Parser, Signature};
use super::syntax::{Binding, Function, Item, Member, Parameter, StageVariable, Type, Unit};
use super::tokens::Kind;

/// What it declares is added to `known`.
pub fn parse(text: &str, known: &mut Known) -> Outcome<Unit> {
    let mut parser = Parser::new(text, known);
    while parser.peek(0).kind != Kind::End {
        let items =
            parser.items().map_err(|cause| format!("line {}: {cause}", parser.peek(0).line))?;
        parser.unit.items.extend(items);
    }
    Ok(parser.unit)
}

impl<'a> Parser<'a> {
    fn items(&mut self) -> Outcome<Vec<Item>> {
        match self.peek(0).kind {
            Kind::Comment | Kind::EmptyLine => return Ok(vec![Item::Comment(self.take().into())]),
            Kind::Directive => return Ok(vec![Item::Directive(self.take().into())]),
            _ => {}
        }
        let items = if self.takes("struct") {
            let name = self.word()?;
            vec![Item::Struct(name.clone(), self.members(name)?)]
        } else if self.takes("layout") {
            Vec::from_iter(self.resource()?)
        } else {
            let (is_constant, ty) = (self.takes("const"), self.type_name()?);
            if self.peek(1).text == "(" {
                return Ok(vec![Item::Function(self.function(ty)?)]);
            }
            self.variables(&ty)?
                .into_iter()
                .map(if is_constant { Item::Constant } else { Item::Global })
                .collect()
        };
        self.expect(";").map(|()| items)
    }

    fn members(&mut self, type_name: String) -> Outcome<Vec<Member>> {
        self.expect("{")?;
        let (mut members, mut comments) = (Vec::new(), Vec::new());
        while !self.takes("}") {
            if self.peek(0).kind == Kind::Comment {
                comments.push(self.take().to_owned());
                continue;
            }
            let (element, name) = (self.type_name()?, self.word()?);
            members.push(Member {
                comments: std::mem::take(&mut comments),
                name,
                ty: self.with_length(element)?,
            });
            self.expect(";")?;
        }
        self.known.structs.insert(type_name, members.clone());
        Ok(members)
    }

    fn function(&mut self, result: Type) -> Outcome<Function> {
        let (name, outer, mut parameters) = (self.word()?, self.known.variables.len(), Vec::new());
        self.expect("(")?;
        while !self.takes(")") {
            let (is_out, element, name) = (self.takes("out"), self.type_name()?, self.word()?);
            let ty = self.with_length(element)?;
            self.known.variables.push((name.clone(), ty.clone()));
            parameters.push(Parameter { name, ty, is_out });
            self.takes(",");
        }
        let body = self.block(&result)?;
        self.known.variables.truncate(outer);
        self.known.functions.insert(
            name.clone(),
            Signature { result: result.clone(), parameters: parameters.clone() },
        );
        Ok(Function { name, result, parameters, body, changed: std::mem::take(&mut self.changed) })
    }

    /// The names in a layout's brackets, each with its number or 0.
    fn layout(&mut self) -> Outcome<HashMap<String, u32>> {
        self.expect("(")?;
        let mut all = HashMap::new();
        while !self.takes(")") {
            let name = self.word()?;
            all.insert(
                name,
                if self.takes("=") {
                    self.take().parse().map_err(|_| "expected a number")?
                } else {
                    0
                },
            );
            self.takes(",");
        }
        Ok(all)
    }

    /// Returns `None` for an input or an output, which it adds to the unit.
    fn resource(&mut self) -> Outcome<Option<Item>> {
        let layout = self.layout()?;
        let [set, number] =
            ["set", "binding"].map(|key| layout.get(key).copied().unwrap_or_default());
        let (binding, is_flat) = (Binding { set, number }, self.takes("flat"));
        self.takes("readonly");
        if layout.contains_key("early_fragment_tests") {
            self.unit.tests_early = true;
            return self.expect("in").map(|()| None);
        }
        let (storage, type_name) = (self.take(), self.word()?);
        let members =
            (self.peek(0).text == "{").then(|| self.members(type_name.clone())).transpose()?;
        let (name, element) = (self.word()?, self.type_named(&type_name).ok_or("expected a type")?);
        let mut ty = self.with_length(element)?;
        let stage_variable = StageVariable {
            name: name.clone(),
            ty: ty.clone(),
            location: layout.get("location").copied(),
            is_flat,
        };
        let item = match (storage, members, &ty) {
            ("uniform", Some(members), _) => {
                Some(Item::Uniforms { binding, type_name, name: name.clone(), members })
            }
            ("uniform", None, &Type::Texture(kind)) => {
                Some(Item::Texture(binding, name.clone(), kind))
            }
            ("buffer", Some(members), _) if members.len() == 1 => {
                ty = members[0].ty.clone();
                Some(Item::Storage(binding, name.clone()))
            }
            ("in" | "out", ..) => {
                // The ports are written together, so a comment on one would be left alone.
                while self
                    .unit
                    .items
                    .pop_if(|item| matches!(item, Item::Comment(text) if !text.is_empty()))
                    .is_some()
                {}
                self.unit.lessens_depth |= layout.contains_key("depth_less");
                (if storage == "in" { &mut self.unit.inputs } else { &mut self.unit.outputs })
                    .push(stage_variable);
                None
            }
            _ => return Err(format!("the {storage} {name} has no translation")),
        };
        self.known.variables.push((name, ty));
        Ok(item)
    }
}
