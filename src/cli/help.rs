//! The examples at the end of each command's help.

pub const MAIN: &str = "\
Examples:
  relievo bench                          time three ways to build the TBN basis
  relievo bench model.glb --error        the same on a model, with each mode's error
  relievo bench Rock058_1K-JPG/ --parallax all --error   a downloaded material
  relievo simulate --parallax all        cycles on an AMD GPU, with no GPU
  relievo view torus                     see and time the modes in a window
  relievo export -o kit --parallax cone  export one mode's shaders

`relievo COMMAND --help` has more. Exit codes: 0 for success; 1 for a bad file or a failed run;
2 for bad usage; 130 for an interrupted run.";

pub const BENCH: &str = "\
By default it compares --frame vertex,geometry,derivative. With --error and a height map, it
compares seven parallax techniques instead. The first mode is the baseline. Ctrl-C stops the run
and reports the rounds so far.

Examples:
  relievo bench --parallax all --html report.html            cost against error, with images
  relievo bench Rock058_1K-JPG/ --error                      what to use for a downloaded material
  relievo bench --frame vertex,vertex                        the timing noise
  relievo bench model.glb --frame all --max-error 1          the cheapest TBN within 1 degree
  relievo bench --frame vertex,derivative --fit              cost per pixel and per triangle
  relievo bench --frame vertex --custom-frame mine.glsl      your shader against a built-in
  relievo bench --custom-parallax mine.glsl --define TAPS=4,8  one mode per macro value
  relievo bench --parallax none,fast-cone,mesh --sweep-distance 0.5,1,4  \
    where a mesh beats parallax";

const CUSTOM: &str = "\
To write your own shader, export the library (`relievo export -o lib`), then copy and edit a
tangent frame or parallax file. The @call line in its header lists its arguments, which can be any
map, parameter or input that a built-in shader uses.

A file with no header defines one of these functions instead.
A tangent frame shader returns the unit world-space normal:
  vec3 custom_normal(vec3 map_normal, vec3 normal, vec3 position, vec2 st)
  vec3 custom_normal(vec3 map_normal, vec3 normal, vec4 tangent)    \
    after #define RELIEVO_VERTEX_TANGENTS
A parallax shader returns the final UV:
  vec2 custom_parallax(sampler2D height_map, vec2 uv, vec3 view_texture, float height_scale,
                       float height_mid, float lod)
A lighting shader returns the light that is reflected from one light source:
  vec3 custom_shading(vec3 albedo, vec3 normal, vec3 view, vec3 light, vec3 light_color)
In HLSL, WGSL and Slang, each texture parameter is followed by its sampler.";

pub fn bench_long() -> String {
    format!("{BENCH}\n\n{CUSTOM}")
}

pub const SIMULATE: &str = "\
It needs no GPU. Instruction counts are exact, and cycles are modelled. By default it compares
--frame vertex,derivative. With --error and a height map, it compares seven parallax techniques.

Examples:
  relievo simulate Rock058_1K-JPG/ --error                   what to use for your material
  relievo simulate --gpu vangogh --parallax all --html r.html  with heat maps and execution counts
  relievo simulate --custom-parallax mine.glsl --disassembly   where your shader's instructions go
  relievo simulate --custom-parallax mine.glsl --json now.json  for `relievo compare` in CI";

pub const RENDER: &str = "\
Examples:
  relievo render -o wall.png --parallax cone --shadow march
  relievo render model.obj -o normals.exr --show normal
  relievo render globe -o globe.png --displace vertex --msaa 4
  relievo render sphere -o truth.png --truth";

#[cfg(feature = "viewer")]
pub const VIEW: &str = "\
Give a mode flag two values to start in the split view.

Examples:
  relievo view model.glb
  relievo view plane --parallax iterative,cone";

pub const ISA: &str = "\
By default it compiles every tangent frame.

Examples:
  relievo isa --gpu all --parallax none                 five vendors' chips side by side
  relievo isa --gpu navi21,m1 --json now.json           for `relievo compare` in CI
  relievo isa --gpu polaris10 --frame derivative --disassembly";

pub const COMPARE: &str = "\
Examples:
  relievo compare radeon.json geforce.json
  relievo compare before.json after.json --fail-above 5";

pub const BAKE: &str = "\
Examples:
  relievo bake height.png -o normal.dds --height-scale 0.05          BC5, with mips
  relievo bake height.png -o cones.ktx2 --map cone
  relievo bake dx.png -o gl.png --normal-convention dx               \
    flip green from DirectX to OpenGL
  relievo bake base.png -o both.png --detail-map fine.png --detail-scale 4";

pub const CHECK: &str = "\
SCENE may also be a normal map by itself. The last line of output gives the flags that make
render, bench and bake read the asset correctly.

Examples:
  relievo check model.glb
  relievo check normal.png --height-map height.png --json findings.json";

pub const EXPORT: &str = "\
With no mode flags, it writes the whole shader library. With a scene or maps, it also bakes the
textures that the mode needs. With --engine, it writes a whole material.

Examples:
  relievo export Rock058/ -o rock --engine godot --parallax fast-cone
  relievo export -o shaders --language hlsl --conventions unity
  relievo export -o kit --frame derivative --parallax fast-cone --height-map h.png
  relievo export model.glb -o kit --language wgsl --frame mikktspace
  relievo export wall -o kit --parallax cone --show normal    to compare your engine with render";

pub const DOCTOR: &str = "\
Run it first on a new GPU or driver. It takes under a minute, and exits with 1 if a check fails.

Examples:
  relievo doctor
  relievo doctor --device 1 --json second-gpu.json";

pub const COMPLETIONS: &str = "\
Example:
  relievo completions bash > ~/.local/share/bash-completion/completions/relievo";
