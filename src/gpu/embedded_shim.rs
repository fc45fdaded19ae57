//! The Intel DRM shim as a file: `build.rs` compiles `intel_shim`, and the crate embeds the result.

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::fs::{self, Permissions};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use crate::error::{Error, InFile, Result};

/// Empty if the shim could not be built.
const LIBRARY: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/intel_shim.so"));
const FILE_NAME: &str = "librelievo_intel_shim.so";
/// The dynamic loader splits its search path at the first two, and expands the third.
const SEARCH_PATH_SYNTAX: &[u8] = b":;$";
const OWNER_ONLY: u32 = 0o700;
const RTLD_LAZY: c_int = 1;

unsafe extern "C" {
    fn dlopen(path: *const c_char, flags: c_int) -> *mut c_void;
    fn dlclose(library: *mut c_void) -> c_int;
    safe fn dlerror() -> *const c_char;
}

/// Writes the shim into a temporary folder, which a child process is to search for libraries, and
/// returns the file's path.
///
/// # Errors
///
/// Fails if this build has no shim, or if the dynamic loader could not load it from that folder.
/// The loader would skip such a preload, and the driver would then open the real GPU.
pub fn write_intel_shim(folder: &Path) -> Result<PathBuf> {
    if LIBRARY.is_empty() {
        return Err(Error::Unsupported(
            "this build of relievo cannot compile for Intel's chips, since its Intel shim could \
             not be built; cargo gave the cause in a warning"
                .into(),
        ));
    }
    let unusable = |cause: &str| {
        Error::Failed(format!(
            "--gpu: the Intel shim cannot be loaded from {}: {cause}. Set TMPDIR to a folder that \
             is not mounted noexec and has no ':', ';' or '$' in its path",
            folder.display()
        ))
    };
    if folder.as_os_str().as_bytes().iter().any(|byte| SEARCH_PATH_SYNTAX.contains(byte)) {
        return Err(unusable("the dynamic loader would misread the path"));
    }
    // Whatever the umask, no other user may add a library for the child to load.
    fs::set_permissions(folder, Permissions::from_mode(OWNER_ONLY)).in_file(folder)?;
    let path = folder.join(FILE_NAME);
    fs::write(&path, LIBRARY).in_file(&path)?;
    check_loadable(&path).map_err(|cause| unusable(&cause))?;
    Ok(path)
}

/// The error is the dynamic loader's message.
fn check_loadable(path: &Path) -> Result<(), String> {
    let path = CString::new(path.as_os_str().as_bytes()).map_err(|cause| cause.to_string())?;
    // SAFETY: the path ends in a zero. Loading the shim starts nothing, and without `RTLD_GLOBAL`
    // it replaces none of this process's functions.
    let library = unsafe { dlopen(path.as_ptr(), RTLD_LAZY) };
    if library.is_null() {
        let message = dlerror();
        if message.is_null() {
            return Err("the dynamic loader gave no cause".into());
        }
        // SAFETY: the message ends in a zero, and lasts until this thread next calls the loader.
        return Err(unsafe { CStr::from_ptr(message) }.to_string_lossy().into_owned());
    }
    // SAFETY: the library was opened above, and nothing in it is in use.
    unsafe { dlclose(library) };
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_library_that_cannot_be_loaded_gives_the_loaders_message() {
        let empty = tempfile::NamedTempFile::new().unwrap();
        assert!(check_loadable(empty.path()).unwrap_err().contains("file too short"));
    }
}
