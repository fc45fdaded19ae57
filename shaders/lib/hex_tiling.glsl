// Hex-tiling, which hides the repetition of a texture. Each hexagon shows the texture with a random
// rotation and offset, and a pixel blends the three nearest hexagons. Normals are blended as
// slopes, so the bumps keep their strength.
//
// Source: Mikkelsen, Practical Real-Time Hex-Tiling, JCGT 11(3), 2022, with an integer hash, which
//   is the same on every device.
// Inputs:
//   aspect: the textures' height over their width. They must repeat.
//   turn: how far a tile may rotate. 0 keeps bricks level, and 1 allows any angle.
//   Sample each tile with explicit gradients.
// Conventions: in tangent space, x is right in the image, y is the way green points, and z is out
//   of the surface.
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
#ifndef RELIEVO_HEX_TILING
#define RELIEVO_HEX_TILING

// 1 if v increases up the image, and otherwise -1.
#ifdef RELIEVO_V_UP
const float HEX_UP_PER_V = 1.0;
#else
const float HEX_UP_PER_V = -1.0;
#endif

// 1 if tangent space's y points the way that v increases, and otherwise -1.
#if defined(RELIEVO_V_UP) != defined(RELIEVO_GREEN_DOWN)
const float HEX_Y_PER_V = 1.0;
#else
const float HEX_Y_PER_V = -1.0;
#endif

// Index i of each member belongs to tile i.
struct HexTiles {
    mat3x2 uvs;
    // The cosine and the sine of each tile's angle.
    mat3x2 turns;
    // The pixel's barycentric weights between the three tiles' centres. They add up to 1.
    vec3 nearness;
};

// Three random numbers from 0 to 1 for a tile.
vec3 hex_random(vec2 centre) {
    uvec2 cell = uvec2(ivec2(centre));
    uint bits = (cell.x * 0x9e3779b1u) ^ (cell.y * 0x85ebca77u + 0x27d4eb2fu);
    bits = (bits ^ (bits >> 15u)) * 0x2c1b3c6du;
    bits ^= bits >> 13u;
    return vec3(uvec3(bits & 1023u, (bits >> 10u) & 1023u, bits >> 22u)) / 1024.0;
}

// Rotates a UV offset, such as a derivative, into a tile. turn is the cosine and the sine.
vec2 hex_turned(vec2 change, vec2 turn, float aspect) {
    return vec2(turn.x * change.x - turn.y * change.y * aspect, turn.y * change.x / aspect + turn.x * change.y);
}

// Converts to or from UVs whose v runs down the image, so that every engine gets the same tiles.
vec2 hex_downward(vec2 uv) {
    return vec2(uv.x, HEX_UP_PER_V > 0.0 ? 1.0 - uv.y : uv.y);
}

// Finds the three tiles around a UV, and where to sample each.
HexTiles hex_tiles(vec2 uv, float aspect, float turn) {
    uv = hex_downward(uv);
    // The tiles' centres are the vertices of a triangle grid, 1 / sqrt(12) of the texture's width
    // apart. Skewing the grid makes each pair of triangles a unit square.
    vec2 skewed = vec2(3.46410162 * uv.x - 2.0 * aspect * uv.y, 4.0 * aspect * uv.y);
    vec2 cell = floor(skewed);
    vec2 inside = skewed - cell;
    float upper = step(1.0, inside.x + inside.y);

    HexTiles tiles;
    tiles.nearness = abs(vec3(1.0 - inside.x - inside.y, upper - inside.y, upper - inside.x));
    mat3x2 corners = mat3x2(vec2(upper), vec2(upper, 1.0 - upper), vec2(1.0 - upper, upper));
    for (int i = 0; i < 3; i++) {
        vec3 random = hex_random(cell + corners[i]);
        float angle = (random.z - 0.5) * 6.28318531 * turn;
        vec2 arm = inside - corners[i];
        vec2 from_centre = vec2((arm.x + 0.5 * arm.y) * 0.28867513, arm.y * 0.25 / aspect);
        vec2 rotation = vec2(cos(angle), sin(angle));
        tiles.turns[i] = vec2(rotation.x, rotation.y * -HEX_UP_PER_V);
        tiles.uvs[i] = hex_downward(hex_turned(from_centre, rotation, aspect) + random.xy);
    }
    return tiles;
}

// The blend weights. The seventh power sharpens them, and prominence lets a tile's bright or steep
// features reach further.
vec3 hex_weights(vec3 nearness, vec3 prominence) {
    vec3 squared = nearness * nearness;
    vec3 weights = (0.4 + 0.6 * prominence) * (squared * squared) * (squared * nearness);
    return weights / (weights.x + weights.y + weights.z);
}

// Samples a colour texture in all three tiles, and blends them with luminance as the prominence.
vec4 hex_color(sampler2D map, HexTiles tiles, vec2 duv_dx, vec2 duv_dy, float aspect) {
    mat3x4 colors;
    for (int i = 0; i < 3; i++) {
        colors[i] = textureGrad(map, tiles.uvs[i], hex_turned(duv_dx, tiles.turns[i], aspect),
                                hex_turned(duv_dy, tiles.turns[i], aspect));
    }
    return colors * hex_weights(tiles.nearness, vec4(0.299, 0.587, 0.114, 0.0) * colors);
}

// Blends the three tiles' unit tangent-space normals into one, in the mesh's tangent frame.
vec3 hex_normal(HexTiles tiles, mat3 normals) {
    mat3x2 slopes;
    vec3 sines;
    for (int i = 0; i < 3; i++) {
        vec2 back = vec2(tiles.turns[i].x, tiles.turns[i].y * -HEX_Y_PER_V);
        slopes[i] = hex_turned(normals[i].xy, back, 1.0) / max(abs(normals[i].z), 1.0 / 128.0);
        sines[i] = length(normals[i].xy);
    }
    return normalize(vec3(slopes * hex_weights(tiles.nearness, sines), 1.0));
}

#endif
