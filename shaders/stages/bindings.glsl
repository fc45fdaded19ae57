// The descriptor sets: 0 is the frame's, 1 the material's. They come from the rows of
// src/render/uniform_rows.rs, src/scene/parameter_rows.rs and src/bake/map_rows.rs.

@bindings
