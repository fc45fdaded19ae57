//! The mode flags, made from the table of modes.

use std::ffi::OsStr;
use std::sync::Arc;

use clap::builder::{PossibleValue, TypedValueParser};
use clap::error::ErrorKind;
use clap::{Arg, ArgMatches, Args, Command, FromArgMatches};

use super::custom_flags::CustomFlags;
use crate::error::{Error, Result};
use crate::mode::axis::{AXES, Axis, FRAME, Kind, NORMALS, PARALLAX, PROJECTION};
use crate::mode::selection::Selection;
use crate::mode::{Frame, Mode, Parallax, Projection, index_of};
use crate::render::{CustomRequest, CustomShaders};
use crate::scene::Scene;

/// From a plain normal map to the most exact of the fast ray marchers.
const LADDER: [Parallax; 7] = [
    Parallax::None,
    Parallax::Single,
    Parallax::Iterative,
    Parallax::Dynamic,
    Parallax::Adaptive,
    Parallax::FastCone,
    Parallax::RobustCone,
];

/// What to compare if the user gives no list.
#[derive(Clone, Copy)]
pub struct DefaultList<'a> {
    pub frames: &'a [Frame],
    /// Compare the ladder of parallax techniques instead of the tangent frames, if the scene allows
    /// it.
    pub prefers_ladder: bool,
}

pub struct ModeFlags {
    selection: Selection,
    custom: CustomRequest,
}

/// The modes that the flags select, with the user's shaders read from their files.
pub struct Modes {
    pub list: Vec<Mode>,
    pub custom: Arc<CustomShaders>,
}

/// An axis for which the user gave a shader file.
struct CustomChoice {
    /// An index into [`AXES`].
    axis: usize,
    /// The value on that axis that selects the user's shader.
    value: u32,
}

