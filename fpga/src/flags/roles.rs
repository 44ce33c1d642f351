//! The flags that say which Pblocks are reconfigurable, and others that name Pblocks or modules.

use clap::Args;
use marquetry_base::flags::Flag;
use marquetry_base::{Result, SourceLocation, given};
use marquetry_formats::xdc::matches;
use marquetry_report::Job;
use serde::{Deserialize, Serialize};

use crate::read::Roles;

/// Which Pblocks are reconfigurable.
#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct RoleOptions {
    /// A Pblock that is not reconfigurable, whatever the XDC suggests. May hold *, and be repeated
    #[arg(long, value_name = "PBLOCK")]
    pub r#static: Vec<String>,

    /// A Pblock that is reconfigurable, though the XDC shows no sign of that. May hold *, and be repeated
    #[arg(long, value_name = "PBLOCK")]
    pub reconfigurable: Vec<String>,
}

impl RoleOptions {
    pub(crate) fn roles(&self) -> Roles<'_> {
        Roles { statics: &self.r#static, reconfigurable: &self.reconfigurable, presumes: false }
    }

    /// Refuses a pattern that matches none of the `names` of the Pblocks in `files`, and a Pblock with both roles.
    pub(crate) fn check<'a>(
        &self,
        names: impl Iterator<Item = &'a str> + Clone,
        files: &str,
        job: &Job<'_>,
    ) -> Result<()> {
        check_names("--static", &self.r#static, names.clone(), "Pblock", files, job)?;
        check_names("--reconfigurable", &self.reconfigurable, names.clone(), "Pblock", files, job)?;
        let has_both = |name: &&str| {
            self.reconfigurable.contains(&name.to_string())
                && self.r#static.iter().any(|pattern| matches(pattern, name))
        };
        names.into_iter().find(has_both).map_or(Ok(()), |name| {
            Err(SourceLocation::flag("--static").fail(format!("`{name}` is also given as reconfigurable")))
        })
    }

    /// All the flags of the group.
    pub fn flags(&self) -> Vec<Flag> {
        given!(self; r#static, reconfigurable)
    }
}

/// Refuses a pattern of `flag` that matches none of the `names` in `files`. `noun` says what the names are of.
pub fn check_names<'a>(
    flag: &str,
    patterns: &[String],
    names: impl Iterator<Item = &'a str> + Clone,
    noun: &str,
    files: &str,
    job: &Job<'_>,
) -> Result<()> {
    match patterns.iter().find(|pattern| !names.clone().any(|name| matches(pattern, name))) {
        Some(wrong) if !job.host.is_shared(flag) => {
            Err(SourceLocation::flag(flag).fail(format!("{files} has no {noun} `{wrong}`")).suggest(wrong, names))
        }
        _ => Ok(()),
    }
}
