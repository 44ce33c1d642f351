//! Floorplans a family of products that share their blocks: `marquetry family`.
//!
//! Each product needs some count of each block. The answer is one master floorplan from which every product is cut as a
//! rectangle, so that the blocks are placed only once. The sum of the areas of the products, each times its weight, is
//! as small as the search can make it.
//!
//! ```
//! # std::env::set_current_dir("..")?;
//! use marquetry::{Effort, family};
//!
//! let mut request = family::Request { files: vec!["fixtures/three-products.toml".into()], ..Default::default() };
//! request.search.effort = Some(Effort::Quick);
//! let report = family::run(&request, &())?;
//! assert!(report.summary[0].starts_with("22 instances on a master floorplan"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// `read` builds the family in `model`, and `solver` finds the master floorplan, for the objective and
// limits in `price`. `check` verifies the family's
// constraints, beside the shared check in `crate::model`, and `write` writes the files.
mod check;
mod model;
mod price;
mod read;
mod solver;
mod write;

pub use marquetry_report::Report;
pub use model::Method;

use std::path::PathBuf;

use clap::Args;
use marquetry_base::flags::{Flag, FlagRule, OutputOptions, SearchOptions, choice, whole_number};
use marquetry_base::output::{Outputs, Placeholder};
use marquetry_base::{Outcome, Result, flag_values, safe_name};
use marquetry_report::{Host, Job, Refusal, Search};
use serde::{Deserialize, Serialize};

use crate::flags::{
    AspectArg, CoreOptions, DieGoalOptions, PriceOptions, RuleOptions, SizeArg, TrackOptions, TurnOptions,
};
use crate::write::{DESIGN_NAME, PlanWriter};
use model::Family;
use price::solve_priced;
use read::{StatedFamily, options, pricing};
use write::{CheckedFamily, PRODUCT, over_limit, product_files, refusal, write_family};

/// Find one floorplan from which every product of a family is cut as a rectangle
#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(after_help = "\
Writes: .def .gds .svg .html .json of the master floorplan; .csv with a row for each product; and the
other formats of pack. A name with {product} in it gives a file for each product's own die.

Example:
  marquetry family family.toml --lef tech.lef --lef ip.lef --gds ip.gds --halo 5 \\
      -o master.svg -o '{product}.def' -o '{product}.gds'")]
pub struct Request {
    /// Blocks and products in TOML, or a table with a row for each product and a column for each block
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,

    /// The largest that the master floorplan may be
    #[arg(long, alias = "die", value_name = "WxH")]
    pub max_die: Option<SizeArg>,

    /// The range of width over height, for each product that states none
    #[arg(long, value_name = "LEAST..MOST")]
    pub aspect: Option<AspectArg>,

    /// The name of the master floorplan's design and top cell [default: top]
    #[arg(long)]
    pub name: Option<String>,

    /// The files and sizes of the cores.
    #[command(flatten)]
    pub cores: CoreOptions,

    /// Halos, symmetry, margin and grid.
    #[command(flatten)]
    pub rules: RuleOptions,

    /// The rows and the routing tracks of a new plan.
    #[command(flatten)]
    pub tracks: TrackOptions,

    /// How cores may be rotated.
    #[command(flatten)]
    pub turns: TurnOptions,

    /// The search: arrays of blocks, or the paper's annealer with one of its three ways to find regions [default: best]
    #[arg(long, value_parser = choice::<Method>(), help_heading = "Search")]
    pub method: Option<Method>,

    /// Scales the budget, so that the benchmark can give two methods the same time [default: 100]
    #[arg(long, hide = true, value_name = "PERCENT")]
    pub budget: Option<PercentArg>,

    /// The budget and seed of the search.
    #[command(flatten)]
    pub search: SearchOptions,

    /// The wafer, the defects, the reticle and spare cores.
    #[command(flatten)]
    pub price: PriceOptions,

    /// Objectives and limits on the die of each product.
    #[command(flatten)]
    pub goals: DieGoalOptions,

    /// The files to write.
    #[command(flatten)]
    pub output: OutputOptions,
}

impl Request {
    /// The flags that exclude or need each other.
    pub fn flag_rules(&self) -> Vec<FlagRule> {
        [vec![FlagRule::Required(vec![Flag::new("FILES", &self.files)])], self.price.flag_rules()].concat()
    }

    /// `{product}`, with the names of the products. There are none if the files cannot be read.
    pub fn placeholder(&self) -> Placeholder {
        let names = StatedFamily::read(&self.files, &()).map(|stated| stated.product_names().map(safe_name).collect());
        Placeholder { word: PRODUCT, names: names.unwrap_or_default() }
    }
}

flag_values! {
    /// A whole percentage.
    pub PercentArg(u16) = |text| whole_number(text, 0..=u16::MAX);
}

/// Reads the family, finds and checks its master floorplan, and writes the files of the `request`.
pub fn run(request: &Request, host: &dyn Host) -> Result<Report> {
    let job = &Job::start("family", &request.flag_rules(), host)?;
    let mut stated = StatedFamily::read(&request.files, job)?;
    let mut catalog = request.cores.read_any(&[], &request.output, job)?;
    let entries = stated.entries(&mut catalog, job)?;
    let turning = request.turns.of_all(&catalog, &entries, job)?;
    let (family, mut cores) = stated.family(&catalog, entries, &turning, request, job)?;
    let pricing = &pricing(request, &catalog, &family, job)?;
    request.tracks.read(&mut cores, family.rules, job)?;
    let options = options(request, &family)?;
    let products = product_files(&request.output.paths, &family)?;
    let outputs = Outputs::for_each(&request.output.paths, &products, request.cores.files().chain(&request.files))?;

    let search = Search::begin(job, &request.search);
    let on_tracks = request.tracks.apply(&cores, &turning, family.rules);
    let on_tracks = on_tracks.map(|(cores, rules)| Family { library: cores.library, rules, ..family.clone() });
    let mut searched = on_tracks.as_ref().unwrap_or(&family);
    let mut outcome = solve_priced(searched, pricing, &options, &search);
    if matches!(outcome, Ok(Outcome::Unknown(_))) && on_tracks.is_some() && !request.tracks.is_required() {
        searched = &family;
        outcome = solve_priced(searched, pricing, &options, &search);
    }
    let answer = match outcome.map(Outcome::answer) {
        Ok(Ok(answer)) => answer,
        Err(over) => return job.refuse(over_limit(&family, over)),
        Ok(Err((unmet, proved))) => {
            let refusal = refusal(&family, unmet, proved, search.record_stop());
            return job.refuse(Refusal { hints: request.turns.hints(&cores.entries), ..refusal });
        }
    };
    if answer.partial {
        search.warn_of_partial_result();
    }
    cores.resize(&answer.plan.library);
    let checked = CheckedFamily::new(searched, answer, pricing)?;
    checked.prices().for_each(|price| pricing.warn_of_reticle(price, job));
    let writer = PlanWriter { cores: &cores, options: &request.cores, job };
    write_family(&checked, request.name.as_deref().unwrap_or(DESIGN_NAME), &products.names, &outputs, &writer)
}
