//! The options for loading a scene.

use std::path::{Path, PathBuf};

use super::normal_options::NormalMapOptions;
use crate::mode::{Choice, choices};
use crate::scene::builtin::Builtin;

choices! {
    /// The direction of a normal map's green channel: OpenGL (Y+) or DirectX (Y-).
    pub Convention {
        Gl "gl" "Up the image: OpenGL, glTF, Blender, Unity",
        Dx "dx" "Down the image: Direct3D, Unreal, 3ds Max",
    }
}

choices! {
    /// The channel of an image that holds the height.
    pub Channel {
        Auto "auto" "The only channel that varies, red for a grey image, or else luma",
        Red "r" "Red",
        Green "g" "Green",
        Blue "b" "Blue",
        Alpha "a" "Alpha",
        Luma "luma" "A weighted sum of red, green and blue",
    }
}

choices! {
    /// How to interpret the texture in an MTL file's `bump` or `map_Bump` statement.
    pub BumpSlot {
        Auto "auto" "Detected from its content",
        Normal "normal" "A normal map",
        Height "height" "A height map",
    }
}

/// The scene for [`scene`](super::scene()) to load, with replacement maps and how to decode them.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Request {
    /// An `.obj`, `.gltf`, `.glb` or `.fbx` file; a folder that holds one; a folder of maps or one
    /// image, which is drawn on `wall`; a `.zip` of such a folder; or the name of a built-in scene.
    pub scene: PathBuf,
    /// The triangle count to aim for in a built-in scene. It is an error to set it for a model.
    pub triangles: Option<usize>,
    /// A folder or a `.zip` of maps, or one image, that replaces every material.
    pub material: Option<PathBuf>,
    /// Replaces every material's base colour.
    pub albedo: Option<PathBuf>,
    /// Replaces every material's normal map.
    pub normal_map: Option<PathBuf>,
    /// Replaces every material's height map.
    pub height_map: Option<PathBuf>,
    /// A second normal map to blend with the first.
    pub detail_map: Option<PathBuf>,
    /// The normal map of the decal.
    pub decal_map: Option<PathBuf>,
    /// An object-space normal map for every material.
    pub object_map: Option<PathBuf>,
    /// The direction of the green channel in every normal map.
    pub convention: Convention,
    /// The channel of each height map that holds the height.
    pub height_channel: Channel,
    /// Whether the height maps are depth maps, in which white is low.
    pub invert_height: bool,
    /// Whether the texture in a material's bump slot is a normal map or a height map.
    pub bump_slot: BumpSlot,
    pub(crate) normal_options: NormalMapOptions,
    /// `--height-scale auto`: fit the scale even where the material states one.
    pub(crate) always_fits_height_scale: bool,
}

impl Request {
    /// A request for a file, a folder or a built-in scene, with default options.
    ///
    /// # Examples
    ///
    /// ```
    /// use relievo::load::{Convention, Request};
    ///
    /// let mut request = Request::new("sphere");
    /// request.normal_map = Some("bricks_normal.png".into());
    /// request.convention = Convention::Dx;
    /// ```
    pub fn new(scene: impl Into<PathBuf>) -> Self {
        Self { scene: scene.into(), ..Self::default() }
    }

    pub(crate) fn builtin(&self) -> Option<Builtin> {
        self.scene.to_str().and_then(Builtin::named)
    }

    /// Each file or folder of maps that the request names, with the name of its flag.
    pub(crate) fn map_files(&self) -> impl Iterator<Item = (&'static str, &Path)> {
        let all = [
            ("material", &self.material),
            ("albedo", &self.albedo),
            ("normal-map", &self.normal_map),
            ("height-map", &self.height_map),
            ("detail-map", &self.detail_map),
            ("decal-map", &self.decal_map),
            ("object-map", &self.object_map),
        ];
        all.into_iter().filter_map(|(flag, path)| Some((flag, path.as_deref()?)))
    }

    /// The command-line arguments that select the same maps and decode them in the same way.
    pub(crate) fn map_flags(&self) -> Vec<String> {
        let mut flags: Vec<_> =
            self.map_files().map(|(flag, path)| format!("--{flag}={}", path.display())).collect();
        if self.normal_options.is_convention_given || self.convention != Convention::default() {
            flags.push(format!("--normal-convention={}", self.convention.name()));
        }
        if self.height_channel != Channel::default() {
            flags.push(format!("--height-channel={}", self.height_channel.name()));
        }
        if self.bump_slot != BumpSlot::default() {
            flags.push(format!("--bump-slot={}", self.bump_slot.name()));
        }
        if self.invert_height {
            flags.push("--invert-height".into());
        }
        flags.extend(self.normal_options.flags());
        flags
    }
}
