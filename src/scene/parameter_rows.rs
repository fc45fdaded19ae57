// The surface's numeric parameters. A row gives a field of `Surface`, its flag, its slider, its
// place in a copied command and in a result's hash and, with `as`, a member of the `material` block
// that a technique's header can name. `scene/parameter.rs` and `shader/interface.rs` include this.

parameters! {
    /// The whole height range as a fraction of the texture's width, or else the material's own.
    height_scale as height_scale: Option<f32> = None, {
        help: "The whole height range, as a fraction of the texture's width; auto fits it to the normal map [default: the material's, or auto, or 0.04]",
        value_name: "H|auto", has_auto: true, range: 0.0..=10.0, labels: &["height scale"], slider: 0.0..=0.2,
        needs_height: true, is_baked: true,
    }
    /// The height that lies on the mesh, from 0 to 1.
    height_mid as height_mid: f32 = 0.5, {
        help: "The height that lies on the mesh",
        value_name: "H", range: 0.0..=1.0, labels: &["height on the mesh"], slider: 0.0..=1.0,
        needs_height: true, is_baked: true,
    }
    /// Multiplies the slopes of the normal map.
    bump_strength: f32 = 1.0, {
        help: "Multiplies the normal map's slopes",
        range: -1000.0..=1000.0, labels: &["bump strength"], slider: -4.0..=4.0, is_baked: true,
    }
    /// The largest offset of single parallax, in texture coordinates.
    max_offset as max_offset: f32 = 0.05, {
        help: "The largest offset of single parallax, in texture coordinates",
        range: 0.0..=1e6, labels: &["largest single offset"], slider: 0.0..=0.2, needs_height: true,
    }
    /// Multiplies the offsets of iterative parallax, and nothing else.
    exaggerate: f32 = 1.0, {
        help: "Multiplies the offsets of iterative parallax",
        range: 0.0..=100.0, labels: &["iterative exaggeration"], slider: 0.0..=4.0, needs_height: true,
    }
    /// Multiplies the texture coordinates.
    uv_scale: Vec2 = Vec2::ONE, {
        help: "Tiles the texture",
        value_name: "U[,V]", range: -1e6..=1e6, least_size: 1e-6,
        labels: &["tiles across", "tiles down"], slider: 0.25..=10.25,
    }
    /// Is added to them.
    uv_offset: Vec2 = Vec2::ZERO, {
        help: "Shifts the texture",
        value_name: "U[,V]", range: -1e6..=1e6, labels: &["shift across", "shift down"], slider: -1.0..=1.0,
    }
    /// How far a scrolling height map shifts them.
    uv_wobble as wobble: f32 = 0.0, {
        help: "How far a scrolling height map shifts the texture",
        range: -100.0..=100.0, labels: &["wobble"], slider: 0.0..=0.1, needs_height: true,
    }
    /// Tiles of the detail map in one of the base map.
    detail_scale as detail_scale: f32 = 4.0, {
        help: "Tiles of the detail map in one of the first [default: 4; in bake, 1]",
        range: 0.001..=10000.0, labels: &["detail tiles"], slider: 0.25..=10.25, is_baked: true,
    }
    /// Multiply the slopes of the base and the detail map.
    blend_weights as blend_weights: Vec2 = Vec2::ONE, {
        help: "Multiply the slopes of the first and the second map",
        value_name: "A,B", range: -1e6..=1e6, labels: &["base weight", "detail weight"], slider: -2.0..=2.0,
        is_baked: true,
    }
    /// Texture coordinates a second by which the two normal maps move, in opposite directions.
    scroll as scroll: Vec2 = Vec2::ZERO, {
        help: "Moves the two normal maps apart, in tiles a second",
        value_name: "U[,V]", range: -1e6..=1e6, alone: Some("0.05,0.02"),
        labels: &["scroll across", "scroll down"], slider: -0.2..=0.2,
    }
    /// The most triangles that [`Parallax::Mesh`](crate::mode::Parallax::Mesh) divides a scene into.
    mesh_triangles: u32 = 1_000_000, {
        help: "The most triangles of --parallax mesh",
        value_name: "N", range: 1.0..=limits::TRIANGLES as f64,
        labels: &["mesh triangles"], slider: 100_000.0..=4_100_000.0, needs_height: true,
    }
    /// How long on the screen [`Displace::Tessellation`](crate::mode::Displace::Tessellation) makes an edge.
    edge_pixels as edge_pixels: f32 = 4.0, {
        help: "The length in pixels that --displace tessellation cuts edges to",
        value_name: "PIXELS", range: 0.25..=10000.0, labels: &["tessellated edge"], slider: 1.0..=33.0, needs_height: true,
    }
    /// How far a tile of hex-tiling may turn, from 0 for not at all to 1 for any angle.
    hex_turn as hex_turn: f32 = 1.0, {
        help: "How far --hex-tiling turns its tiles; 0 keeps bricks level",
        range: 0.0..=1.0, labels: &["hex tiles' turn"], slider: 0.0..=1.0,
    }
    /// The decal's width, in heights of the scene's default view.
    decal_size: f32 = 0.4, {
        help: "The decal's width, in heights of the scene's default view",
        range: 0.0..=1e6, least_size: 1e-6, labels: &["decal size"], slider: 0.05..=1.05,
    }
    /// The decal's centre, right of and above the middle of the scene's default view, in that view's heights.
    decal_shift: Vec2 = Vec2::ZERO, {
        help: "Moves the decal right and up from the middle of that view, in its heights",
        value_name: "X,Y", needs_both: true, range: -1e6..=1e6, labels: &["decal right", "decal up"], slider: -1.0..=1.0,
    }
    /// Degrees by which the decal's projector moves right and up around its centre, from the scene's default camera.
    decal_turn: Vec2 = Vec2::ZERO, {
        help: "Swings the decal's projector right and up from that view's camera",
        value_name: "DEG,DEG", needs_both: true, range: -360.0..=360.0, labels: &["decal from the right", "decal from above"], slider: -180.0..=180.0,
    }
}
