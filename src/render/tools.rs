//! The external shader compilers, and a temporary folder to run them in.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

use tempfile::TempDir;

use crate::error::{Error, InFile, Result};

#[derive(Clone, Copy)]
pub enum Tool {
    Glslc,
    SpirvCross,
    Slangc,
}

/// A compiler's output, or its messages if it rejected the code.
pub type Compiled<T> = Result<T, String>;

impl Tool {
    fn name(self) -> &'static str {
        match self {
            Self::Glslc => "glslc",
            Self::SpirvCross => "spirv-cross",
            Self::Slangc => "slangc",
        }
    }

    fn how_to_install(self) -> &'static str {
        match self {
            Self::Glslc => "install the glslc package or the Vulkan SDK",
            Self::SpirvCross => "install the spirv-cross package or the Vulkan SDK",
            Self::Slangc => "install the Vulkan SDK, or a release of Slang",
        }
    }
}

pub struct Workspace(TempDir);

impl Workspace {
    pub fn new() -> Result<Self> {
        tempfile::tempdir().in_file(&env::temp_dir()).map(Self)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> Result<()> {
        fs::write(self.0.path().join(name), contents).in_file(self.0.path())
    }

    pub fn read(&self, name: &str) -> Result<Vec<u8>> {
        let path = self.0.path().join(name);
        fs::read(&path).in_file(&path)
    }

    /// Runs a tool in this folder, and returns what it printed. Fails with [`Error::Unsupported`]
    /// if the tool is not installed.
    pub fn run(&self, tool: Tool, arguments: &[impl AsRef<OsStr>]) -> Result<Compiled<String>> {
        let name = tool.name();
        let run = |program: &Path| {
            Command::new(program).args(arguments).current_dir(self.0.path()).output()
        };
        let mut output = run(Path::new(name));
        // A program that is started from the desktop may not have the SDK on its PATH.
        if output.is_err()
            && let Some(sdk) = env::var_os("VULKAN_SDK")
        {
            output = run(&PathBuf::from(sdk).join("bin").join(name));
        }
        let output = output.map_err(|cause| match cause.kind() {
            io::ErrorKind::NotFound => {
                Error::Unsupported(format!("{name} is not on PATH: {}", tool.how_to_install()))
            }
            _ => Error::Failed(format!("{name} could not be run: {cause}")),
        })?;

        if output.status.success() {
            return Ok(Ok(String::from_utf8_lossy(&output.stdout).into_owned()));
        }
        let messages = String::from_utf8_lossy(&output.stderr);
        if messages.trim().is_empty() {
            return Ok(Err(format!("{name} failed with {}", output.status)));
        }
        Ok(Err(messages.into_owned()))
    }
}
