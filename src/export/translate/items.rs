//! Parses the top level of a file.

use std::collections::HashMap;

use super::parser::{Outcome, Parser, Signature, Symbols};
use super::syntax::{Binding, Function, Item, Member, Parameter, StageVariable, Type, Unit};
use super::tokens::Kind;

/// Parses one file, and adds what it declares to `symbols`.
pub fn parse(text: &str, symbols: &mut Symbols) -> Outcome<Unit> {
    let mut parser = Parser::new(text, symbols);
    while parser.peek().kind != Kind::End {
        let items =
            parser.items().map_err(|cause| format!("line {}: {cause}", parser.peek().line))?;
        parser.unit.items.extend(items);
    }
    Ok(parser.unit)
}

impl<'a> Parser<'a> {
    /// Parses one declaration, which may declare several items or none.
    fn items(&mut self) -> Outcome<Vec<Item>> {
        match self.peek().kind {
            Kind::Comment | Kind::EmptyLine => {
                return Ok(vec![Item::Comment(self.advance().into())]);
            }
            Kind::Directive => return Ok(vec![Item::Directive(self.advance().into())]),
            _ => {}
        }
        let items = if self.accept("struct") {
            let name = self.identifier()?;
            vec![Item::Struct(name.clone(), self.members(name)?)]
        } else if self.accept("layout") {
            self.resource()?.into_iter().collect()
        } else {
            let is_constant = self.accept("const");
            let ty = self.type_name()?;
            if self.peek_ahead(1).text == "(" {
                return Ok(vec![Item::Function(self.function(ty)?)]);
            }
            let to_item = if is_constant { Item::Constant } else { Item::Global };
            self.variables(&ty)?.into_iter().map(to_item).collect()
        };
        self.expect(";")?;
        Ok(items)
    }

    fn members(&mut self, type_name: String) -> Outcome<Vec<Member>> {
        self.expect("{")?;
        let mut members = Vec::new();
        let mut comments = Vec::new();
        while !self.accept("}") {
            if self.peek().kind == Kind::Comment {
                comments.push(self.advance().to_owned());
                continue;
            }
            let element = self.type_name()?;
            let name = self.identifier()?;
            members.push(Member {
                comments: std::mem::take(&mut comments),
                name,
                ty: self.array_suffix(element)?,
            });
            self.expect(";")?;
        }
        self.symbols.structs.insert(type_name, members.clone());
        Ok(members)
    }

    fn function(&mut self, result: Type) -> Outcome<Function> {
        let name = self.identifier()?;
        let global_count = self.symbols.variables.len();
        let mut parameters = Vec::new();
        self.expect("(")?;
        while !self.accept(")") {
            let is_out = self.accept("out");
            let element = self.type_name()?;
            let name = self.identifier()?;
            let ty = self.array_suffix(element)?;
            self.symbols.variables.push((name.clone(), ty.clone()));
            parameters.push(Parameter { name, ty, is_out });
            self.accept(",");
        }
        let body = self.block(&result)?;
        self.symbols.variables.truncate(global_count);
        self.symbols.functions.insert(
            name.clone(),
            Signature { result: result.clone(), parameters: parameters.clone() },
        );
        Ok(Function {
            name,
            result,
            parameters,
            body,
            assigned: std::mem::take(&mut self.assigned),
        })
    }

    /// Parses the qualifiers in the parentheses after `layout`. One without a value gets 0.
    fn layout(&mut self) -> Outcome<HashMap<String, u32>> {
        self.expect("(")?;
        let mut qualifiers = HashMap::new();
        while !self.accept(")") {
            let name = self.identifier()?;
            let mut value = 0;
            if self.accept("=") {
                value = self.advance().parse().map_err(|_| "expected a number")?;
            }
            qualifiers.insert(name, value);
            self.accept(",");
        }
        Ok(qualifiers)
    }

    /// Parses a declaration that starts with `layout`. Returns `None` for a stage's input or
    /// output, which is added to the unit instead.
    fn resource(&mut self) -> Outcome<Option<Item>> {
        let layout = self.layout()?;
        let binding = Binding {
            set: layout.get("set").copied().unwrap_or_default(),
            number: layout.get("binding").copied().unwrap_or_default(),
        };
        let is_flat = self.accept("flat");
        self.accept("readonly");
        if layout.contains_key("early_fragment_tests") {
            self.unit.has_early_fragment_tests = true;
            self.expect("in")?;
            return Ok(None);
        }
        let storage = self.advance();
        let type_name = self.identifier()?;
        let is_block = self.peek().text == "{";
        let members = if is_block { Some(self.members(type_name.clone())?) } else { None };
        let name = self.identifier()?;
        let element = self.type_named(&type_name).ok_or("expected a type")?;
        let mut ty = self.array_suffix(element)?;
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
                self.drop_preceding_comments();
                self.unit.has_depth_less |= layout.contains_key("depth_less");
                let location = layout.get("location").copied();
                let variable =
                    StageVariable { name: name.clone(), ty: ty.clone(), location, is_flat };
                if storage == "in" {
                    self.unit.inputs.push(variable);
                } else {
                    self.unit.outputs.push(variable);
                }
                None
            }
            _ => return Err(format!("the {storage} {name} has no translation")),
        };
        self.symbols.variables.push((name, ty));
        Ok(item)
    }

    /// Inputs and outputs are moved into structs, which would leave their comments stranded.
    fn drop_preceding_comments(&mut self) {
        while self.unit.items.last().is_some_and(Item::is_comment) {
            self.unit.items.pop();
        }
    }
}
