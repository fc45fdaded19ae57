// Shell mapping: the prism that encloses the height field over one triangle.

ShellPrism prism_of(Vertex a, Vertex b, Vertex c) {
    mat3 positions = mat3(a.position - frame.eye, b.position - frame.eye, c.position - frame.eye)
        * frame.position_scale;
    vec3 widths = vec3(a.metric.z, b.metric.z, c.metric.z) * frame.position_scale;
    return shell_prism(positions, mat3(a.normal, b.normal, c.normal), mat3x2(a.uv, b.uv, c.uv),
                       widths, material.height_scale, material.height_mid);
}
