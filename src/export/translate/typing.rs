//! GLSL's rules for the types of operators, constructors and built-in functions.

use super::syntax::{Expression, Form, Scalar, Texture, Type};

/// The value as this type, if it is a scalar or a vector of another.
pub fn converted(value: Expression, to: &Type) -> Expression {
    match &value.form {
        _ if value.ty == *to || to.count() == 0 => value,
        Form::Literal(digits) if value.ty == Type::INT && *to == Type::FLOAT => {
            Expression { form: Form::Literal(format!("{digits}.0")), ty: Type::FLOAT }
        }
        Form::Literal(digits) if value.ty == Type::INT && *to == Type::Vector(Scalar::Uint, 1) => {
            literal(&format!("{digits}u"))
        }
        // A scalar is converted before it is repeated.
        _ if value.ty.count() == 1 && to.count() > 1 => Expression {
            form: Form::Construct(vec![with_scalar(value, to.scalar())]),
            ty: to.clone(),
        },
        _ => Expression { form: Form::Construct(vec![value]), ty: to.clone() },
    }
}

fn as_operand(value: Expression) -> Expression {
    if value.is_loose() {
        Expression { ty: value.ty.clone(), form: Form::Group(value.into()) }
    } else {
        value
    }
}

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
    let (scalar, count) =
        (left.ty.scalar().max(right.ty.scalar()), left.ty.count().max(right.ty.count()));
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
        [left, right].map(|one| with_scalar(one, scalar))
    };
    Ok(Expression { form: Form::Binary(operator.into(), operands.into()), ty })
}

pub fn choice(condition: Expression, first: Expression, second: Expression) -> Expression {
    let scalar = first.ty.scalar().max(second.ty.scalar());
    let [first, second] = [first, second].map(|one| with_scalar(one, scalar));
    Expression { ty: first.ty.clone(), form: Form::Ternary([condition, first, second].into()) }
}

pub fn construct(ty: Type, mut parts: Vec<Expression>) -> Expression {
    match parts.len() {
        1 if ty.count() > 0 && parts[0].ty.count() > ty.count() => {
            let form = Form::Swizzle(parts.remove(0).into(), "xyzw"[..ty.count()].into());
            converted(Expression { form, ty: ty.clone() }, &ty)
        }
        1 if ty.count() > 0 && parts[0].ty == ty => {
            Expression { form: Form::Group(parts.remove(0).into()), ty }
        }
        1 if ty.count() > 0 => converted(parts.remove(0), &ty),
        _ if ty.count() > 0 => Expression {
            form: Form::Construct(
                parts.into_iter().map(|part| with_scalar(part, ty.scalar())).collect(),
            ),
            ty,
        },
        _ => Expression { form: Form::Construct(parts), ty },
    }
}

pub fn index(whole: Expression, place: Expression) -> Result<Expression, String> {
    let ty = match &whole.ty {
        Type::Vector(scalar, _) => Type::Vector(*scalar, 1),
        Type::Matrix { rows, .. } => Type::Vector(Scalar::Float, *rows),
        Type::Array(element, _) => (**element).clone(),
        other => return Err(format!("{other:?} cannot be indexed")),
    };
    Ok(Expression { form: Form::Index([whole, place].into()), ty })
}

pub fn built_in(name: &str, mut arguments: Vec<Expression>) -> Result<Expression, String> {
    let first = arguments.first().map_or(Type::Void, |first| first.ty.clone());
    let count = arguments.iter().map(|one| one.ty.count()).max().unwrap_or(0);
    let scalar = arguments.iter().map(|one| one.ty.scalar()).max().unwrap_or(Scalar::Float);
    let comparison = match name {
        "equal" => "==",
        "lessThan" => "<",
        "greaterThan" => ">",
        _ => "",
    };
    let ty = match name {
        _ if !comparison.is_empty() => {
            let pair: [_; 2] =
                arguments.try_into().map_err(|_| format!("{name} takes two arguments"))?;
            let ty = Type::Vector(Scalar::Bool, count);
            let compared = Expression {
                form: Form::Binary(comparison.into(), pair.map(as_operand).into()),
                ty: ty.clone(),
            };
            return Ok(Expression { form: Form::Group(compared.into()), ty });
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
        let (x, y) = (as_operand(x), as_operand(y));
        let whole = built_in("floor", vec![binary("/", x.clone(), y.clone())?])?;
        return Ok(as_operand(binary("-", x, binary("*", y, whole)?)?));
    } else if name == "textureGather" {
        // Only red is ever gathered.
        arguments.truncate(2);
    }
    Ok(Expression { form: Form::BuiltIn(name.into(), arguments), ty })
}
