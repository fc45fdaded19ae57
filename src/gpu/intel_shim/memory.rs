//! The device's memory: an anonymous file, which the driver opens as the render node and maps.

use std::ffi::{CString, c_char, c_int, c_uint};
use std::fs::File;
use std::os::fd::{AsRawFd, FromRawFd};
use std::sync::{LazyLock, Mutex};

const MFD_CLOEXEC: c_uint = 1;
/// A multiple of every page size, since `mmap` takes only whole pages as an offset.
const ALIGNMENT_BYTES: u64 = 1 << 16;

unsafe extern "C" {
    fn memfd_create(name: *const c_char, flags: c_uint) -> c_int;
}

static FILE: LazyLock<Option<File>> = LazyLock::new(|| {
    // SAFETY: the name ends in a zero.
    let descriptor = unsafe { memfd_create(c"i915".as_ptr(), MFD_CLOEXEC) };
    // SAFETY: the descriptor is open, and has no other owner.
    (descriptor >= 0).then(|| unsafe { File::from_raw_fd(descriptor) })
});

/// Where each buffer starts in the file. Its handle is its index plus one, since zero is no handle.
static OFFSETS: Mutex<Vec<u64>> = Mutex::new(Vec::new());

/// A path that opens the file.
pub fn path() -> Option<CString> {
    CString::new(format!("/proc/self/fd/{}", FILE.as_ref()?.as_raw_fd())).ok()
}

/// Appends a buffer to the file and returns its handle. Buffers are never freed: the file is
/// sparse, and the process is short-lived.
pub fn allocate(size_bytes: u64) -> Option<u32> {
    let file = FILE.as_ref()?;
    let mut offsets = OFFSETS.lock().ok()?;
    let offset = file.metadata().ok()?.len();
    let end = offset.checked_add(size_bytes)?.checked_next_multiple_of(ALIGNMENT_BYTES)?;
    file.set_len(end).ok()?;
    offsets.push(offset);
    offsets.len().try_into().ok()
}

/// The offset at which `mmap` finds a buffer.
pub fn offset(handle: u32) -> Option<u64> {
    let index = handle.checked_sub(1)? as usize;
    OFFSETS.lock().ok()?.get(index).copied()
}
