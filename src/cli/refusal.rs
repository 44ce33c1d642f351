//! What a command says when it has no plan.

use serde::Serialize;

use super::Console;
use super::options::OutputOptions;
use super::words::shell_word;
use crate::export::{self, Object};
use crate::failure::Result;
use crate::floorplan::Plan;
use crate::pack::Proof;

pub struct Refusal<T> {
    pub proved: bool,
    pub reason: String,
    /// The further fields of the JSON.
    pub more: T,
}

#[derive(Serialize)]
pub struct Nearby<'a> {
    /// Counts that fit, with the names of their cores.
    pub nearby: Option<Object<&'a str, u32>>,
}

/// Why the `things` that are to go on a `floor` do not fit its `space`.
pub fn explain(proof: Proof, floor: &Plan, things: &str, space: &str) -> String {
    let cores = floor.library.cores();
    let units = floor.library.units();
    let halos = if (0..cores.len()).any(|core| floor.halo(core) > 0) { " and their halos" } else { "" };
    match proof {
        Proof::TooLarge(core) => {
            format!(
                "`{}`, {}, is wider or taller than {space}",
                cores[core].name,
                units.describe_size(cores[core].size)
            )
        }
        Proof::Area => format!("the {things}{halos} have more area than {space}"),
        Proof::Rows => format!("{space} has too few whole rows and columns for the {things}{halos}"),
        Proof::Search => format!("no arrangement of the {things}{halos} fits {space}, and all were tried"),
    }
}

impl<T: Serialize> Refusal<T> {
    /// Tells people on standard error, with this verdict if it is `proved`.
    pub fn say(&self, proved: &str, console: &Console) {
        let verdict = if self.proved { proved } else { "no plan was found, which is not proved impossible" };
        console.say(&format!("{verdict}: {}", self.reason));
    }

    /// Prints the JSON, if that is asked for.
    pub fn print(self, output: &OutputOptions, console: &Console) -> Result<()> {
        #[derive(Serialize)]
        struct Body<T> {
            status: &'static str,
            reason: String,
            #[serde(flatten)]
            more: T,
        }
        let status = if self.proved { "impossible" } else { "unknown" };
        let body = Body { status, reason: self.reason, more: self.more };
        output.print(console, |out| export::json("marquetry-no-plan", body, out), |_| Ok(()))
    }
}

impl Nearby<'_> {
    /// A search that was `stopped` has looked for no nearby mix.
    pub fn say(&self, stopped: bool, console: &Console) {
        if let Some(Object(counts)) = &self.nearby {
            let flags =
                counts.iter().map(|(name, count)| format!("--count {}", shell_word(&format!("{name}={count}"))));
            console.say(&format!("a nearby mix that fits: {}", flags.collect::<Vec<_>>().join(" ")));
        } else if !stopped {
            console.say("not even one of the instances was placed");
        }
    }
}
