//! The flags of the numeric parameters, made from their table.

use clap::{Arg, ArgMatches, Args, Command, FromArgMatches};
use glam::DVec2;

use crate::scene::{Material, Parameter, Settings, Surface};

/// With `BAKED`, those that `bake` takes too; otherwise the rest.
pub struct ParameterFlags<const BAKED: bool> {
    given: Vec<(Parameter, DVec2)>,
    /// `--height-scale auto` was given.
    pub is_auto: bool,
}

#[derive(Clone, Copy)]
enum FlagValue {
    Numbers(DVec2),
    Auto,
}

fn flag(parameter: Parameter) -> Arg {
    let default = parameter.of_surface(&Surface::default(), &Material::default());
    let help = match (
        default.filter(|_| !parameter.row.help.contains("[default")),
        parameter.row.implicit_value,
    ) {
        (None, _) => parameter.row.help.to_owned(),
        (Some(default), None) => {
            format!("{} [default: {}]", parameter.row.help, parameter.text(default))
        }
        (Some(default), Some(alone)) => {
            format!("{} [default: {}; alone, {alone}]", parameter.row.help, parameter.text(default))
        }
    };
    let arg = Arg::new(parameter.row.name)
        .long(parameter.flag())
        .value_name(parameter.row.value_name)
        .help(help);
    let arg = arg.value_parser(move |text: &str| match text {
        "auto" if parameter.row.has_auto => Ok(FlagValue::Auto),
        _ => parameter.parse(text).map(FlagValue::Numbers),
    });
    match parameter.row.implicit_value {
        Some(alone) => {
            arg.num_args(0..=1).default_missing_value(alone).allow_negative_numbers(true)
        }
        None => arg.allow_hyphen_values(*parameter.row.range.start() < 0.0),
    }
}

impl<const BAKED: bool> ParameterFlags<BAKED> {
    fn parameters() -> impl Iterator<Item = Parameter> {
        Parameter::all().filter(|parameter| parameter.row.is_baked == BAKED)
    }

    pub fn apply(&self, settings: &mut Settings) {
        self.given.iter().for_each(|(parameter, numbers)| parameter.set(settings, *numbers));
    }

    pub fn apply_to_surface(&self, surface: &mut Surface) {
        for (parameter, numbers) in &self.given {
            parameter.set_on_surface(surface, *numbers);
        }
    }
}

impl<const BAKED: bool> Args for ParameterFlags<BAKED> {
    fn augment_args(command: Command) -> Command {
        command.args(Self::parameters().map(flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<const BAKED: bool> FromArgMatches for ParameterFlags<BAKED> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut flags = Self { given: Vec::new(), is_auto: false };
        for parameter in Self::parameters() {
            match matches.get_one(parameter.row.name) {
                Some(&FlagValue::Numbers(numbers)) => flags.given.push((parameter, numbers)),
                Some(FlagValue::Auto) => flags.is_auto = true,
                None => {}
            }
        }
        Ok(flags)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}
