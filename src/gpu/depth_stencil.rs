//! A pipeline's depth and stencil state. Depth is reversed, so a nearer fragment has greater depth.

use ash::vk;

/// The depth attachment that a pipeline renders to. The adapter chooses the formats.
#[derive(Clone, Copy)]
pub enum DepthAttachment {
    None,
    Depth,
    DepthStencil,
}

/// Applies to front and back faces. The stencil reference is dynamic state, set for each draw.
#[derive(Clone, Copy)]
pub struct StencilTest {
    pub compare_op: vk::CompareOp,
    pub pass_op: vk::StencilOp,
}

#[derive(Clone, Copy)]
pub struct DepthStencilState {
    pub attachment: DepthAttachment,
    pub depth_test_enable: bool,
    pub depth_write_enable: bool,
    pub depth_compare_op: vk::CompareOp,
    pub stencil_test: Option<StencilTest>,
}

impl DepthStencilState {
    /// The ordinary depth test: the nearest fragment wins, and writes its depth.
    pub const TEST_AND_WRITE: Self = Self {
        attachment: DepthAttachment::Depth,
        depth_test_enable: true,
        depth_write_enable: true,
        depth_compare_op: vk::CompareOp::GREATER,
        stencil_test: None,
    };

    /// No attachment, and no tests.
    pub const DISABLED: Self = Self {
        attachment: DepthAttachment::None,
        depth_test_enable: false,
        depth_write_enable: false,
        ..Self::TEST_AND_WRITE
    };

    pub(super) fn create_info(&self) -> vk::PipelineDepthStencilStateCreateInfo<'static> {
        let stencil = match self.stencil_test {
            Some(test) => vk::StencilOpState::default()
                .compare_op(test.compare_op)
                .pass_op(test.pass_op)
                .compare_mask(0xff)
                .write_mask(0xff),
            None => vk::StencilOpState::default(),
        };
        vk::PipelineDepthStencilStateCreateInfo::default()
            .depth_test_enable(self.depth_test_enable)
            .depth_write_enable(self.depth_write_enable)
            .depth_compare_op(self.depth_compare_op)
            .stencil_test_enable(self.stencil_test.is_some())
            .front(stencil)
            .back(stencil)
    }
}
