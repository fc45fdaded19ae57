//! The chips that Mesa can compile for without the hardware, and how to start a program on one.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::error::Result;

/// One of Mesa's Vulkan drivers, with the DRM shim that fakes a device for it.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Driver {
    /// The start of the file name of its ICD manifest.
    manifest: &'static str,
    shim: Shim,
    /// The environment variable by which the shim picks a chip.
    variable: &'static str,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shim {
    /// One of Mesa's, by the name of its kernel driver.
    Mesa(&'static str),
    /// The one that relievo embeds for Intel.
    Embedded,
}

const RADV: Driver =
    Driver { manifest: "radeon_icd", shim: Shim::Mesa("amdgpu"), variable: "AMDGPU_GPU_ID" };
const NVK: Driver =
    Driver { manifest: "nouveau_icd", shim: Shim::Mesa("nouveau"), variable: "NOUVEAU_CHIPSET" };
const ANV: Driver =
    Driver { manifest: "intel_icd", shim: Shim::Embedded, variable: "RELIEVO_INTEL_CHIP" };
/// Its shim has only one chip, and ignores the variable.
const HONEYKRISP: Driver =
    Driver { manifest: "asahi_icd", shim: Shim::Mesa("asahi"), variable: "ASAHI_GPU_ID" };
const TURNIP: Driver =
    Driver { manifest: "freedreno_icd", shim: Shim::Mesa("freedreno"), variable: "FD_GPU_ID" };

struct Chip {
    /// The value of `--gpu`.
    name: &'static str,
    driver: Driver,
    /// The shim's name for the chip.
    shim_id: &'static str,
}

/// What `--gpu all` stands for.
const CHIPS: [Chip; 11] = [
    Chip { name: "polaris10", driver: RADV, shim_id: "polaris10" },
    Chip { name: "navi21", driver: RADV, shim_id: "navi21" },
    Chip { name: "vangogh", driver: RADV, shim_id: "vangogh" },
    Chip { name: "gfx1100", driver: RADV, shim_id: "navi31" },
    Chip { name: "gfx1201", driver: RADV, shim_id: "gfx1201" },
    Chip { name: "turing", driver: NVK, shim_id: "162" },
    Chip { name: "ampere", driver: NVK, shim_id: "172" },
    Chip { name: "tgl", driver: ANV, shim_id: "tgl" },
    Chip { name: "dg2", driver: ANV, shim_id: "dg2" },
    Chip { name: "m1", driver: HONEYKRISP, shim_id: "m1" },
    Chip { name: "adreno740", driver: TURNIP, shim_id: "740" },
];

pub fn chip_names() -> impl Iterator<Item = &'static str> + Clone {
    CHIPS.iter().map(|chip| chip.name)
}

pub fn is_listed(chip: &str) -> bool {
    chip_names().any(|name| name == chip)
}

/// A command that runs a program with a chip as its Vulkan device.
pub struct Launch {
    pub command: Command,
    /// It uses `RADV_FORCE_FAMILY` and no shim. A RADV that ignores the variable would open the
    /// real GPU instead.
    pub is_forced: bool,
}

/// Where `scripts/run` unpacks a current Mesa.
pub fn cache_folder() -> PathBuf {
    let chosen = env::var_os("RELIEVO_MESA_DIR").filter(|folder| !folder.is_empty());
    chosen.map_or_else(|| dirs::cache_dir().unwrap_or_default().join("relievo/mesa"), PathBuf::from)
}

/// The files in `folder` whose names start with `start`.
fn files_in(folder: &Path, start: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let wanted = entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(start));
    wanted.map(|entry| entry.path()).collect()
}

impl Driver {
    /// The driver's manifests as a path list, from the first of these `share` folders that has any.
    fn manifests(self, shares: &[PathBuf]) -> Option<OsString> {
        let mut found =
            shares.iter().map(|share| files_in(&share.join("vulkan/icd.d"), self.manifest));
        let paths = found.find(|paths| !paths.is_empty())?;
        env::join_paths(paths).ok()
    }

    fn find_shim(self, prefix: &Path) -> Option<PathBuf> {
        let Shim::Mesa(kernel_driver) = self.shim else { return None };
        let name = format!("lib{kernel_driver}_noop_drm_shim.so");
        library_folders(prefix).map(|folder| folder.join(&name)).find(|path| path.is_file())
    }

    /// Writes the embedded shim to `folder` if this driver needs it, and returns its path.
    #[cfg(target_os = "linux")]
    fn write_shim(self, folder: &Path) -> Result<Option<PathBuf>> {
        match self.shim {
            Shim::Embedded => crate::gpu::write_intel_shim(folder).map(Some),
            Shim::Mesa(_) => Ok(None),
        }
    }

