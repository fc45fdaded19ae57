//! Texels in the form that a GPU reads.

use super::Size;

/// A texel format. Each has the layout of the Vulkan format that [`Self::vk_format`] names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names are Vulkan's")]
pub enum TextureFormat {
    R8Unorm,
    R8Snorm,
    Rg8Unorm,
    Rg8Snorm,
    Rgba8Unorm,
    Rgba8Srgb,
    R16Unorm,
    Rg16Unorm,
    Bc3Unorm,
    Bc4Unorm,
    Bc5Unorm,
    Bc5Snorm,
    Bc7Unorm,
    Bc7Srgb,
    Rgba16Unorm,
    Rgba16Float,
    R32Float,
    R16Float,
    Rg16Float,
}

struct Layout {
    vk_format: i32,
    dds: dds::Format,
    /// The bytes of one texel, or of one 4x4 block.
    bytes: usize,
}

impl TextureFormat {
    fn layout(self) -> Layout {
        use dds::Format as D;
        let (vk_format, dds, bytes) = match self {
            Self::R8Unorm => (9, D::R8_UNORM, 1),
            Self::R8Snorm => (10, D::R8_SNORM, 1),
            Self::Rg8Unorm => (16, D::R8G8_UNORM, 2),
            Self::Rg8Snorm => (17, D::R8G8_SNORM, 2),
            Self::Rgba8Unorm => (37, D::R8G8B8A8_UNORM, 4),
            Self::Rgba8Srgb => (43, D::R8G8B8A8_UNORM, 4),
            Self::R16Unorm => (70, D::R16_UNORM, 2),
            Self::Rg16Unorm => (77, D::R16G16_UNORM, 4),
            Self::Rgba16Unorm => (91, D::R16G16B16A16_UNORM, 8),
            Self::Rgba16Float => (97, D::R16G16B16A16_FLOAT, 8),
            Self::R16Float => (76, D::R16_FLOAT, 2),
            Self::Rg16Float => (83, D::R16G16_FLOAT, 4),
            Self::R32Float => (100, D::R32_FLOAT, 4),
            Self::Bc3Unorm => (137, D::BC3_UNORM, 16),
            Self::Bc4Unorm => (139, D::BC4_UNORM, 8),
            Self::Bc5Unorm => (141, D::BC5_UNORM, 16),
            Self::Bc5Snorm => (142, D::BC5_SNORM, 16),
            Self::Bc7Unorm => (145, D::BC7_UNORM, 16),
            Self::Bc7Srgb => (146, D::BC7_UNORM, 16),
        };
        Layout { vk_format, dds, bytes }
    }

    /// The numeric value of the matching `VkFormat`.
    ///
    /// ```
    /// use relievo::scene::TextureFormat;
    ///
    /// // VK_FORMAT_BC5_SNORM_BLOCK
    /// assert_eq!(TextureFormat::Bc5Snorm.vk_format(), 142);
    /// ```
    pub fn vk_format(self) -> i32 {
        self.layout().vk_format
    }

    pub(crate) fn dds(self) -> dds::Format {
        self.layout().dds
    }

    pub(crate) fn is_compressed(self) -> bool {
        self.vk_format() >= Self::Bc3Unorm.vk_format()
    }

    /// The bytes of one layer of this size.
    pub(crate) fn bytes(self, size: Size) -> usize {
        let side = if self.is_compressed() { 4 } else { 1 };
        let blocks = Size::new(size.width.div_ceil(side), size.height.div_ceil(side));
        blocks.area() * self.layout().bytes
    }

    pub(crate) fn bytes_per_texel(self) -> f64 {
        self.bytes(Size::new(4, 4)) as f64 / 16.0
    }
}

/// An image with its mips, ready to upload. [`bake::texture`](crate::bake::texture) makes one.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Texture {
    /// How texels are stored.
    pub format: TextureFormat,
    /// The size of level 0.
    pub size: Size,
    /// Array layers; 1 for a plain image.
    pub layers: u32,
    /// The mip levels, the finest first. Each holds its layers in order, tightly packed.
    pub levels: Vec<Vec<u8>>,
}

impl Texture {
    pub(crate) fn new(format: TextureFormat, size: Size, levels: Vec<Vec<u8>>) -> Self {
        Self { format, size, layers: 1, levels }
    }

    pub(crate) fn has_all_levels(&self) -> bool {
        self.levels.len() == self.size.level_count() as usize
    }

    /// The bytes of one layer of one level.
    pub(crate) fn surface(&self, level: usize, layer: u32) -> &[u8] {
        let bytes = self.format.bytes(self.size.level(level as u32));
        &self.levels[level][layer as usize * bytes..][..bytes]
    }
}
