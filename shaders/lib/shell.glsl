// Shell mapping: per-pixel displacement with correct silhouettes. Each triangle is drawn as the
// prism that the height range sweeps along its vertex normals. A fragment marches its view ray
// through that prism, and the depth test keeps the nearest hit.
// At level s, the prism's cross-section has the vertices position + s * normal. Seen along the ray,
// its three edge functions are quadratics in s, which give the ray's exact barycentric weights at
// any level.
//
// Source: Hirche, Ehlert, Guthe and Doggett, Hardware Accelerated Per-Pixel Displacement Mapping,
//   2004, for the prisms; Ogaki, Nonlinear Ray Tracing for Displacement and Shell Mapping, 2023,
//   for the ray.
// Inputs:
//   positions, normals, uvs: one vector for each vertex, counter-clockwise. Positions are relative
//     to the camera, and normals are of unit length.
//   widths: at each vertex, the length on the surface of one texture width.
//   height_scale: the whole height range, as a fraction of the texture's width.
//   height_mid: the height that lies on the mesh.
//   focal_pixels: half the viewport's height in pixels, over the tangent of half its field of view.
// Conventions: heights run from 0 (black, lowest) to 1 (white, highest).
// [conventions] By default v runs down the image and green points up it: see conventions.glsl.
#ifndef RELIEVO_SHELL
#define RELIEVO_SHELL

// A ray that enters a prism within this fraction of the height range from the surface is on it.
const float SHELL_TOUCH = 0.003;
// A point is outside its prism if a barycentric weight is below this.
const float SHELL_OUTSIDE = -0.1;
// A march has `layers` steps for this many texels, and at most SHELL_MOST_SPANS times as many.
const float SHELL_SPAN_TEXELS = 64.0, SHELL_MOST_SPANS = 8.0;

struct ShellPrism {
    mat3 positions;
    mat3 normals;
    mat3x2 uvs;
    vec3 widths;
    // The height range at each vertex, as a length.
    vec3 ranges;
    float height_mid;
    // The lowest and the highest level.
    vec2 levels;
};

struct ShellHit {
    // 1 on the front of the surface, -1 on its back, 0 for a miss.
    float facing;
    vec3 weights;
    float eye_distance;
};

float shell_least(vec3 values) {
    return min(values.x, min(values.y, values.z));
}

ShellPrism shell_prism(mat3 positions, mat3 normals, mat3x2 uvs, vec3 widths, float height_scale,
                       float height_mid) {
    // A prism with no thickness would not be drawn.
    vec3 distances = vec3(length(positions[0]), length(positions[1]), length(positions[2]));
    vec3 ranges = max(widths * height_scale, 1e-5 * distances);
    // Interpolated normals are shorter than 1, but no shorter than this.
    vec3 sum = normals[0] + normals[1] + normals[2];
    float shortest = max(shell_least(sum * normals) * inversesqrt(dot(sum, sum) + 1e-30), 0.25);
    vec2 levels = (vec2(-0.01, 1.01) - height_mid) * (-shell_least(-ranges) / shortest);
    return ShellPrism(positions, normals, uvs, widths, ranges, height_mid, levels);
}

// Vertex shader. A prism's sides are twisted, so a bounding prism with flat sides is drawn instead.
// Its base is the returned triangle, and its top is that triangle moved by rise.
mat3 shell_hull(ShellPrism prism, float focal_pixels, out vec3 rise) {
    mat3 corners = prism.positions;
    vec3 first = corners[1] - corners[0], second = corners[2] - corners[0];
    vec3 face = cross(first, second), axis = prism.normals[0] + prism.normals[1] + prism.normals[2];
    axis = dot(axis, face) > 0.2 * length(axis) * length(face) ? axis : face;
    float volume = dot(axis, face);
    rise = vec3(0.0);
    if (volume < 1e-30) {
        return corners;
    }
    // The gradients of the three weights, and of the level along the axis.
    mat3 across = mat3(cross(first - second, axis), cross(second, axis), cross(axis, first)) / volume;
    vec3 along = face / volume;

    // Bound the prism's six corners, in barycentric weights and in level.
    vec3 least = vec3(0.0);
    vec2 ends = vec2(0.0);
    for (int i = 0; i < 3; i++) {
        vec3 lean = prism.normals[i] * across;
        least = min(least, mat3(1.0)[i] + min(lean * prism.levels.x, lean * prism.levels.y));
        vec2 heights = prism.levels * dot(prism.normals[i], along);
        ends = vec2(min(ends.x, min(heights.x, heights.y)), max(ends.y, max(heights.x, heights.y)));
    }
    // Add a margin, since the rasteriser snaps vertices by a fraction of a pixel.
    float margin = 0.1 * length(corners[0]) / focal_pixels;
    least -= margin * vec3(length(across[0]), length(across[1]), length(across[2]));
    ends += margin * length(along) * vec2(-1.0, 1.0);

    rise = axis * (ends.y - ends.x);
    vec3 base = corners[0] + first * least.y + second * least.z + axis * ends.x;
    float growth = 1.0 - least.x - least.y - least.z;
    return mat3(base, base + first * growth, base + second * growth);
}

