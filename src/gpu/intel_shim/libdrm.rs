//! Replaces the functions of libdrm that find and describe devices. The types are `xf86drm.h`'s.
//!
//! The driver asks only a few times, so each answer is leaked and the freeing functions do nothing.

use std::ffi::{CStr, c_char, c_int};
use std::ptr;

use super::chip::Chip;
use super::memory;
use super::uapi::ENODEV;

const DRM_NODE_RENDER: usize = 2;
const DRM_NODE_MAX: usize = 3;
const DRM_BUS_PCI: c_int = 0;
const INTEL_VENDOR_ID: u16 = 0x8086;
const KERNEL_DRIVER: &CStr = c"i915";

#[repr(C)]
struct Device {
    nodes: &'static [*const c_char; DRM_NODE_MAX],
    available_nodes: c_int,
    bus_type: c_int,
    bus_info: &'static PciBusInfo,
    device_info: &'static PciDeviceInfo,
}

#[repr(C)]
struct PciBusInfo {
    domain: u16,
    bus: u8,
    device: u8,
    function: u8,
}

#[repr(C)]
#[derive(Default)]
struct PciDeviceInfo {
    vendor_id: u16,
    device_id: u16,
    subvendor_id: u16,
    subdevice_id: u16,
    revision_id: u8,
}

#[repr(C)]
struct Version {
    major: c_int,
    minor: c_int,
    patch_level: c_int,
    name_length: c_int,
    name: *const c_char,
    date_length: c_int,
    date: *const c_char,
    description_length: c_int,
    description: *const c_char,
}

fn leak<T>(value: T) -> &'static T {
    Box::leak(Box::new(value))
}

fn device() -> Option<&'static Device> {
    let device_id = Chip::chosen()?.pci_device_id;
    let mut nodes = [c"".as_ptr(); DRM_NODE_MAX];
    nodes[DRM_NODE_RENDER] = memory::path()?.into_raw();
    let device_info = PciDeviceInfo { vendor_id: INTEL_VENDOR_ID, device_id, ..Default::default() };
    Some(leak(Device {
        nodes: leak(nodes),
        available_nodes: 1 << DRM_NODE_RENDER,
        bus_type: DRM_BUS_PCI,
        bus_info: &PciBusInfo { domain: 0, bus: 0, device: 2, function: 0 },
        device_info: leak(device_info),
    }))
}

/// Returns the number of devices.
///
/// # Safety
///
/// `devices` must be null, or have room for `capacity` pointers.
#[unsafe(export_name = "drmGetDevices2")]
unsafe extern "C" fn get_devices(
    _flags: u32,
    devices: *mut *const Device,
    capacity: c_int,
) -> c_int {
    let Some(device) = device() else { return 0 };
    if devices.is_null() {
        return 1;
    }
    if capacity < 1 {
        return 0;
    }
    // SAFETY: there is room for at least one pointer.
    unsafe { devices.write(device) };
    1
}

/// # Safety
///
/// `found` must have room for a pointer.
#[unsafe(export_name = "drmGetDevice2")]
unsafe extern "C" fn get_device(_file: c_int, _flags: u32, found: *mut *const Device) -> c_int {
    let Some(device) = device() else { return -ENODEV };
    // SAFETY: the caller gives room for the pointer.
    unsafe { found.write(ptr::from_ref(device)) };
    0
}

#[unsafe(export_name = "drmGetVersion")]
extern "C" fn get_version(_file: c_int) -> &'static Version {
    leak(Version {
        major: 1,
        minor: 6,
        patch_level: 0,
        name_length: KERNEL_DRIVER.count_bytes() as c_int,
        name: KERNEL_DRIVER.as_ptr(),
        date_length: 0,
        date: c"".as_ptr(),
        description_length: 0,
        description: c"".as_ptr(),
    })
}

#[unsafe(export_name = "drmFreeDevices")]
extern "C" fn free_devices(_devices: *mut *const Device, _count: c_int) {}

#[unsafe(export_name = "drmFreeDevice")]
extern "C" fn free_device(_device: *mut *const Device) {}

#[unsafe(export_name = "drmFreeVersion")]
extern "C" fn free_version(_version: *const Version) {}
