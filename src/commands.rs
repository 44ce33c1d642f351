//! The table of the subcommands that run one problem. The command line, the Tcl package and batches are all made from it.

use std::sync::LazyLock;

use clap::{ArgMatches, Args, FromArgMatches};
use marquetry_asic::{PlanFormat, codesign, explore, family, noc, pack, place};
use marquetry_base::Result;
use marquetry_base::flags::FlagRule;
use marquetry_base::output::{Placeholder, TableFormat, extensions};
use marquetry_fpga::{defrag, device, online, pblock};
use marquetry_report::{Host, Report};
use serde_json::Value;

use crate::{check, library};

/// The `Request` of any subcommand.
pub trait AnyRequest: Send + Sync {
    fn flag_rules(&self) -> Vec<FlagRule>;

    fn run(&self, host: &dyn Host) -> Result<Report>;

    /// The word in the names of its outputs that stands for each product or layer.
    fn placeholder(&self) -> Option<Placeholder> {
        None
    }
}

/// A subcommand, with the ways to make its request.
pub struct Command {
    /// Such as `pack` or `noc map`.
    pub name: &'static str,
    /// Adds its flags and help to a command of `clap`.
    pub define: fn(clap::Command) -> clap::Command,
    /// The result of `define`, from which a batch learns the names and kinds of the flags.
    pub definition: LazyLock<clap::Command>,
    /// The request that gives no flag, as JSON.
    pub default_json: LazyLock<Value>,
    /// The rules of that request. They name the flags that exclude each other.
    pub flag_rules: LazyLock<Vec<FlagRule>>,
    pub from_matches: fn(&ArgMatches) -> std::result::Result<Box<dyn AnyRequest>, clap::Error>,
    pub from_json: fn(Value) -> serde_json::Result<Box<dyn AnyRequest>>,
    /// Of the files that it writes.
    pub extensions: fn() -> Vec<String>,
}

macro_rules! commands {
    ($($name:literal: $request:ty, $run:path, $formats:ty $(, $placeholder:ident)?;)*) => {
        $(impl AnyRequest for $request {
            fn flag_rules(&self) -> Vec<FlagRule> {
                Self::flag_rules(self)
            }

            fn run(&self, host: &dyn Host) -> Result<Report> {
                $run(self, host)
            }

            $(fn $placeholder(&self) -> Option<Placeholder> {
                Some(Self::placeholder(self))
            })?
        })*

        /// In the order of `--help`.
        pub static COMMANDS: [Command; [$($name),*].len()] = [$(Command {
            name: $name,
            define: <$request>::augment_args,
            definition: LazyLock::new(|| built(<$request>::augment_args)),
            default_json: LazyLock::new(|| serde_json::json!(<$request>::default())),
            flag_rules: LazyLock::new(|| <$request>::default().flag_rules()),
            from_matches: |matches| Ok(Box::new(<$request>::from_arg_matches(matches)?)),
            from_json: |json| Ok(Box::new(serde_json::from_value::<$request>(json)?)),
            extensions: extensions::<$formats>,
        }),*];
    };
}

commands! {
    "lib": library::Request, library::run, TableFormat;
    "pack": pack::Request, pack::run, PlanFormat;
    "explore": explore::Request, explore::run, explore::Format;
    "codesign": codesign::Request, codesign::run, PlanFormat;
    "place": place::Request, place::run, place::Format;
    "family": family::Request, family::run, PlanFormat, placeholder;
    "noc size": noc::size::Request, noc::size::run, PlanFormat, placeholder;
    "noc map": noc::map::Request, noc::map::run, PlanFormat, placeholder;
    "device list": device::ListRequest, device::list, TableFormat;
    "device show": device::ShowRequest, device::show, device::Format;
    "pblock": pblock::Request, pblock::run, pblock::Format;
    "defrag": defrag::Request, defrag::run, defrag::Format;
    "simulate": online::Request, online::run, online::Format;
    "check": check::Request, check::run, marquetry_fpga::check::Format;
}

fn built(define: fn(clap::Command) -> clap::Command) -> clap::Command {
    let mut command = define(clap::Command::new("").disable_help_flag(true));
    command.build();
    command
}

/// The subcommand of this name.
pub fn find(name: &str) -> Option<&'static Command> {
    COMMANDS.iter().find(|command| command.name == name)
}

/// The extensions of all the formats that some subcommand writes, sorted.
pub fn all_extensions() -> Vec<String> {
    let all: std::collections::BTreeSet<_> = COMMANDS.iter().flat_map(|command| (command.extensions)()).collect();
    all.into_iter().collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_flag_is_a_field_of_its_request() {
        for command in &super::COMMANDS {
            for flag in command.definition.get_arguments() {
                let field = flag.get_long().unwrap_or(flag.get_id().as_str()).replace('-', "_");
                assert!(
                    marquetry_base::flags::field_mut(&mut command.default_json.clone(), &field).is_some(),
                    "{field}"
                );
            }
        }
    }
}
