//! The flags that say which Pblocks are reconfigurable, and others that name Pblocks or modules.

use clap::Args;
use marquetry_formats::xdc::matches;

use super::Console;
use crate::failure::{Place, Result};
use crate::import::Roles;

#[derive(Args)]
pub struct RoleOptions {
    /// A Pblock that is not reconfigurable, whatever the XDC suggests. May hold *, and be repeated
    #[arg(long = "static", id = "static", value_name = "PBLOCK")]
    statics: Vec<String>,

    /// A Pblock that is reconfigurable, though the XDC shows no sign of that. May hold *, and be repeated
    #[arg(long, value_name = "PBLOCK")]
    reconfigurable: Vec<String>,
}

impl RoleOptions {
    pub fn roles(&self) -> Roles<'_> {
        Roles { statics: &self.statics, reconfigurable: &self.reconfigurable, presumes: false }
    }

    /// Each pattern must suit one of the `names` of the Pblocks in some `files`, and no Pblock may have both roles.
    pub fn check<'a>(
        &self,
        names: impl Iterator<Item = &'a str> + Clone,
        files: &str,
        console: &Console,
    ) -> Result<()> {
        check_names("--static", &self.statics, names.clone(), "Pblock", files, console)?;
        check_names("--reconfigurable", &self.reconfigurable, names.clone(), "Pblock", files, console)?;
        let has_both = |name: &&str| {
            self.reconfigurable.contains(&name.to_string()) && self.statics.iter().any(|own| matches(own, name))
        };
        names.into_iter().find(has_both).map_or(Ok(()), |name| {
            Err(Place::flag("--static").fail(format!("`{name}` is also given as reconfigurable")))
        })
    }
}

/// Each of a flag's `patterns` must suit one of the `names` in some `files`.
pub fn check_names<'a>(
    flag: &str,
    patterns: &[String],
    names: impl Iterator<Item = &'a str> + Clone,
    noun: &str,
    files: &str,
    console: &Console,
) -> Result<()> {
    match patterns.iter().find(|pattern| !names.clone().any(|name| matches(pattern, name))) {
        Some(wrong) if !console.is_shared(flag) => {
            Err(Place::flag(flag).fail(format!("{files} has no {noun} `{wrong}`")).suggest(wrong, names))
        }
        _ => Ok(()),
    }
}
