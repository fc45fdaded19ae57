//! GLSL's rules for the types of operators, constructors and built-in functions.

use super::syntax::{Expression, Form, Scalar, Texture, Type};

/// Converts a value to a scalar or vector type. For any other type it is returned unchanged.
pub fn converted(value: Expression, to: &Type) -> Expression {
    if value.ty == *to || to.count() == 0 {
        return value;
    }
    if let Form::Literal(digits) = &value.form
        && value.ty == Type::INT
    {
        if *to == Type::FLOAT {
            return Expression { form: Form::Literal(format!("{digits}.0")), ty: Type::FLOAT };
        }
        if *to == Type::Vector(Scalar::Uint, 1) {
            return literal(&format!("{digits}u"));
        }
    }
    // A scalar is converted before it is splatted into a vector.
    let is_splat = value.ty.count() == 1 && to.count() > 1;
    let argument = if is_splat { with_scalar(value, to.scalar()) } else { value };
    Expression { form: Form::Construct(vec![argument]), ty: to.clone() }
}

fn as_operand(value: Expression) -> Expression {
    if value.is_operation() {
        Expression { ty: value.ty.clone(), form: Form::Group(value.into()) }
    } else {
        value
    }
}

/// Converts the components to `scalar`, and keeps their number.
fn with_scalar(value: Expression, scalar: Scalar) -> Expression {
    let count = value.ty.count();
    converted(value, &Type::Vector(scalar, count))
}

pub fn literal(text: &str) -> Expression {
    let scalar = match text {
        "true" | "false" => Scalar::Bool,
        _ if text.ends_with('u') => Scalar::Uint,
        _ if text.ends_with("hf") => Scalar::Half,
        _ if text.contains(['.', 'e']) && !text.starts_with("0x") => Scalar::Float,
        _ => Scalar::Int,
    };
    // Both targets end a 16-bit literal with h alone.
    let text = if scalar == Scalar::Half { &text[..text.len() - 1] } else { text };
    Expression { form: Form::Literal(text.into()), ty: Type::Vector(scalar, 1) }
}

pub fn binary(operator: &str, left: Expression, right: Expression) -> Result<Expression, String> {
    let scalar = left.ty.scalar().max(right.ty.scalar());
    let count = left.ty.count().max(right.ty.count());
    let ty = match (operator, &left.ty, &right.ty) {
        ("==" | "!=", ..) if count != 1 => return Err("only scalars can be compared whole".into()),
        ("==" | "!=" | "<" | ">" | "<=" | ">=" | "&&" | "||", ..) => Type::BOOL,
        ("<<" | ">>", ..) => left.ty.clone(),
        ("*", &Type::Matrix { rows, .. }, &Type::Matrix { columns, .. }) => {
            Type::Matrix { columns, rows }
        }
        ("*", &Type::Matrix { rows, .. }, Type::Vector(_, 2..)) => Type::Vector(scalar, rows),
        ("*", Type::Vector(_, 2..), &Type::Matrix { columns, .. }) => Type::Vector(scalar, columns),
        (_, matrix @ Type::Matrix { .. }, _) | (_, _, matrix @ Type::Matrix { .. }) => {
            matrix.clone()
        }
        _ => Type::Vector(scalar, count),
    };
    let operands = if matches!(operator, "<<" | ">>") {
        [left, right]
    } else {
        [left, right].map(|operand| with_scalar(operand, scalar))
    };
    Ok(Expression { form: Form::Binary(operator.into(), operands.into()), ty })
}

pub fn ternary(condition: Expression, first: Expression, second: Expression) -> Expression {
    let scalar = first.ty.scalar().max(second.ty.scalar());
    let [first, second] = [first, second].map(|operand| with_scalar(operand, scalar));
    Expression { ty: first.ty.clone(), form: Form::Ternary([condition, first, second].into()) }
}

/// A call of a type's constructor.
pub fn construct(ty: Type, mut arguments: Vec<Expression>) -> Expression {
    let is_scalar_or_vector = ty.count() > 0;
    if !is_scalar_or_vector {
        return Expression { form: Form::Construct(arguments), ty };
    }
    if arguments.len() != 1 {
        let arguments = arguments.into_iter().map(|argument| with_scalar(argument, ty.scalar()));
        return Expression { form: Form::Construct(arguments.collect()), ty };
    }
    let argument = arguments.remove(0);
    if argument.ty.count() > ty.count() {
        Expression { form: Form::Swizzle(argument.into(), "xyzw"[..ty.count()].into()), ty }
    } else if argument.ty == ty {
        Expression { form: Form::Group(argument.into()), ty }
    } else {
        converted(argument, &ty)
    }
}

