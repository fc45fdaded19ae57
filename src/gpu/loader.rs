//! Finds the Vulkan loader.

use std::path::PathBuf;

use crate::error::{Error, Result};

pub(super) const INSTALL_A_DRIVER: &str = "Install your GPU's driver, or Mesa's, which also runs \
    on a CPU: `apt install mesa-vulkan-drivers libvulkan1` on Debian and Ubuntu, \
    `dnf install mesa-vulkan-drivers` on Fedora. \
    On macOS, install the Vulkan SDK, or `brew install vulkan-loader molten-vk`";

/// Where the SDK, Homebrew and MacPorts install the loader. macOS does not search these itself.
const MACOS_FOLDERS: [&str; 3] = ["/usr/local/lib", "/opt/homebrew/lib", "/opt/local/lib"];

/// The paths to try, in order. The first is the bare name, which the system searches for.
fn candidates(system: &str, sdk: Option<PathBuf>) -> Vec<PathBuf> {
    let name = match system {
        "windows" => return vec!["vulkan-1.dll".into()],
        "android" => return vec!["libvulkan.so".into()],
        "macos" => "libvulkan.1.dylib",
        _ => "libvulkan.so.1",
    };
    let mut paths = vec![PathBuf::from(name)];
    if let Some(sdk) = sdk {
        paths.push(sdk.join("lib").join(name));
    }
    if system == "macos" {
        paths.extend(MACOS_FOLDERS.map(|folder| PathBuf::from(folder).join(name)));
    }
    paths
}

fn load_first(paths: &[PathBuf]) -> Result<ash::Entry> {
    let mut causes = String::new();
    for path in paths {
        // SAFETY: this loads the system's or the SDK's Vulkan loader, which is trusted as any
        // system library is.
        match unsafe { ash::Entry::load_from(path) } {
            Ok(entry) => return Ok(entry),
            Err(cause) => causes += &format!("\n  {}: {cause}", path.display()),
        }
    }
    Err(Error::Failed(format!("the Vulkan loader could not be opened. {INSTALL_A_DRIVER}{causes}")))
}

pub(super) fn load() -> Result<ash::Entry> {
    let sdk = std::env::var_os("VULKAN_SDK").filter(|sdk| !sdk.is_empty());
    load_first(&candidates(std::env::consts::OS, sdk.map(PathBuf::from)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn macos_looks_in_the_sdk_and_in_homebrew() {
        let paths = candidates("macos", Some("/sdk".into()));
        for folder in ["", "/sdk/lib", "/usr/local/lib", "/opt/homebrew/lib"] {
            assert!(paths.contains(&PathBuf::from(folder).join("libvulkan.1.dylib")), "{folder}");
        }
    }

    #[test]
    fn later_paths_are_tried_and_every_cause_is_kept() {
        let not_a_library = tempfile::NamedTempFile::new().unwrap();
        let mut paths = vec!["/nowhere/libvulkan".into(), not_a_library.path().to_owned()];
        let message = load_first(&paths).err().unwrap().to_string();
        assert!(
            message.contains("No such file") && message.contains("file too short"),
            "{message}"
        );
        paths.extend(candidates(std::env::consts::OS, None));
        assert!(load_first(&paths).is_ok());
    }
}
