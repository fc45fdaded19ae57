//! The parts of Linux's `drm.h` and `i915_drm.h` that the shim needs.

use std::ffi::c_int;

pub type Errno = c_int;
pub const ENOMEM: Errno = 12;
pub const ENODEV: Errno = 19;
pub const EINVAL: Errno = 22;

/// The second byte of every DRM request. The first byte is one of the numbers below.
pub const DRM_IOCTL_BASE: u8 = b'd';

const DRM_COMMAND_BASE: u8 = 0x40;
pub const GETPARAM: u8 = DRM_COMMAND_BASE + 0x06;
pub const GEM_CREATE: u8 = DRM_COMMAND_BASE + 0x1b;
pub const GEM_GET_APERTURE: u8 = DRM_COMMAND_BASE + 0x23;
pub const GEM_MMAP_OFFSET: u8 = DRM_COMMAND_BASE + 0x24;
pub const GEM_CONTEXT_CREATE: u8 = DRM_COMMAND_BASE + 0x2d;
pub const GEM_CONTEXT_GETPARAM: u8 = DRM_COMMAND_BASE + 0x34;
pub const QUERY: u8 = DRM_COMMAND_BASE + 0x39;
pub const GEM_CREATE_EXT: u8 = DRM_COMMAND_BASE + 0x3c;
pub const GET_CAP: u8 = 0x0c;
pub const SYNCOBJ_CREATE: u8 = 0xbf;

pub const CAP_SYNCOBJ_TIMELINE: u64 = 0x14;

pub const PARAM_CHIPSET_ID: c_int = 4;
pub const PARAM_HAS_EXECBUF2: c_int = 9;
pub const PARAM_HAS_WAIT_TIMEOUT: c_int = 19;
pub const PARAM_MMAP_VERSION: c_int = 30;
pub const PARAM_HAS_EXEC_SOFTPIN: c_int = 37;
pub const PARAM_MMAP_GTT_VERSION: c_int = 40;
pub const PARAM_HAS_EXEC_ASYNC: c_int = 43;
pub const PARAM_HAS_EXEC_CAPTURE: c_int = 45;
pub const PARAM_HAS_EXEC_FENCE_ARRAY: c_int = 49;
pub const PARAM_HAS_CONTEXT_ISOLATION: c_int = 50;
pub const PARAM_CS_TIMESTAMP_FREQUENCY: c_int = 51;
pub const PARAM_HAS_EXEC_TIMELINE_FENCES: c_int = 55;
pub const PARAM_HAS_USERPTR_PROBE: c_int = 56;

pub const CONTEXT_PARAM_GTT_SIZE: u64 = 3;

pub const QUERY_TOPOLOGY_INFO: u64 = 1;
pub const QUERY_ENGINE_INFO: u64 = 2;
pub const QUERY_MEMORY_REGIONS: u64 = 4;
pub const QUERY_GEOMETRY_SUBSLICES: u64 = 6;

pub const ENGINE_CLASS_RENDER: u16 = 0;
pub const MEMORY_CLASS_SYSTEM: u16 = 0;
pub const MEMORY_CLASS_DEVICE: u16 = 1;

#[repr(C)]
pub struct GetCap {
    pub capability: u64,
    pub value: u64,
}

#[repr(C)]
pub struct GetParam {
    pub param: c_int,
    pub value: *mut c_int,
}

/// The fields with which both `drm_i915_gem_create` and `drm_i915_gem_create_ext` start.
#[repr(C)]
pub struct GemCreate {
    pub size: u64,
    pub handle: u32,
}

/// The first fields of `drm_i915_gem_mmap_offset`.
#[repr(C)]
pub struct GemMmapOffset {
    pub handle: u32,
    pub padding: u32,
    pub offset: u64,
}

#[repr(C)]
pub struct Aperture {
    pub size: u64,
    pub available_size: u64,
}

#[repr(C)]
pub struct ContextParam {
    pub context_id: u32,
    pub size: u32,
    pub param: u64,
    pub value: u64,
}

#[repr(C)]
pub struct Query {
    pub item_count: u32,
    pub flags: u32,
    pub items_address: u64,
}

#[repr(C)]
pub struct QueryItem {
    pub query_id: u64,
    /// The size of the caller's buffer, or zero to ask for it. A negative reply is an error.
    pub length: i32,
    pub flags: u32,
    pub data_address: u64,
}

/// `drm_i915_query_topology_info`, followed by its bit masks for one slice of up to 32 subslices.
/// The offsets count bytes from `slice_mask`.
#[repr(C)]
pub struct Topology {
    pub flags: u16,
    pub max_slices: u16,
    pub max_subslices: u16,
    pub max_eus_per_subslice: u16,
    pub subslice_offset: u16,
    pub subslice_stride: u16,
    pub eu_offset: u16,
    pub eu_stride: u16,
    pub slice_mask: [u8; 4],
    pub subslice_mask: [u8; 4],
    pub eu_masks: [u16; 32],
}

/// The layout of both `drm_i915_query_engine_info` and `drm_i915_query_memory_regions`.
#[repr(C)]
pub struct List<T, const COUNT: usize> {
    count: u32,
    reserved: [u32; 3],
    entries: [T; COUNT],
}

impl<T, const COUNT: usize> List<T, COUNT> {
    pub fn new(entries: [T; COUNT]) -> Self {
        Self { count: COUNT as u32, reserved: [0; 3], entries }
    }
}

#[repr(C)]
#[derive(Default)]
pub struct Engine {
    pub class: u16,
    pub instance: u16,
    pub padding: u32,
    pub flags: u64,
    pub capabilities: u64,
    pub logical_instance: u16,
    pub reserved: [u16; 15],
}

#[repr(C)]
#[derive(Default)]
pub struct MemoryRegion {
    pub class: u16,
    pub instance: u16,
    pub padding: u32,
    pub probed_size: u64,
    pub unallocated_size: u64,
    pub reserved: [u64; 8],
}
