//! The kernel's side: answers to the ioctls with which ANV sets up a device.

use std::ffi::{c_int, c_void};
use std::mem::offset_of;
use std::slice;

use super::chip::Chip;
use super::memory;
use super::uapi::{self, Errno};

const ADDRESS_SPACE_BYTES: u64 = 1 << 48;
const MEMORY_BYTES: u64 = 4 << 30;
const TIMESTAMP_HZ: c_int = 19_200_000;
/// The first version of the mapping interface that has `GEM_MMAP_OFFSET`.
const MMAP_GTT_VERSION: c_int = 4;
const EUS_PER_DUAL_SUBSLICE: u16 = 16;
/// The handle of every context and sync object. Neither has any state here.
const STATELESS_HANDLE: u32 = 1;

/// Answers the DRM request with this number. Any request that is not listed succeeds and does
/// nothing, so a submission is complete at once.
///
/// # Safety
///
/// `argument` must point to that request's structure, and any pointer in it must be valid.
pub unsafe fn answer(number: u8, argument: *mut c_void) -> Result<(), Errno> {
    let chip = Chip::chosen().ok_or(uapi::ENODEV)?;
    // SAFETY: each arm casts `argument` to its request's structure, or to the first fields of it.
    unsafe {
        match number {
            uapi::GET_CAP => {
                let request = &mut *argument.cast::<uapi::GetCap>();
                request.value = (request.capability == uapi::CAP_SYNCOBJ_TIMELINE).into();
            }
            uapi::GETPARAM => {
                let request = &*argument.cast::<uapi::GetParam>();
                request.value.write(parameter(chip, request.param));
            }
            uapi::QUERY => {
                let request = &*argument.cast::<uapi::Query>();
                let items = request.items_address as *mut uapi::QueryItem;
                for item in slice::from_raw_parts_mut(items, request.item_count as usize) {
                    item.length = query(chip, item);
                }
            }
            uapi::GEM_CREATE | uapi::GEM_CREATE_EXT => {
                let request = &mut *argument.cast::<uapi::GemCreate>();
                request.handle = memory::allocate(request.size).ok_or(uapi::ENOMEM)?;
            }
            uapi::GEM_MMAP_OFFSET => {
                let request = &mut *argument.cast::<uapi::GemMmapOffset>();
                request.offset = memory::offset(request.handle).ok_or(uapi::EINVAL)?;
            }
            uapi::GEM_GET_APERTURE => {
                let aperture = uapi::Aperture { size: MEMORY_BYTES, available_size: MEMORY_BYTES };
                argument.cast::<uapi::Aperture>().write(aperture);
            }
            uapi::GEM_CONTEXT_GETPARAM => {
                let request = &mut *argument.cast::<uapi::ContextParam>();
                if request.param == uapi::CONTEXT_PARAM_GTT_SIZE {
                    request.value = ADDRESS_SPACE_BYTES;
                }
            }
            // Both structures start with the new handle.
            uapi::GEM_CONTEXT_CREATE | uapi::SYNCOBJ_CREATE => {
                argument.cast::<u32>().write(STATELESS_HANDLE);
            }
            _ => {}
        }
    }
    Ok(())
}

/// The kernel features that ANV requires are present, and all others are absent.
fn parameter(chip: Chip, param: c_int) -> c_int {
    match param {
        uapi::PARAM_CHIPSET_ID => chip.pci_device_id.into(),
        uapi::PARAM_CS_TIMESTAMP_FREQUENCY => TIMESTAMP_HZ,
        uapi::PARAM_MMAP_GTT_VERSION => MMAP_GTT_VERSION,
        uapi::PARAM_MMAP_VERSION
        | uapi::PARAM_HAS_EXECBUF2
        | uapi::PARAM_HAS_WAIT_TIMEOUT
        | uapi::PARAM_HAS_EXEC_SOFTPIN
        | uapi::PARAM_HAS_EXEC_ASYNC
        | uapi::PARAM_HAS_EXEC_CAPTURE
        | uapi::PARAM_HAS_EXEC_FENCE_ARRAY
        | uapi::PARAM_HAS_CONTEXT_ISOLATION
        | uapi::PARAM_HAS_EXEC_TIMELINE_FENCES
        | uapi::PARAM_HAS_USERPTR_PROBE => 1,
        _ => 0,
    }
}

/// Answers one item of a query, and returns its new `length`.
///
/// # Safety
///
/// `item.data_address` must have room for `item.length` bytes.
unsafe fn query(chip: Chip, item: &uapi::QueryItem) -> i32 {
    let render_engine = uapi::Engine { class: uapi::ENGINE_CLASS_RENDER, ..Default::default() };
    let system_memory = memory_region(uapi::MEMORY_CLASS_SYSTEM);
    let device_memory = memory_region(uapi::MEMORY_CLASS_DEVICE);
    // SAFETY: `reply` requires of the item what this function does.
    unsafe {
        match item.query_id {
            uapi::QUERY_TOPOLOGY_INFO | uapi::QUERY_GEOMETRY_SUBSLICES => {
                reply(item, topology(chip))
            }
            uapi::QUERY_ENGINE_INFO => reply(item, uapi::List::new([render_engine])),
            uapi::QUERY_MEMORY_REGIONS if chip.is_discrete => {
                reply(item, uapi::List::new([system_memory, device_memory]))
            }
            uapi::QUERY_MEMORY_REGIONS => reply(item, uapi::List::new([system_memory])),
            _ => -uapi::EINVAL,
        }
    }
}

/// Writes `data` to the item's buffer, unless the item only asks for the size, and returns the
/// size.
///
/// # Safety
///
/// `item.data_address` must have room for `item.length` bytes.
unsafe fn reply<T>(item: &uapi::QueryItem, data: T) -> i32 {
    let size_bytes = size_of::<T>() as i32;
    if item.length == 0 {
        return size_bytes;
    }
    if item.length < size_bytes {
        return -uapi::EINVAL;
    }
    // SAFETY: the buffer is large enough, as checked above.
    unsafe { (item.data_address as *mut T).write_unaligned(data) };
    size_bytes
}

fn memory_region(class: u16) -> uapi::MemoryRegion {
    uapi::MemoryRegion {
        class,
        probed_size: MEMORY_BYTES,
        unallocated_size: MEMORY_BYTES,
        ..Default::default()
    }
}

/// One slice, with no execution unit fused off.
fn topology(chip: Chip) -> uapi::Topology {
    let masks_start = offset_of!(uapi::Topology, slice_mask);
    uapi::Topology {
        flags: 0,
        max_slices: 1,
        max_subslices: chip.dual_subslices,
        max_eus_per_subslice: EUS_PER_DUAL_SUBSLICE,
        subslice_offset: (offset_of!(uapi::Topology, subslice_mask) - masks_start) as u16,
        subslice_stride: chip.dual_subslices.div_ceil(8),
        eu_offset: (offset_of!(uapi::Topology, eu_masks) - masks_start) as u16,
        eu_stride: EUS_PER_DUAL_SUBSLICE.div_ceil(8),
        slice_mask: 1u32.to_le_bytes(),
        subslice_mask: (u32::MAX >> (32 - chip.dual_subslices)).to_le_bytes(),
        eu_masks: [u16::MAX; 32],
    }
}
