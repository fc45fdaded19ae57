//! Checks two rules that FXC has for loops and GLSL does not.
//!
//! - A counter stays in scope after its loop, so two loops in one block need different counters.
//! - A counted loop is unrolled, and both sides of each `?:` are evaluated. So an index must be in
//!   range in every iteration, even on the side that is not chosen.

use std::ops::Range;

use super::parser::Outcome;
use super::syntax::{Expression, ForLoop, Form, Statement, Type, Variable};

/// The counters of the loops around a statement, with their values in one iteration.
type Iteration<'a> = [(&'a str, i64)];

pub fn check(body: &[Statement]) -> Outcome<()> {
    check_block(body, &[])
}

fn check_block<'a>(
    statements: impl IntoIterator<Item = &'a Statement>,
    iteration: &Iteration,
) -> Outcome<()> {
    let mut block_counters = Vec::new();
    for statement in statements {
        match statement {
            Statement::Comment(_) | Statement::Jump(_) => {}
            Statement::Declare { variables, .. } => {
                check_indices(variables.iter().flat_map(|variable| &variable.value), iteration)?;
            }
            Statement::Assign(target, _, value) => check_indices([target, value], iteration)?,
            Statement::Increment(value) | Statement::Call(value) | Statement::Return(value) => {
                check_indices([value], iteration)?;
            }
            Statement::If { condition, body, else_body } => {
                check_indices([condition], iteration)?;
                check_block(body, iteration)?;
                check_block(else_body, iteration)?;
            }
            Statement::DoWhile(body, condition) => {
                check_indices([condition], iteration)?;
                check_block(body, iteration)?;
            }
            Statement::For(for_loop) => check_for_loop(for_loop, iteration, &mut block_counters)?,
        }
    }
    Ok(())
}

/// `block_counters` are those of the earlier loops in the same block. This loop's are added.
fn check_for_loop<'a>(
    for_loop: &'a ForLoop,
    iteration: &Iteration,
    block_counters: &mut Vec<&'a str>,
) -> Outcome<()> {
    let ForLoop { start, condition, step, body } = for_loop;
    if let Statement::Declare { variables, .. } = start {
        for counter in variables {
            let name = counter.name.as_str();
            if block_counters.contains(&name) || iteration.iter().any(|&(outer, _)| outer == name) {
                return Err(format!("two loops count with {name}"));
            }
            block_counters.push(name);
            for value in counter_range(counter, for_loop).unwrap_or_default() {
                check_block(body, &[&[(name, value)], iteration].concat())?;
            }
        }
    }
    check_indices([condition], iteration)?;
    check_block([start, step], iteration)?;
    check_block(body, iteration)
}

/// The counter's values, if the loop has the form `for (int i = 0; i < 8; i++)`.
fn counter_range(counter: &Variable, for_loop: &ForLoop) -> Option<Range<i64>> {
    let Form::Binary(operator, sides) = &for_loop.condition.form else { return None };
    let counts_up = operator == "<"
        && sides[0].root_variable() == Some(&counter.name)
        && matches!(for_loop.step, Statement::Increment(_));
    if !counts_up {
        return None;
    }
    let first = constant_value(counter.value.as_ref()?, &[])?;
    let end = constant_value(&sides[1], &[])?;
    Some(first..end)
}

/// The value of an integer expression, if it depends only on literals and loop counters.
fn constant_value(expression: &Expression, iteration: &Iteration) -> Option<i64> {
    match &expression.without_parentheses().form {
        Form::Literal(text) => text.parse().ok(),
        Form::Name(name) => {
            iteration.iter().find(|(counter, _)| counter == name).map(|&(_, value)| value)
        }
        Form::Binary(operator, sides) => {
            let left = constant_value(&sides[0], iteration)?;
            let right = constant_value(&sides[1], iteration)?;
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

fn element_count(ty: &Type) -> Option<usize> {
    match ty {
        Type::Vector(_, length) | Type::Matrix { columns: length, .. } => Some(*length),
        Type::Array(_, length) => length.parse().ok(),
        _ => None,
    }
}

fn check_indices<'a>(
    expressions: impl IntoIterator<Item = &'a Expression>,
    iteration: &Iteration,
) -> Outcome<()> {
    for expression in expressions {
        if let Form::Index(pair) = &expression.form
            && let Some(length) = element_count(&pair[0].ty)
            && let Some(index) = constant_value(&pair[1], iteration)
            && !usize::try_from(index).is_ok_and(|index| index < length)
        {
            return Err(format!("the index {index} is out of range for {length} elements"));
        }
        check_indices(expression.operands(), iteration)?;
    }
    Ok(())
}