    #[cfg(not(target_os = "linux"))]
    fn write_shim(self, _folder: &Path) -> Result<Option<PathBuf>> {
        Ok(None)
    }
}

fn library_folders(prefix: &Path) -> impl Iterator<Item = PathBuf> {
    let folders = [format!("lib/{}-linux-gnu", env::consts::ARCH), "lib64".into(), "lib".into()];
    folders.into_iter().map(|folder| prefix.join(folder))
}

/// Restricts the Vulkan loader to the driver with these manifests.
fn with_driver(mut command: Command, manifests: OsString) -> Command {
    command.env("VK_DRIVER_FILES", &manifests).env("VK_ICD_FILENAMES", manifests);
    command.env("NODEVICE_SELECT", "1").env("MESA_SHADER_CACHE_DISABLE", "true");
    command
}

/// The cache's Mesa needs its own C library, so the program is started through that library's
/// dynamic loader.
fn from_cache(driver: Driver, embedded_shim: Option<&Path>, program: &Path) -> Option<Command> {
    let prefix = std::path::absolute(cache_folder()).ok()?.join("usr");
    let shim = embedded_shim.map(PathBuf::from).or_else(|| driver.find_shim(&prefix))?;
    let loader = library_folders(&prefix).find_map(|folder| files_in(&folder, "ld-linux").pop())?;
    let search_path = env::join_paths([loader.parent()?, shim.parent()?]).ok()?;
    let mut command = Command::new(loader);
    command.arg("--library-path").arg(search_path);
    // By its bare name, since the list of preloads is split at spaces.
    command.arg("--preload").arg(shim.file_name()?).arg(program);
    command.env("VK_LAYER_PATH", prefix.join("share/vulkan/explicit_layer.d"));
    Some(with_driver(command, driver.manifests(&[prefix.join("share")])?))
}

/// Preloads the embedded shim by its bare name, since `LD_PRELOAD` is split at spaces.
fn preload_by_name(mut command: Command, shim: &Path) -> Option<Command> {
    let mut search_path = OsString::from(shim.parent()?);
    if let Some(inherited) = env::var_os("LD_LIBRARY_PATH").filter(|path| !path.is_empty()) {
        search_path.push(":");
        search_path.push(inherited);
    }
    command.env("LD_LIBRARY_PATH", search_path).env("LD_PRELOAD", shim.file_name()?);
    Some(command)
}

/// Runs `program` on the system's Mesa, with no shim.
fn from_system(driver: Driver, shares: &[PathBuf], program: &Path) -> Option<Command> {
    Some(with_driver(Command::new(program), driver.manifests(shares)?))
}

/// Runs `program` on the system's Mesa, with the embedded shim or else the system's.
fn from_system_with_shim(
    driver: Driver,
    shares: &[PathBuf],
    embedded_shim: Option<&Path>,
    program: &Path,
) -> Option<Command> {
    let mut command = from_system(driver, shares, program)?;
    if let Some(shim) = embedded_shim {
        return preload_by_name(command, shim);
    }
    let shim = shares.iter().find_map(|share| driver.find_shim(share.parent()?))?;
    command.env("LD_PRELOAD", shim);
    Some(command)
}

/// The folders in which the system may keep Vulkan manifests.
fn system_share_folders() -> Vec<PathBuf> {
    let data_folders = env::var_os("XDG_DATA_DIRS").unwrap_or_default();
    let standard = ["/usr/local/share", "/usr/share", "/etc"].map(PathBuf::from);
    env::split_paths(&data_folders).filter(|path| path.is_absolute()).chain(standard).collect()
}

/// The commands that could run `program` on a chip on this machine, the best first. A name that is
/// not in the table may still be one of the many that RADV knows. `folder` is an empty temporary
/// folder, which must outlast the launches.
pub fn launches(chip: &str, program: &Path, folder: &Path) -> Result<Vec<Launch>> {
    let listed = CHIPS.iter().find(|listed| listed.name == chip);
    let driver = listed.map_or(RADV, |listed| listed.driver);
    let shim_id = listed.map_or(chip, |listed| listed.shim_id);
    let shares = system_share_folders();
    let embedded_shim = driver.write_shim(folder)?;

    let shimmed = [
        from_cache(driver, embedded_shim.as_deref(), program),
        from_system_with_shim(driver, &shares, embedded_shim.as_deref(), program),
    ];
    let mut launches = Vec::new();
    for mut command in shimmed.into_iter().flatten() {
        command.env(driver.variable, shim_id);
        launches.push(Launch { command, is_forced: false });
    }
    if driver == RADV
        && let Some(mut command) = from_system(driver, &shares, program)
    {
        command.env("RADV_FORCE_FAMILY", chip);
        launches.push(Launch { command, is_forced: true });
    }
    Ok(launches)
}
