//! A DRM shim for Intel: a made-up i915 device on which Mesa's ANV driver can compile pipelines.
//! Mesa has such a shim too, but Debian does not package it.
//!
//! This folder is a shared library of its own, which `build/intel_shim.rs` compiles and `--gpu`
//! preloads into a child process. It replaces libdrm's list of devices and answers every DRM ioctl
//! itself, so the process reaches no real GPU. Nothing that is submitted is executed.

mod chip;
mod i915;
mod libdrm;
mod memory;
mod uapi;

use std::ffi::{c_char, c_int, c_ulong, c_void};
use std::{mem, ptr};

/// Makes `dlsym` find the definition that this library hides.
const RTLD_NEXT: *mut c_void = ptr::without_provenance_mut(usize::MAX);

type Ioctl = unsafe extern "C" fn(c_int, c_ulong, ...) -> c_int;

unsafe extern "C" {
    fn dlsym(library: *mut c_void, name: *const c_char) -> *mut c_void;
    safe fn __errno_location() -> *mut c_int;
}

/// Replaces the C library's `ioctl`. That one is variadic, which stable Rust cannot define, but
/// Linux passes a variadic pointer as it passes a named one.
///
/// # Safety
///
/// `argument` must be what the kernel expects for `request`.
#[unsafe(no_mangle)]
unsafe extern "C" fn ioctl(file: c_int, request: c_ulong, argument: *mut c_void) -> c_int {
    let [number, kind, ..] = request.to_le_bytes();
    if kind == uapi::DRM_IOCTL_BASE {
        // SAFETY: the caller passes this request's argument.
        return unsafe { i915::answer(number, argument) }.map_or_else(fail, |()| 0);
    }
    // SAFETY: the name ends in a zero, the C library's `ioctl` has this type, and null is `None`.
    let original: Option<Ioctl> = unsafe { mem::transmute(dlsym(RTLD_NEXT, c"ioctl".as_ptr())) };
    match original {
        // SAFETY: the caller's arguments are passed on unchanged.
        Some(original) => unsafe { original(file, request, argument) },
        None => fail(uapi::EINVAL),
    }
}

/// Reports an error as a system call does.
fn fail(error: uapi::Errno) -> c_int {
    // SAFETY: the C library returns the address of this thread's `errno`.
    unsafe { *__errno_location() = error };
    -1
}
