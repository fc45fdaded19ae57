//! What to load, and how to read it.

use std::path::{Path, PathBuf};

use super::readings::Readings;
use crate::mode::{Choice, choices};
use crate::scene::builtin::Builtin;

choices! {
    /// Which way a normal map's green points.
    pub Convention {
        Gl "gl" "Up the image: OpenGL, glTF, Blender, Unity",
        Dx "dx" "Down the image: Direct3D, Unreal, 3ds Max",
    }
}

choices! {
    /// The channel of an image that holds the height.
    pub Channel {
        Auto "auto" "The one that varies, or red if the image is grey, or else luma",
        Red "r" "Red",
        Green "g" "Green",
        Blue "b" "Blue",
        Alpha "a" "Alpha",
        Luma "luma" "A weighted sum of red, green and blue",
    }
}

choices! {
    /// What the image under an MTL file's `bump` or `map_Bump` is.
    pub BumpSlot {
        Auto "auto" "Told from its content",
        Normal "normal" "A normal map",
        Height "height" "A height map",
    }
}

/// What to load, and how to read it.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Request {
    /// An `.obj`, `.gltf`, `.glb` or `.fbx` file; a folder that holds one; a folder of maps or one
    /// image, which is drawn on `wall`; or the name of a built-in scene.
    pub scene: PathBuf,
    /// The density of a built-in.
    pub triangles: Option<usize>,
    /// A folder of maps, or one image, that replaces every material.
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
    /// A normal map whose vectors are in the scene's own space, for every material.
    pub object_map: Option<PathBuf>,
    /// Which way green points in every normal map.
    pub convention: Convention,
    /// Where the height is in a height map.
    pub height_channel: Channel,
    /// The height maps are depth maps: white is low.
    pub invert_height: bool,
    /// What an MTL file's bump map is.
    pub bump_slot: BumpSlot,
    pub(crate) readings: Readings,
    /// `--height-scale auto`: fit the scale even where the material states one.
    pub(crate) always_fits_height_scale: bool,
}

impl Request {
    /// A file or a built-in, as it is.
    pub fn new(scene: impl Into<PathBuf>) -> Self {
        Self { scene: scene.into(), ..Self::default() }
    }

    pub(crate) fn builtin(&self) -> Option<Builtin> {
        self.scene.to_str().and_then(Builtin::named)
    }

    /// Each file or folder of maps that it names, with its flag.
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

    /// The flags that ask for these maps, read in this way.
    pub(crate) fn map_flags(&self) -> Vec<String> {
        fn flag<C: Choice + Default>(name: &str, choice: C, is_given: bool) -> Option<String> {
            (is_given || choice != C::default()).then(|| format!("--{name}={}", choice.name()))
        }
        let mut words = Vec::from_iter(
            self.map_files().map(|(flag, path)| format!("--{flag}={}", path.display())),
        );
        words.extend(flag("normal-convention", self.convention, self.readings.is_convention_given));
        words.extend(flag("height-channel", self.height_channel, false));
        words.extend(flag("bump-slot", self.bump_slot, false));
        words.extend(self.invert_height.then(|| "--invert-height".into()));
        words.extend(self.readings.flags());
        words
    }
}
