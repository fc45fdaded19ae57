//! The members of the two uniform blocks, in the order of their offsets. New members go last.
//!
//! A row gives a member its declaration in GLSL, its offset, its line in a kit's note, and a
//! variant of `FrameUniform` or `MaterialUniform`. `render/uniforms.rs` gives each one its value.

use MaterialMember::{Computed, Parameter};
use UniformType::{Affine, Float, Lights, Mat4, Vec2, Vec3, Vec4};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UniformType {
    Float,
    Vec2,
    Vec3,
    Vec4,
    /// Two rows, so that `vec4(uv, 1, 0) * map` applies it.
    Affine,
    Mat4,
    /// A `vec4` for each light.
    Lights,
}

#[derive(Clone, Copy)]
pub struct UniformRow {
    pub name: &'static str,
    pub kind: UniformType,
    /// What a kit's note says to put there. `{}` stands for the value.
    pub note: &'static str,
}

pub enum MaterialMember {
    /// Its value is computed from the material.
    Computed(UniformRow),
    /// Fixes the offset of the parameter with this uniform. Parameters that are not listed follow
    /// at the end.
    Parameter(&'static str),
}

pub static FRAME_UNIFORMS: &[UniformRow] = &[
    UniformRow {
        name: "view_projection",
        kind: Mat4,
        note: "The projection matrix times the view's rotation, with no translation. It takes a \
               camera-relative position to your API's clip space",
    },
    UniformRow {
        name: "eye",
        kind: Vec3,
        note: "The camera's position, in the space of the vertices",
    },
    UniformRow {
        name: "position_scale",
        kind: Float,
        note: "1, unless the scene is so small or large that derivatives underflow",
    },
    UniformRow {
        name: "light_vectors",
        kind: Lights,
        note: "8 x vec4: the unit direction to a light, or a point light's camera-relative \
               position",
    },
    UniformRow {
        name: "light_colors",
        kind: Lights,
        note: "8 x vec4: linear colour; a point light's is divided by its distance",
    },
    UniformRow {
        name: "ambient",
        kind: Float,
        note: "Ambient light as a fraction of the base colour, such as 0.1",
    },
    UniformRow { name: "wrap", kind: Float, note: "The amount of wrap lighting; 0 for Lambert" },
    UniformRow { name: "time", kind: Float, note: "The animation time, in seconds" },
    UniformRow {
        name: "focal_pixels",
        kind: Float,
        note: "The focal length in pixels: viewport height / (2 tan(vertical field of view / \
               2))",
    },
    UniformRow {
        name: "pixel_to_ray",
        kind: Mat4,
        note: "From (gl_FragCoord.xy, 0, 1) to the direction of the pixel's ray",
    },
    UniformRow { name: "world_eye", kind: Vec3, note: "The camera's position in world space" },
    UniformRow {
        name: "world_scale",
        kind: Float,
        note: "1 / position_scale, if the vertices are in world units",
    },
    UniformRow {
        name: "decal_centre",
        kind: Vec3,
        note: "The decal's camera-relative centre, times position_scale",
    },
    UniformRow {
        name: "decal_width",
        kind: Float,
        note: "The decal's width, times position_scale",
    },
    UniformRow {
        name: "decal_right",
        kind: Vec3,
        note: "The unit vector that points right in the decal's image",
    },
    UniformRow {
        name: "decal_up",
        kind: Vec3,
        note: "The unit vector that points up in the decal's image; cross(right, up) points to \
               the projector",
    },
];

pub static MATERIAL_UNIFORMS: &[MaterialMember] = &[
    Computed(UniformRow { name: "base_color", kind: Vec4, note: "{}" }),
    Computed(UniformRow {
        name: "albedo_transform",
        kind: Affine,
        note: "The rows of the albedo map's UV transform: {}",
    }),
    Computed(UniformRow {
        name: "metal_rough_transform",
        kind: Affine,
        note: "The rows of the metallic-roughness map's UV transform: {}",
    }),
    Computed(UniformRow { name: "specular", kind: Vec3, note: "{}" }),
    Computed(UniformRow { name: "shininess", kind: Float, note: "{}" }),
    Computed(UniformRow { name: "normal_scale", kind: Vec2, note: "{}" }),
    Parameter("blend_weights"),
    Parameter("scroll"),
    Computed(UniformRow {
        name: "map_size",
        kind: Vec2,
        note: "The height map's size in texels: {}",
    }),
    Computed(UniformRow {
        name: "t_per_v",
        kind: Float,
        note: "The normal map's height / width, negated",
    }),
    Computed(UniformRow {
        name: "inverse_aspect",
        kind: Float,
        note: "The normal map's width / height: {}",
    }),
    Computed(UniformRow {
        name: "height_aspect",
        kind: Float,
        note: "The height map's height / width: {}",
    }),
    Computed(UniformRow { name: "metallic", kind: Float, note: "{}" }),
    Computed(UniformRow { name: "roughness", kind: Float, note: "{}" }),
    Computed(UniformRow { name: "alpha_cutoff", kind: Float, note: "{}" }),
    Parameter("height_scale"),
    Parameter("height_mid"),
    Computed(UniformRow { name: "half_range", kind: Float, note: "{}" }),
    Parameter("max_offset"),
    Parameter("detail_scale"),
    Parameter("wobble"),
    Computed(UniformRow {
        name: "map_wrap",
        kind: Vec2,
        note: "The height map's wrap mode per axis (0 repeat, 1 clamp, 2 mirror): {}",
    }),
    Parameter("edge_pixels"),
    Parameter("hex_turn"),
    Computed(UniformRow {
        name: "normal_aspect",
        kind: Float,
        note: "The normal map's height / width: {}",
    }),
    Computed(UniformRow {
        name: "plane_tiles",
        kind: Vec2,
        note: "Texture repeats per world unit, in u and v: {}",
    }),
    Computed(UniformRow { name: "plane_offset", kind: Vec2, note: "{}" }),
    Computed(UniformRow {
        name: "plane_stretch",
        kind: Vec2,
        note: "Multiplies the slopes, to correct for non-uniform tiling: {}",
    }),
    Computed(UniformRow {
        name: "decal_aspect",
        kind: Float,
        note: "The decal's height / width: {}",
    }),
    Computed(UniformRow {
        name: "object_transform",
        kind: Affine,
        note: "The rows of the object-space normal map's UV transform: {}",
    }),
];
