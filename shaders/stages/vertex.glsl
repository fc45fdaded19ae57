// A vertex, as the stages before the rasteriser use it.

struct Vertex {
    vec3 position;
    vec2 uv;
    vec3 normal;
    vec4 tangent;
    vec3 bitangent;
    // xy is the metric of texture_space.glsl. z is the length on the surface of one texture width.
    vec3 metric;
    vec2 second_uv;
};

// The vertex's position, moved along its normal by the height map.
vec3 displaced(Vertex v) {
    return displace(height_map, v.position, v.normal, v.uv, v.metric.z, material.height_scale,
                    material.height_mid);
}

vec3 weighted_sum(vec3 a, vec3 b, vec3 c, vec3 weights) {
    @if VISIBILITY || SHELL
        return a * weights.x + b * weights.y + c * weights.z;
    @else
        // Two patches must compute exactly the same point on a shared edge, or cracks open, but
        // they list its ends in different orders. So the terms are sorted before they are added,
        // which also prevents fused multiply-adds. `precise` would do that too, but slowly on
        // Metal.
        vec3 low = min(a * weights.x, b * weights.y);
        vec3 high = max(a * weights.x, b * weights.y);
        vec3 third = c * weights.z;
        return min(low, third) + max(high, third) + clamp(third, low, high);
    @end
}

Vertex interpolate(Vertex a, Vertex b, Vertex c, vec3 weights) {
    Vertex v;
    v.position = weighted_sum(a.position, b.position, c.position, weights);
    v.uv = weighted_sum(vec3(a.uv, 0.0), vec3(b.uv, 0.0), vec3(c.uv, 0.0), weights).xy;
    v.normal = weighted_sum(a.normal, b.normal, c.normal, weights);
    @if VERTEX_METRIC
        v.metric = weighted_sum(a.metric, b.metric, c.metric, weights);
    @end
    @if ATTRIBUTES != normal && ATTRIBUTES != solved
        v.tangent = vec4(mat3(a.tangent.xyz, b.tangent.xyz, c.tangent.xyz) * weights, a.tangent.w);
    @end
    @if ATTRIBUTES == bitangent
        v.bitangent = mat3(a.bitangent, b.bitangent, c.bitangent) * weights;
    @end
    @if SECOND_UV
        v.second_uv = mat3x2(a.second_uv, b.second_uv, c.second_uv) * weights;
    @end
    return v;
}

@if ATTRIBUTES == solved
    // Computes the tangent frame of `v`, a point of the triangle abc.
    Vertex solved(Vertex v, Vertex a, Vertex b, Vertex c) {
        mat2x3 axes = triangle_axes(vec3[3](a.position, b.position, c.position),
                                    vec2[3](a.uv, b.uv, c.uv));
        vec3 face_normal = cross(b.position - a.position, c.position - a.position);
        @if VARYINGS == flat-basis
            mat3 basis = ${solve}(axes, face_normal);
            v.tangent.xyz = basis[0];
            v.bitangent = basis[1];
            v.normal = basis[2];
        @else
            v.tangent = ${solve}(axes, face_normal, v.normal);
        @end
        @if NEEDS_TEXTURE_SPACE
            v.metric = vec3(texture_metric(axes), length(axes[0]));
        @end
        return v;
    }
@end
