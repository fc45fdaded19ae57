layout(push_constant) uniform Camera {
    mat4 view_projection; // Takes a position relative to the eye.
    vec3 eye;
    float height_scale;   // The depth from black to white, as a fraction of the texture's width.
    vec3 to_light;
};
