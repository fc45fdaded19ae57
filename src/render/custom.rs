//! The user's own frame and parallax functions, compiled into the stage files with `glslc`.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, io};

use super::shaders;
use crate::error::{Error, InFile, Result};
use crate::files;
use crate::mode::Frame;
use crate::mode::wiring::{Attributes, HEADER, Stage, Varyings, Wiring};

struct UserFile {
    path: PathBuf,
    text: String,
}

#[derive(Default)]
pub struct CustomShaders {
    frame: Option<UserFile>,
    parallax: Option<UserFile>,
}

impl UserFile {
    fn read(path: &Path, function: &str) -> Result<Self> {
        let text = encoding_rs::UTF_8.decode(&files::read(path)?).0.into_owned();
        if !text.contains(function) {
            return Err(Error::file(
                path,
                format!("it does not define {function}; see `relievo bench --help`"),
            ));
        }
        Ok(Self { path: path.to_owned(), text })
    }

    /// The text, marked so that the compiler's messages name the user's file and line.
    fn spliced(&self) -> String {
        let name = self.path.to_string_lossy().replace('\\', "/").replace(['"', '\n'], "_");
        format!("#line 1 \"{name}\"\n{}\n", self.text)
    }
}

impl CustomShaders {
    pub fn read(frame: Option<&Path>, parallax: Option<&Path>) -> Result<Self> {
        Ok(Self {
            frame: frame.map(|path| UserFile::read(path, "custom_normal")).transpose()?,
            parallax: parallax.map(|path| UserFile::read(path, "custom_parallax")).transpose()?,
        })
    }

    pub fn has_frame(&self) -> bool {
        self.frame.is_some()
    }

    pub fn has_parallax(&self) -> bool {
        self.parallax.is_some()
    }

    /// A custom frame gets vertex tangents if its file asks for them, and derivatives otherwise.
    pub fn wiring(&self, frame: Frame) -> Wiring {
        let asks =
            |line: &str| line.split_whitespace().take(2).eq(["#define", "RELIEVO_VERTEX_TANGENTS"]);
        match &self.frame {
            Some(file) if frame == Frame::Custom && file.text.lines().any(asks) => Wiring {
                attributes: Attributes::Tangent,
                varyings: Varyings::Tangent,
                ..frame.wiring()
            },
            _ => frame.wiring(),
        }
    }

    /// The fragment stage with the user's functions in it.
    pub fn compile(&self, wiring: Wiring, custom_parallax: bool, stage: Stage) -> Result<Vec<u8>> {
        let frame = self.frame.as_ref().filter(|_| wiring.frame == Frame::Custom);
        let parallax = self.parallax.as_ref().filter(|_| custom_parallax);
        let mut header = wiring.header(stage) + "#include \"../lib/frame_vertex.glsl\"\n";
        header += &format!("#define CUSTOM_PARALLAX {}\n", u8::from(parallax.is_some()));
        let users: Vec<_> = frame.into_iter().chain(parallax).collect();
        header.extend(users.iter().map(|file| file.spliced()));

        let folder = tempfile::tempdir().in_file(&std::env::temp_dir())?;
        for (name, sources) in [("lib", shaders::library()), ("stages", shaders::stages())] {
            let folder = folder.path().join(name);
            fs::create_dir(&folder).in_file(&folder)?;
            sources
                .iter()
                .try_for_each(|source| fs::write(folder.join(source.name), source.text))
                .in_file(&folder)?;
        }
        let stages = folder.path().join("stages");
        fs::write(stages.join(HEADER), header).in_file(&stages)?;
        let mut includes: Vec<_> =
            users.iter().map(|file| files::folder_of(&file.path).to_owned()).collect();
        includes.push(folder.path().join("lib"));

        glslc(&stages.join(Stage::Fragment.file()), &includes)?.map_err(|log| {
            let log = log.replace(&*folder.path().to_string_lossy(), "relievo");
            let named = |file: &&&UserFile| {
                log.contains(&*file.path.file_name().unwrap_or_default().to_string_lossy())
            };
            let hint = if users.iter().any(|file| named(&file)) {
                ""
            } else {
                " against the signature in `relievo bench --help`"
            };
            let blamed =
                users.iter().find(named).or(users.last()).map_or(Path::new(""), |file| &file.path);
            Error::file(blamed, format!("it does not compile{hint}:\n{}", log.trim_end()))
        })
    }
}

/// The module, or the compiler's messages.
pub fn glslc(source: &Path, includes: &[PathBuf]) -> Result<Result<Vec<u8>, String>> {
    let mut command = Command::new("glslc");
    command.args(["--target-env=vulkan1.1", "-o", "-"]).arg(source);
    for folder in includes {
        command.arg("-I").arg(folder);
    }
    let output = command.output().map_err(|cause| match cause.kind() {
        io::ErrorKind::NotFound => Error::Unsupported(
            "glslc is not on PATH: install the glslc package or the Vulkan SDK".into(),
        ),
        _ => Error::Failed(format!("glslc could not be run: {cause}")),
    })?;
    Ok(if output.status.success() {
        Ok(output.stdout)
    } else {
        Err(String::from_utf8_lossy(&output.stderr).into_owned())
    })
}
