//! The types of the values that relievo passes to a technique's functions, and gets back.

use crate::tables::uniforms::UniformType;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(dead_code, reason = "build.rs needs only some")]
pub enum ValueType {
    Bool,
    Int,
    Uint,
    Float,
    /// Of this many floats.
    Vector(usize),
    Matrix {
        columns: usize,
        rows: usize,
    },
    Texture,
    TextureArray,
}

impl ValueType {
    pub const VEC2: Self = Self::Vector(2);
    pub const VEC3: Self = Self::Vector(3);
    pub const VEC4: Self = Self::Vector(4);
    pub const MAT2X3: Self = Self::Matrix { columns: 2, rows: 3 };

    pub fn of_uniform(kind: UniformType) -> Self {
        match kind {
            UniformType::Float => Self::Float,
            UniformType::Vec2 => Self::VEC2,
            UniformType::Vec3 => Self::VEC3,
            UniformType::Vec4 | UniformType::Lights => Self::VEC4,
            UniformType::Affine => Self::Matrix { columns: 2, rows: 4 },
            UniformType::Mat4 => Self::Matrix { columns: 4, rows: 4 },
        }
    }
}
