//! The examples at the end of each command's help.

pub const MAIN: &str = "\
Examples:
  relievo bench                          time the three kinds of tangent frame
  relievo bench model.glb --error        the same on a model, with each one's error
  relievo bench Rock058_1K-JPG/ --parallax all --error   a downloaded material
  relievo simulate --parallax all        cycles on an AMD GPU, with no GPU
  relievo view torus                     see and time the modes in a window
  relievo export -o kit --parallax cone  take one mode's shaders

`relievo COMMAND --help` has more. Exit codes: 0; 1 for a bad file or a failed run; 2 for bad usage;
130 for a run cut short.";

pub const BENCH: &str = "\
With no list, it compares --frame vertex,geometry,derivative, or with --error and a height map,
seven kinds of parallax. The first mode is the baseline. Ctrl-C keeps the rounds so far.

Examples:
  relievo bench --parallax all --html report.html            cost against error, with pictures
  relievo bench Rock058_1K-JPG/ --error                      what to use for a downloaded material
  relievo bench --frame vertex,vertex                        the noise floor
  relievo bench model.glb --frame all --max-error 1          the cheapest frame within 1 degree
  relievo bench --frame vertex,derivative --fit              cost per pixel and per triangle
  relievo bench --frame vertex --custom-frame mine.glsl      your own shader against ours
  relievo bench --custom-parallax mine.glsl --define TAPS=4,8  a sweep of its macro
  relievo bench --parallax none,fast-cone,mesh --sweep-distance 0.5,1,4  \
    where a mesh beats parallax";

const CUSTOM: &str = "\
For a shader of your own, copy a frame or a parallax out of the library (`relievo export \
    -o lib`) and edit
it. The @call line of its header names what it is given: any map, parameter or input that \
    a built-in has.

A file with no header defines one of these instead. A frame returns the unit world-space normal:
  vec3 custom_normal(vec3 normal_map, vec3 normal, vec3 position, vec2 st)
  vec3 custom_normal(vec3 normal_map, vec3 normal, vec4 tangent)    \
    after #define RELIEVO_VERTEX_TANGENTS
A parallax returns the final texture coordinate:
  vec2 custom_parallax(sampler2D height_map, vec2 uv, vec3 view_texture, float height_scale,
                       float height_mid, float lod)";

pub fn bench_long() -> String {
    format!("{BENCH}\n\n{CUSTOM}")
}

pub const SIMULATE: &str = "\
It needs no GPU. Instruction counts are exact, and cycles are a model. With no list, it compares
--frame vertex,derivative, or with --error and a height map, seven kinds of parallax.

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
A list of two on one flag starts in the split view.

Examples:
  relievo view model.glb
  relievo view plane --parallax iterative,cone";

pub const ISA: &str = "\
With no list, it compiles every frame.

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
  relievo bake dx.png -o gl.png --normal-convention dx               turn green up
  relievo bake base.png -o both.png --detail-map fine.png --detail-scale 4";

pub const CHECK: &str = "\
SCENE may also be a normal map by itself. The last line gives the flags with which render, bench and
bake read the asset rightly.

Examples:
  relievo check model.glb
  relievo check normal.png --height-map height.png --json findings.json";

pub const EXPORT: &str = "\
With no mode flags, it writes the whole library. With a scene or maps, it bakes what the mode reads.

Examples:
  relievo export -o shaders --language hlsl --conventions unity
  relievo export -o kit --frame derivative --parallax fast-cone --height-map h.png
  relievo export model.glb -o kit --language wgsl --frame mikktspace
  relievo export wall -o kit --parallax cone --show normal    to check yours against render's";

pub const COMPLETIONS: &str = "\
Example:
  relievo completions bash > ~/.local/share/bash-completion/completions/relievo";