/// Parses a comma-separated list of one axis's values.
#[derive(Clone)]
struct ListParser(&'static Axis);

impl TypedValueParser for ListParser {
    type Value = Vec<u32>;

    fn parse_ref(
        &self,
        command: &Command,
        _: Option<&Arg>,
        value: &OsStr,
    ) -> Result<Vec<u32>, clap::Error> {
        let invalid = |cause| {
            command.clone().error(ErrorKind::InvalidValue, format!("--{}: {cause}", self.0.flag))
        };
        self.0.parse_list(&value.to_string_lossy()).map_err(invalid)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        let Kind::Choice(values) = self.0.kind else { return None };
        Some(Box::new(
            values().into_iter().map(|value| PossibleValue::new(value.name).help(value.summary)),
        ))
    }
}

fn flag(axis: &'static Axis) -> Arg {
    let arg = Arg::new(axis.flag).long(axis.flag).help(axis.help).value_parser(ListParser(axis));
    match axis.kind {
        Kind::Choice(_) => arg.value_name("NAME"),
        Kind::Switch => arg
            .value_name("off,on")
            .num_args(0..=1)
            .require_equals(true)
            .default_missing_value("on"),
        Kind::Count { .. } => {
            let default = axis.get(&Mode::default());
            arg.value_name("N").help(format!("{} [default: {default}]", axis.help))
        }
    }
}

impl Args for ModeFlags {
    fn augment_args(command: Command) -> Command {
        let heading = "Mode (in bench, simulate and isa, each takes a comma list or `all`)";
        CustomFlags::augment_args(command.next_help_heading(heading).args(AXES.iter().map(flag)))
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
        Ok(Self {
            selection: Selection { lists },
            custom: CustomFlags::from_arg_matches(matches)?.request(),
        })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}

impl ModeFlags {
    pub fn is_empty(&self) -> bool {
        self.selection.lists.iter().all(Vec::is_empty) && self.custom == CustomRequest::default()
    }

    fn custom_choices(&self) -> Vec<CustomChoice> {
        let mut choices = Vec::new();
        for (axis, files) in [(FRAME, &self.custom.frames), (PARALLAX, &self.custom.parallaxes)] {
            if !files.is_empty()
                && let Some(value) = AXES[axis].custom_value()
            {
                choices.push(CustomChoice { axis, value });
            }
        }
        choices
    }

    /// The user's shaders that this mode does not use, because another flag overrides them.
    fn unused_choices(&self, mode: Mode) -> Vec<CustomChoice> {
        let mut choices = self.custom_choices();
        choices.retain(|choice| AXES[choice.axis].value(&mode) != choice.value);
        choices
    }

    /// The mode with the user's first files in it.
    pub fn with_custom_shaders(&self, mut mode: Mode) -> Mode {
        for CustomChoice { axis, value } in self.unused_choices(mode) {
            AXES[axis].set(&mut mode, value);
        }
        mode
    }

    /// For a command that takes one mode.
    pub fn only(&self, scene: &Scene) -> Result<Modes> {
        let modes = self.chosen(scene)?.at_most(1)?;
        let mut warnings = Vec::new();
        for choice in self.unused_choices(modes.list[0]) {
            let flag = AXES[choice.axis].flag;
            warnings.push(format!(
                "--custom-{flag} is not used, since --{flag} selects a built-in technique"
            ));
        }
        super::console::warn(&warnings);
        Ok(modes)
    }

    pub fn names_normals(&self) -> bool {
        !self.selection.lists[NORMALS].is_empty()
    }

    pub fn has_list(&self) -> bool {
        self.selection.has_list()
    }

    fn takes_default_frames(&self) -> bool {
        !self.selection.has_list()
            && self.selection.lists[FRAME].is_empty()
            && self.custom.parallaxes.is_empty()
            && self.selection.lists[PROJECTION].iter().all(|&value| value == Projection::Uv as u32)
    }

    /// Whether the modes to compare were left to relievo.
    pub fn is_default_list(&self) -> bool {
        self.takes_default_frames() && self.custom.frames.is_empty()
    }

    fn modes(&self, selection: &Selection, scene: &Scene) -> Result<Modes> {
        let custom = CustomShaders::read(&self.custom)?;
        let list = custom.expand(&selection.modes(scene.default_mode()).map_err(Error::Usage)?)?;
        Ok(Modes { list, custom: custom.into() })
    }

    /// Whether the modes to compare are those of [`LADDER`].
    pub fn takes_ladder(&self, scene: &Scene, defaults: DefaultList) -> bool {
        let is_open = self.is_default_list() && self.selection.lists[PARALLAX].is_empty();
        // Displacement and hex-tiling rule parallax out.
        let allows_parallax = |modes: Vec<Mode>| modes[0].parallax != Parallax::None;
        defaults.prefers_ladder
            && is_open
            && self.selection.modes(scene.default_mode()).is_ok_and(allows_parallax)
    }

    /// The cross product, or the default list if there is no list at all. The user's files join the
    /// end of their axis.
    pub fn many(&self, scene: &Scene, defaults: DefaultList) -> Result<Modes> {
        let mut selection = self.selection.clone();
        if self.takes_ladder(scene, defaults) {
            selection.lists[PARALLAX] = LADDER.map(index_of).into();
        } else if self.takes_default_frames() {
            selection.lists[FRAME] = defaults.frames.iter().copied().map(index_of).collect();
        }
        for CustomChoice { axis, value } in self.custom_choices() {
            let list = &mut selection.lists[axis];
            if list.is_empty() {
                list.push(AXES[axis].value(&scene.default_mode()));
            }
            if !list.contains(&value) {
                list.push(value);
            }
        }
        self.modes(&selection, scene)
    }

    /// The user's files are used where no flag says otherwise.
    pub fn chosen(&self, scene: &Scene) -> Result<Modes> {
        let mut selection = self.selection.clone();
        for CustomChoice { axis, value } in self.custom_choices() {
            if selection.lists[axis].is_empty() {
                selection.lists[axis].push(value);
            }
        }
        self.modes(&selection, scene)
    }
}

impl Modes {
    pub fn at_most(self, max: usize) -> Result<Self> {
        if self.list.len() > max {
            let count = self.list.len();
            return Err(Error::Usage(format!(
                "the lists make {count} modes, and this command takes {max}; bench, simulate and \
                 isa take more"
            )));
        }
        Ok(self)
    }
}