pub fn index(base: Expression, index: Expression) -> Result<Expression, String> {
    let ty = match &base.ty {
        Type::Vector(scalar, _) => Type::Vector(*scalar, 1),
        Type::Matrix { rows, .. } => Type::Vector(Scalar::Float, *rows),
        Type::Array(element, _) => (**element).clone(),
        other => return Err(format!("{other:?} cannot be indexed")),
    };
    Ok(Expression { form: Form::Index([base, index].into()), ty })
}

/// A call of a built-in function. Those that a target lacks are rewritten with operators.
pub fn built_in(name: &str, mut arguments: Vec<Expression>) -> Result<Expression, String> {
    match name {
        "equal" => return Ok(comparison("==", two_arguments(name, arguments)?)),
        "lessThan" => return Ok(comparison("<", two_arguments(name, arguments)?)),
        "greaterThan" => return Ok(comparison(">", two_arguments(name, arguments)?)),
        "mod" => return floored_modulo(two_arguments(name, arguments)?),
        // Only red is ever gathered, so the argument that selects the channel is dropped.
        "textureGather" => arguments.truncate(2),
        _ => {}
    }
    let ty = result_type(name, &arguments)?;
    Ok(Expression { form: Form::BuiltIn(name.into(), arguments), ty })
}

fn two_arguments(function: &str, arguments: Vec<Expression>) -> Result<[Expression; 2], String> {
    arguments.try_into().map_err(|_| format!("{function} takes two arguments"))
}

/// Both targets compare vectors per component with the plain operators.
fn comparison(operator: &str, operands: [Expression; 2]) -> Expression {
    let count = operands[0].ty.count().max(operands[1].ty.count());
    let form = Form::Binary(operator.into(), operands.map(as_operand).into());
    as_operand(Expression { form, ty: Type::Vector(Scalar::Bool, count) })
}

/// GLSL's `mod` is `x - y * floor(x / y)`. The targets' `%` truncates instead.
fn floored_modulo(operands: [Expression; 2]) -> Result<Expression, String> {
    let [x, y] = operands.map(as_operand);
    let quotient = built_in("floor", vec![binary("/", x.clone(), y.clone())?])?;
    let multiple = binary("*", y, quotient)?;
    Ok(as_operand(binary("-", x, multiple)?))
}

fn result_type(name: &str, arguments: &[Expression]) -> Result<Type, String> {
    let first = arguments.first().map_or(Type::Void, |first| first.ty.clone());
    let count = arguments.iter().map(|argument| argument.ty.count()).max().unwrap_or(0);
    let scalar =
        arguments.iter().map(|argument| argument.ty.scalar()).max().unwrap_or(Scalar::Float);
    Ok(match name {
        "abs" | "sign" | "floor" | "ceil" | "fract" | "sqrt" | "inversesqrt" | "exp2" | "log2"
        | "sin" | "cos" | "atan" | "pow" | "min" | "max" | "clamp" | "mix" | "step"
        | "smoothstep" | "normalize" | "cross" | "reflect" | "dFdx" | "dFdy" => {
            Type::Vector(scalar, count)
        }
        "dot" | "length" | "distance" => Type::Vector(scalar, 1),
        "any" | "all" => Type::BOOL,
        "findMSB" => Type::Vector(Scalar::Int, count),
        "floatBitsToUint" => Type::Vector(Scalar::Uint, count),
        "uintBitsToFloat" => Type::Vector(Scalar::Float, count),
        "unpackUnorm4x8" => Type::Vector(Scalar::Float, 4),
        "unpackSnorm2x16" => Type::Vector(Scalar::Float, 2),
        "inverse" if first == (Type::Matrix { columns: 3, rows: 3 }) => first,
        "transpose" if let Type::Matrix { columns, rows } = first => {
            Type::Matrix { columns: rows, rows: columns }
        }
        "textureSize" => Type::Vector(Scalar::Int, 2),
        "texelFetch" if first == Type::Texture(Texture::Unsigned) => Type::Vector(Scalar::Uint, 4),
        "texture" | "textureLod" | "textureGrad" | "textureGather" => {
            Type::Vector(Scalar::Float, 4)
        }
        _ => return Err(format!("{name} has no translation")),
    })
}
