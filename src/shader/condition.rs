//! Evaluates the conditions of template directives, as far as the facts are decided.
//!
//! A condition joins the terms `NAME`, `!NAME`, `NAME == value` and `NAME != value` with `&&` and
//! `||`. There are no parentheses.

use super::constants::{Entry, Values};

/// A named value that a condition can test.
pub struct Fact {
    pub entry: Entry,
    /// If false, it is a specialization constant, which the driver decides.
    pub is_decided: bool,
}

pub enum Condition {
    Known(bool),
    /// It depends on specialization constants. This is the GLSL that tests them.
    Open(String),
}

pub fn find_fact<'a>(facts: &'a [Fact], name: &str) -> Result<&'a Fact, String> {
    let fact = facts.iter().find(|fact| fact.entry.name == name);
    fact.ok_or_else(|| format!("{name} is not known"))
}

/// Nothing short-circuits, so that a mistake in any term is an error.
pub fn evaluate(text: &str, facts: &[Fact]) -> Result<Condition, String> {
    let mut open_clauses = Vec::new();
    let mut is_true = false;
    for clause in text.split("||") {
        match evaluate_clause(clause, facts)? {
            Condition::Known(value) => is_true |= value,
            Condition::Open(glsl) => open_clauses.push(glsl),
        }
    }
    if is_true || open_clauses.is_empty() {
        Ok(Condition::Known(is_true))
    } else {
        Ok(Condition::Open(open_clauses.join(" || ")))
    }
}

fn evaluate_clause(text: &str, facts: &[Fact]) -> Result<Condition, String> {
    let mut open_terms = Vec::new();
    let mut can_be_true = true;
    for term in text.split("&&") {
        match evaluate_term(term.trim(), facts)? {
            Condition::Known(value) => can_be_true &= value,
            Condition::Open(glsl) => open_terms.push(glsl),
        }
    }
    if !can_be_true || open_terms.is_empty() {
        Ok(Condition::Known(can_be_true))
    } else {
        Ok(Condition::Open(open_terms.join(" && ")))
    }
}

fn evaluate_term(text: &str, facts: &[Fact]) -> Result<Condition, String> {
    let (name, operator, value) = match text.split_whitespace().collect::<Vec<_>>()[..] {
        // `!NAME` means `NAME == 0`, and `NAME` means `NAME != 0`.
        [name] if name.starts_with('!') => (name.trim_start_matches('!'), "==", None),
        [name] => (name, "!=", None),
        [name, operator @ ("==" | "!="), value] => (name, operator, Some(value)),
        _ => return Err(format!("'{text}' is not a condition")),
    };
    let Fact { entry, is_decided } = find_fact(facts, name)?;
    let (compared_bits, glsl) = match (&entry.values, value) {
        (Values::Bool, None) => (0, text.to_owned()),
        (Values::Number, None) => (0, format!("{name} {operator} 0")),
        (Values::Names(variants), Some(value))
            if let Some(index) = variants.iter().position(|&variant| variant == value) =>
        {
            (index as u32, format!("{name} {operator} {}", entry.label(value)))
        }
        _ => return Err(format!("'{text}' does not match the type of {name}")),
    };
    if *is_decided {
        let is_equal = entry.bits == compared_bits;
        Ok(Condition::Known(if operator == "==" { is_equal } else { !is_equal }))
    } else {
        Ok(Condition::Open(glsl))
    }
}
