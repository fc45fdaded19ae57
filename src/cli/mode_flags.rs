//! The mode flags, made from the table of modes.

use std::ffi::OsStr;
use std::path::PathBuf;

use clap::builder::{PossibleValue, TypedValueParser};
use clap::error::ErrorKind;
use clap::{Arg, ArgMatches, Args, Command, FromArgMatches};

use crate::error::{Error, Result};
use crate::mode::axis::{AXES, Axis, FRAME, Kind, PARALLAX};
use crate::mode::selection::Selection;
use crate::mode::{Choice, Frame, Mode};
use crate::scene::Scene;

pub struct ModeFlags {
    selection: Selection,
    pub custom_frame: Option<PathBuf>,
    pub custom_parallax: Option<PathBuf>,
}

#[derive(Clone)]
struct ListParser(&'static Axis);

impl TypedValueParser for ListParser {
    type Value = Vec<String>;

    fn parse_ref(
        &self,
        command: &Command,
        _: Option<&Arg>,
        value: &OsStr,
    ) -> Result<Vec<String>, clap::Error> {
        let invalid = |cause| {
            command.clone().error(ErrorKind::InvalidValue, format!("--{}: {cause}", self.0.flag))
        };
        self.0.parse_list(&value.to_string_lossy()).map_err(invalid)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        let Kind::Choice(offers) = self.0.kind else { return None };
        Some(Box::new(
            offers().into_iter().map(|offer| PossibleValue::new(offer.name).help(offer.summary)),
        ))
    }
}

impl Args for ModeFlags {
    fn augment_args(command: Command) -> Command {
        let flag = |axis: &'static Axis| {
            let arg =
                Arg::new(axis.flag).long(axis.flag).help(axis.help).value_parser(ListParser(axis));
            match axis.kind {
                Kind::Choice(_) => arg.value_name("NAME"),
                Kind::Switch => arg
                    .value_name("off,on")
                    .num_args(0..=1)
                    .require_equals(true)
                    .default_missing_value("on"),
                Kind::Count { .. } => arg.value_name("N").help(format!(
                    "{} [default: {}]",
                    axis.help,
                    axis.get(&Mode::default())
                )),
            }
        };
        let file = |name, help| {
            Arg::new(name)
                .long(name)
                .value_name("FILE")
                .value_parser(clap::value_parser!(PathBuf))
                .help(help)
        };
        command
            .next_help_heading("Mode (in bench and isa, each takes a comma list or `all`)")
            .args(AXES.iter().map(flag))
            .arg(file("custom-frame", "A GLSL file with custom_normal(), as one more frame"))
            .arg(file(
                "custom-parallax",
                "A GLSL file with custom_parallax(), as one more parallax",
            ))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for ModeFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let lists = std::array::from_fn(|index| {
            matches.get_one(AXES[index].flag).cloned().unwrap_or_default()
        });
        let file = |name| matches.get_one::<PathBuf>(name).cloned();
        Ok(Self {
            selection: Selection { lists },
            custom_frame: file("custom-frame"),
            custom_parallax: file("custom-parallax"),
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}

impl ModeFlags {
    pub fn is_empty(&self) -> bool {
        self.selection.lists.iter().all(Vec::is_empty) && self.customs().next().is_none()
    }

    /// The axes for which the user brought a file.
    fn customs(&self) -> impl Iterator<Item = usize> {
        [(FRAME, &self.custom_frame), (PARALLAX, &self.custom_parallax)]
            .into_iter()
            .filter_map(|(axis, file)| file.as_ref().map(|_| axis))
    }

    fn takes_usual_frames(&self) -> bool {
        !self.selection.has_list()
            && self.selection.lists[FRAME].is_empty()
            && self.custom_parallax.is_none()
    }

    /// Whether the modes to compare were left to relievo.
    pub fn is_default_list(&self) -> bool {
        self.takes_usual_frames() && self.custom_frame.is_none()
    }

    /// The cross product. With no list at all, `usual_frames` are compared. A custom shader joins
    /// the end of its axis.
    pub fn many(&self, scene: &Scene, usual_frames: &[Frame]) -> Result<Vec<Mode>> {
        let (mut selection, default) = (self.selection.clone(), scene.default_mode());
        if self.takes_usual_frames() {
            selection.lists[FRAME] = usual_frames.iter().map(|frame| frame.name().into()).collect();
        }
        let custom = Frame::Custom.name().to_owned();
        for axis in self.customs() {
            let list = &mut selection.lists[axis];
            if list.is_empty() {
                list.push(AXES[axis].get(&default));
            }
            if !list.contains(&custom) {
                list.push(custom.clone());
            }
        }
        selection.modes(default).map_err(Error::Usage)
    }

    /// At most `most` modes. A custom shader is used where no flag says otherwise.
    pub fn few(&self, scene: &Scene, most: usize) -> Result<Vec<Mode>> {
        let mut selection = self.selection.clone();
        for axis in self.customs().filter(|&axis| self.selection.lists[axis].is_empty()) {
            selection.lists[axis].push(Frame::Custom.name().into());
        }
        let modes = selection.modes(scene.default_mode()).map_err(Error::Usage)?;
        if modes.len() > most {
            return Err(Error::Usage(format!(
                "the lists make {} modes, and this command takes {most}; bench and isa take more",
                modes.len()
            )));
        }
        Ok(modes)
    }
}