// The three edge functions as quadratics in the level. The result's vectors are their constant,
// linear and square terms.
mat3 shell_edges(ShellPrism prism, vec3 ray) {
    vec3 right = normalize(cross(ray, abs(ray.y) < 0.9 ? vec3(0.0, 1.0, 0.0) : vec3(1.0, 0.0, 0.0)));
    vec3 up = cross(ray, right);
    vec3 x = right * prism.positions;
    vec3 y = up * prism.positions;
    vec3 dx = right * prism.normals;
    vec3 dy = up * prism.normals;
    // Two prisms must get exactly opposite functions for the edge that they share, or cracks open.
    // So cross(p, q) is computed as cross(midpoint, q - p). Swapping p and q then only flips a sign,
    // however the compiler fuses multiplies and adds. `precise` would do that too, but slowly on Metal.
    vec3 mid_x = 0.5 * (x.yzx + x.zxy);
    vec3 mid_y = 0.5 * (y.yzx + y.zxy);
    vec3 mid_dx = 0.5 * (dx.yzx + dx.zxy);
    vec3 mid_dy = 0.5 * (dy.yzx + dy.zxy);
    vec3 edge_x = x.zxy - x.yzx;
    vec3 edge_y = y.zxy - y.yzx;
    vec3 edge_dx = dx.zxy - dx.yzx;
    vec3 edge_dy = dy.zxy - dy.yzx;
    vec3 constant = mid_x * edge_y - mid_y * edge_x;
    vec3 linear = (mid_x * edge_dy - mid_y * edge_dx) + (mid_dx * edge_y - mid_dy * edge_x);
    vec3 square = mid_dx * edge_dy - mid_dy * edge_dx;
    return mat3(constant, linear, square);
}

// The edge functions at one level, which are the ray's unnormalised barycentric weights.
vec3 shell_areas(mat3 edges, float level) {
    return edges[0] + (edges[1] + edges[2] * level) * level;
}

// The lowest and the highest level at which the ray is in the prism. On a miss, x is above y.
vec2 shell_span(mat3 edges, vec2 levels) {
    vec3 discriminant = edges[1] * edges[1] - 4.0 * edges[2] * edges[0];
    vec3 q = -0.5 * (edges[1] + (step(0.0, edges[1]) * 2.0 - 1.0) * sqrt(max(discriminant, 0.0)));
    mat2x3 roots = mat2x3(edges[0] / mix(q, vec3(1e-30), equal(q, vec3(0.0))),
                          q / mix(edges[2], vec3(1e-30), equal(edges[2], vec3(0.0))));
    // The candidates are the six roots, where the ray crosses a side, and the prism's two ends.
    vec2 span = levels.yx;
    for (int i = 0; i < 8; i++) {
        // HLSL evaluates both sides of ?:, so each index must be in range for every i.
        float level = i < 6 ? roots[i / 3 % 2][i % 3] : levels[i % 2];
        bool exists = i >= 6 || (discriminant[i % 3] >= 0.0 && level > levels.x && level < levels.y);
        vec3 areas = shell_areas(edges, exists ? level : 0.0);
        areas = i < 6 ? areas - mat3(1.0)[i % 3] * areas : areas;
        float sum = areas.x + areas.y + areas.z;
        if (exists && sum != 0.0 && shell_least(areas * sign(sum)) >= -1e-5 * abs(sum)) {
            span = vec2(min(span.x, level), max(span.y, level));
        }
    }
    return span;
}

// The point of the ray at one level.
ShellHit shell_point(ShellPrism prism, mat3 edges, vec3 ray, float level) {
    vec3 areas = shell_areas(edges, level);
    float sum = areas.x + areas.y + areas.z;
    vec3 weights = sum != 0.0 ? areas / sum : vec3(1.0 / 3.0);
    return ShellHit(0.0, weights, dot(ray * prism.positions + ray * prism.normals * level, weights));
}

// The mip level. It depends only on the point, so the surface is continuous where prisms meet.
float shell_lod(ShellPrism prism, ShellHit point, float texels_per_radian) {
    return log2(max(point.eye_distance * texels_per_radian / max(dot(prism.widths, point.weights), 1e-30), 1.0));
}

// How far a point is above the surface, as a fraction of the height range.
float shell_gap(sampler2D height_map, ShellPrism prism, ShellHit point, float level, float lod) {
    float height = level * length(prism.normals * point.weights) / dot(prism.ranges, point.weights);
    return height + prism.height_mid - textureLod(height_map, prism.uvs * point.weights, lod).x;
}

