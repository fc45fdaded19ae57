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
        float reach = max(widths.x, max(widths.y, widths.z)) * material.height_scale;
        bool is_unseen = tessellate_is_unseen(frame.view_projection, positions, reach);
        float most = 0.0;
        for (int i = 0; i < 3; i++) {
            int from = (i + 1) % 3, to = (i + 2) % 3;
            float texel_length = min(widths[from], widths[to]) / material.map_size.x;
            float level = tessellate_edge(positions[from], positions[to], frame.focal_pixels, material.edge_pixels, texel_length);
            gl_TessLevelOuter[i] = is_unseen ? 0.0 : level;
            most = max(most, level);
        }
        gl_TessLevelInner[0] = most;
    }
}
