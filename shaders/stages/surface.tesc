// The tessellation control shader. It subdivides each edge by its length on the screen, and culls
// the patches that stay outside the view frustum after displacement.

@include bindings.glsl
@include vertex.glsl
@include fed.glsl

layout(vertices = 3) out;

layout(location = 0) out Vertex corners[];

void main() {
    corners[gl_InvocationID] = read_corner(gl_InvocationID);
    if (gl_InvocationID == 0) {
        mat3 positions;
        vec3 widths;
        for (int i = 0; i < 3; i++) {
            positions[i] = fed_position[i] - frame.eye;
            widths[i] = fed_metric[i].z;
        }
        float max_displacement = max(widths.x, max(widths.y, widths.z)) * material.height_scale;
        bool is_culled = tessellate_is_unseen(frame.view_projection, positions, max_displacement);
        float max_level = 0.0;
        for (int i = 0; i < 3; i++) {
            // Outer level i is that of the edge opposite vertex i.
            int from = (i + 1) % 3;
            int to = (i + 2) % 3;
            float texel_length = min(widths[from], widths[to]) / material.map_size.x;
            float level = tessellate_edge(positions[from], positions[to], frame.focal_pixels,
                                          material.edge_pixels, texel_length);
            gl_TessLevelOuter[i] = is_culled ? 0.0 : level;
            max_level = max(max_level, level);
        }
        gl_TessLevelInner[0] = max_level;
    }
}
