//! The flags of the numeric parameters, made from their table.

use clap::{Arg, ArgMatches, Args, Command, FromArgMatches};
use glam::DVec2;

use crate::scene::{Material, Parameter, Settings, Surface};

/// With `BAKED`, the parameters that affect baked maps, which `bake` also takes. Without it, all
/// the others.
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

/// The parameter's help, followed by its default unless the help already states one.
fn help(parameter: Parameter) -> String {
    let help = parameter.row.help;
    let default = match parameter.of_surface(&Surface::default(), &Material::default()) {
        Some(default) if !help.contains("[default") => parameter.text(default),
        _ => return help.to_owned(),
    };
    match parameter.row.implicit_value {
        Some(implicit) => format!("{help} [default: {default}; alone, {implicit}]"),
        None => format!("{help} [default: {default}]"),
    }
}

fn flag(parameter: Parameter) -> Arg {
    let parse = move |text: &str| match text {
        "auto" if parameter.row.has_auto => Ok(FlagValue::Auto),
        _ => parameter.parse(text).map(FlagValue::Numbers),
    };
    let arg = Arg::new(parameter.row.name)
        .long(parameter.flag())
        .value_name(parameter.row.value_name)
        .help(help(parameter))
        .value_parser(parse);
    match parameter.row.implicit_value {
        Some(implicit) => {
            arg.num_args(0..=1).default_missing_value(implicit).allow_negative_numbers(true)
        }
        None => arg.allow_hyphen_values(*parameter.row.range.start() < 0.0),
    }
}

impl<const BAKED: bool> ParameterFlags<BAKED> {
    fn parameters() -> impl Iterator<Item = Parameter> {
        Parameter::all().filter(|parameter| parameter.row.is_baked == BAKED)
    }

    pub fn apply(&self, settings: &mut Settings) {
        for (parameter, numbers) in &self.given {
            parameter.set(settings, *numbers);
        }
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
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}