// Fragment shader. ray is the unit vector through the pixel's centre. Compute it from the window
// position: an interpolated ray differs from prism to prism, which opens cracks.
ShellHit shell_trace(sampler2D height_map, ShellPrism prism, vec3 ray, float focal_pixels, int layers,
                     bool is_double_sided) {
    ShellHit miss = ShellHit(0.0, vec3(1.0 / 3.0), 1.0);
    // Clip the ray to the prism, and start from the end that is nearer to the eye.
    mat3 edges = shell_edges(prism, ray);
    vec2 span = shell_span(edges, prism.levels);
    if (span.x >= span.y) {
        return miss;
    }
    ShellHit low = shell_point(prism, edges, ray, span.x), high = shell_point(prism, edges, ray, span.y);
    bool falls = high.eye_distance < low.eye_distance;
    ShellHit point = falls ? high : low;
    span = falls ? span.yx : span;

    // A step is at most one layer, and with 32 layers at most two texels of the sampled mip.
    vec2 size = vec2(textureSize(height_map, 0));
    float texels_per_radian = size.x / focal_pixels;
    float lod = shell_lod(prism, point, texels_per_radian);
    float texels = length(prism.uvs * (high.weights - low.weights) * size) * exp2(-lod);
    float share = max(abs(span.y - span.x) / (prism.levels.y - prism.levels.x), texels / SHELL_SPAN_TEXELS);
    int steps = int(ceil(clamp(share, 1e-3, SHELL_MOST_SPANS) * float(layers)));
    // These space the steps evenly along the ray, which evenly spaced levels would not do.
    vec2 sums = abs(vec2(dot(shell_areas(edges, span.x), vec3(1.0)), dot(shell_areas(edges, span.y), vec3(1.0))));

    // March until the gap changes sign. A sample is (level, gap, distance from the eye).
    vec3 before = vec3(span.x, shell_gap(height_map, prism, point, span.x, lod), point.eye_distance), after = before;
    float facing = 0.0;
    for (int i = 1; i <= steps && facing == 0.0; i++) {
        before = after;
        float done = float(i) * sums.x;
        float level = mix(span.x, span.y, done / max(done + float(steps - i) * sums.y, 1e-30));
        point = shell_point(prism, edges, ray, level);
        lod = shell_lod(prism, point, texels_per_radian);
        after = vec3(level, shell_gap(height_map, prism, point, level, lod), point.eye_distance);
        // The ray may have crossed the surface exactly in the wall between two prisms.
        before.y = i == 1 && abs(before.y) < SHELL_TOUCH ? -1e-6 * after.y : before.y;
        bool crosses = (before.y > 0.0) != (after.y > 0.0) && (is_double_sided || before.y > 0.0);
        bool is_ahead = abs(after.y) * before.z + abs(before.y) * after.z > 0.0;
        // The ray may have left through a twisted side, to come back later.
        facing = crosses && is_ahead && shell_least(point.weights) > SHELL_OUTSIDE ? (before.y > 0.0 ? 1.0 : -1.0) : 0.0;
    }
    if (facing == 0.0) {
        return miss;
    }

    // Refine the hit by false position.
    for (int refinement = 0; refinement < 2; refinement++) {
        float level = mix(before.x, after.x, before.y / (before.y - after.y));
        float gap = shell_gap(height_map, prism, shell_point(prism, edges, ray, level), level, lod);
        bool is_before = (gap > 0.0) == (before.y > 0.0);
        before.xy = is_before ? vec2(level, gap) : before.xy;
        after.xy = is_before ? after.xy : vec2(level, gap);
    }
    float level = mix(before.x, after.x, before.y / (before.y - after.y));
    point = shell_point(prism, edges, ray, level);
    // Where a prism is seen edge on, its weights are only rounding error and the point is off the
    // ray, so reject the hit.
    vec3 aside = cross(ray, prism.positions * point.weights + prism.normals * point.weights * level);
    bool is_true = shell_least(point.weights) > SHELL_OUTSIDE && length(aside) * focal_pixels < point.eye_distance;
    return ShellHit(is_true ? facing : 0.0, point.weights, point.eye_distance);
}

// The screen-space derivatives of a hit's weights, for selecting mip levels. The limit on the
// cosine keeps the silhouette sharp, where the mesh is edge on but the displaced surface is not.
mat2x3 shell_footprint(ShellPrism prism, ShellHit hit, vec3 ray, vec3 dray_dx, vec3 dray_dy) {
    vec3 first = prism.positions[1] - prism.positions[0], second = prism.positions[2] - prism.positions[0];
    vec3 face = cross(first, second);
    float per_area = inversesqrt(dot(face, face) + 1e-30);
    vec3 normal = face * per_area;
    mat3 across = mat3(cross(first - second, normal), cross(second, normal), cross(normal, first)) * per_area;
    float cosine = dot(ray, normal);
    vec3 slide = ray / (cosine < 0.0 ? min(cosine, -0.1) : max(cosine, 0.1));
    return mat2x3((dray_dx - slide * dot(dray_dx, normal)) * across,
                  (dray_dy - slide * dot(dray_dy, normal)) * across) * hit.eye_distance;
}

#endif
