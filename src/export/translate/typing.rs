//! GLSL's rules for the types of operators, constructors and built-in functions.

use super::syntax::{Expression, Form, Scalar, Texture, Type};

/// The value as this type, if it is a scalar or a vector of another.
pub fn converted(value: Expression, to: &Type) -> Expression {
    match &value.form {
        _ if value.of == *to || to.count() == 0 => value,
        Form::Literal(digits) if value.of == Type::INT && *to == Type::FLOAT => {
            Expression { form: Form::Literal(format!("{digits}.0")), of: Type::FLOAT }
        }
        Form::Literal(digits) if value.of == Type::INT && *to == Type::Vector(Scalar::Uint, 1) => {
            literal(&format!("{digits}u"))
        }
        // A scalar is converted before it is repeated.
        _ if value.of.count() == 1 && to.count() > 1 => Expression {
            form: Form::Construct(vec![with_scalar(value, to.scalar())]),
            of: to.clone(),
        },
        _ => Expression { form: Form::Construct(vec![value]), of: to.clone() },
    }
}

fn tight(value: Expression) -> Expression {
    if value.is_loose() {
        Expression { of: value.of.clone(), form: Form::Group(value.into()) }
    } else {
        value
    }
}

fn with_scalar(value: Expression, scalar: Scalar) -> Expression {
    let count = value.of.count();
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
    Expression { form: Form::Literal(text.into()), of: Type::Vector(scalar, 1) }
}

pub fn binary(operator: &str, left: Expression, right: Expression) -> Result<Expression, String> {
    let (scalar, count) =
        (left.of.scalar().max(right.of.scalar()), left.of.count().max(right.of.count()));
    let of = match (operator, &left.of, &right.of) {
        ("==" | "!=", ..) if count != 1 => return Err("only scalars can be compared whole".into()),
        ("==" | "!=" | "<" | ">" | "<=" | ">=" | "&&" | "||", ..) => Type::BOOL,
        ("<<" | ">>", ..) => left.of.clone(),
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
        [left, right].map(|one| with_scalar(one, scalar))
    };
    Ok(Expression { form: Form::Binary(operator.into(), operands.into()), of })
}

pub fn choice(condition: Expression, first: Expression, second: Expression) -> Expression {
    let scalar = first.of.scalar().max(second.of.scalar());
    let [first, second] = [first, second].map(|one| with_scalar(one, scalar));
    Expression { of: first.of.clone(), form: Form::Choice([condition, first, second].into()) }
}

pub fn construct(of: Type, mut parts: Vec<Expression>) -> Expression {
    match parts.len() {
        1 if of.count() > 0 && parts[0].of.count() > of.count() => {
            let form = Form::Swizzle(parts.remove(0).into(), "xyzw"[..of.count()].into());
            converted(Expression { form, of: of.clone() }, &of)
        }
        1 if of.count() > 0 && parts[0].of == of => {
            Expression { form: Form::Group(parts.remove(0).into()), of }
        }
        1 if of.count() > 0 => converted(parts.remove(0), &of),
        _ if of.count() > 0 => Expression {
            form: Form::Construct(
                parts.into_iter().map(|part| with_scalar(part, of.scalar())).collect(),
            ),
            of,
        },
        _ => Expression { form: Form::Construct(parts), of },
    }
}

pub fn index(whole: Expression, place: Expression) -> Result<Expression, String> {
    let of = match &whole.of {
        Type::Vector(scalar, _) => Type::Vector(*scalar, 1),
        Type::Matrix { rows, .. } => Type::Vector(Scalar::Float, *rows),
        Type::Array(element, _) => (**element).clone(),
        other => return Err(format!("{other:?} cannot be indexed")),
    };
    Ok(Expression { form: Form::Index([whole, place].into()), of })
}

pub fn built_in(name: &str, mut arguments: Vec<Expression>) -> Result<Expression, String> {
    let first = arguments.first().map_or(Type::Void, |first| first.of.clone());
    let count = arguments.iter().map(|one| one.of.count()).max().unwrap_or(0);
    let scalar = arguments.iter().map(|one| one.of.scalar()).max().unwrap_or(Scalar::Float);
    let comparison = match name {
        "equal" => "==",
        "lessThan" => "<",
        "greaterThan" => ">",
        _ => "",
    };
    let of = match name {
        _ if !comparison.is_empty() => {
            let pair: [_; 2] =
                arguments.try_into().map_err(|_| format!("{name} takes two arguments"))?;
            let of = Type::Vector(Scalar::Bool, count);
            let compared = Expression {
                form: Form::Binary(comparison.into(), pair.map(tight).into()),
                of: of.clone(),
            };
            return Ok(Expression { form: Form::Group(compared.into()), of });
        }
        "abs" | "sign" | "floor" | "ceil" | "fract" | "sqrt" | "inversesqrt" | "exp2" | "log2"
        | "sin" | "cos" | "atan" | "pow" | "min" | "max" | "clamp" | "mix" | "mod" | "step"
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
    };
    if name == "mod" {
        let [x, y] = arguments.try_into().map_err(|_| "mod takes two arguments")?;
        let (x, y) = (tight(x), tight(y));
        let whole = built_in("floor", vec![binary("/", x.clone(), y.clone())?])?;
        return Ok(tight(binary("-", x, binary("*", y, whole)?)?));
    } else if name == "textureGather" {
        // Only red is ever gathered.
        arguments.truncate(2);
    }
    Ok(Expression { form: Form::BuiltIn(name.into(), arguments), of })
}
