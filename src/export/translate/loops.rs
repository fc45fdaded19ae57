//! What FXC asks of a loop and GLSL does not. A counter lives on after its loop, so two loops of
//! one block need two names. A counted loop is unrolled with both sides of each choice worked out,
//! so an index must be in range in every round.

use std::ops::Range;

use super::parser::Outcome;
use super::syntax::{Expression, Form, Statement, Type, Variable};

/// The counters of the loops around a statement, with their values in one round.
type Round<'a> = [(&'a str, i64)];

pub fn check(body: &[Statement]) -> Outcome<()> {
    block(body, &[])
}

fn block(statements: &[Statement], round: &Round) -> Outcome<()> {
    let mut counters = Vec::new();
    for statement in statements {
        match statement {
            Statement::Comment(_) | Statement::Jump(_) => {}
            Statement::Declare { variables, .. } => {
                indices(variables.iter().flat_map(|variable| &variable.value), round)?;
            }
            Statement::Assign(target, _, value) => indices([target, value], round)?,
            Statement::Increment(one) | Statement::Call(one) | Statement::Return(one) => {
                indices([one], round)?;
            }
            Statement::If(condition, then, otherwise) => {
                indices([condition], round)?;
                block(then, round)?;
                block(otherwise, round)?;
            }
            Statement::DoWhile(body, condition) => {
                indices([condition], round)?;
                block(body, round)?;
            }
            Statement::For(head, condition, body) => {
                let variables = match &head[0] {
                    Statement::Declare { variables, .. } => &variables[..],
                    _ => &[],
                };
                for counter @ Variable { name, .. } in variables {
                    if counters.contains(&name) || round.iter().any(|(outer, _)| outer == name) {
                        return Err(format!("two loops count with {name}"));
                    }
                    counters.push(name);
                    for value in values(counter, condition, &head[1]).unwrap_or_default() {
                        block(body, &[&[(name.as_str(), value)], round].concat())?;
                    }
                }
                indices([condition], round)?;
                block(&head[..], round)?;
                block(body, round)?;
            }
        }
    }
    Ok(())
}

/// What the counter runs through, if the loop has the form `for (int i = 0; i < 8; i++)`.
fn values(counter: &Variable, condition: &Expression, step: &Statement) -> Option<Range<i64>> {
    let (Form::Binary(operator, sides), Statement::Increment(_)) = (&condition.form, step) else {
        return None;
    };
    let counts_up = operator == "<" && sides[0].root() == Some(&counter.name);
    counts_up.then_some(integer(counter.value.as_ref()?, &[])?..integer(&sides[1], &[])?)
}

fn integer(expression: &Expression, round: &Round) -> Option<i64> {
    match &expression.without_brackets().form {
        Form::Literal(text) => text.parse().ok(),
        Form::Name(name) => {
            round.iter().find(|(counter, _)| counter == name).map(|&(_, value)| value)
        }
        Form::Binary(operator, sides) => {
            let (left, right) = (integer(&sides[0], round)?, integer(&sides[1], round)?);
            match operator.as_str() {
                "+" => left.checked_add(right),
                "-" => left.checked_sub(right),
                "*" => left.checked_mul(right),
                "/" => left.checked_div(right),
                "%" => left.checked_rem(right),
                _ => None,
            }
        }
        _ => None,
    }
}

fn length(ty: &Type) -> Option<usize> {
    match ty {
        Type::Vector(_, length) | Type::Matrix { columns: length, .. } => Some(*length),
        Type::Array(_, length) => length.parse().ok(),
        _ => None,
    }
}

fn indices<'a>(
    expressions: impl IntoIterator<Item = &'a Expression>,
    round: &Round,
) -> Outcome<()> {
    for expression in expressions {
        if let Form::Index(pair) = &expression.form
            && let (Some(length), Some(index)) = (length(&pair[0].ty), integer(&pair[1], round))
            && !usize::try_from(index).is_ok_and(|index| index < length)
        {
            return Err(format!("the index {index} is out of range for {length} elements"));
        }
        indices(expression.operands(), round)?;
    }
    Ok(())
}
