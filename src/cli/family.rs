//! `marquetry family`.

use std::collections::HashMap;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use marquetry_formats::Point;

use super::answer::Answer;
use super::limited::Limited;
use super::options::{CoreOptions, OutputOptions, RuleOptions, SearchOptions};
use super::plan_writer::{FORMATS, PlanWriter};
use super::refusal::Refusal;
use super::turns::TurnOptions;
use super::words::safe_name;
use super::{Console, Verdict, beside_bound, counted, partial_mark, values};
use crate::Progress;
use crate::export::{self, CheckedFamily, Format, Object, Outputs};
use crate::failure::{Failure, Place, Result};
use crate::family::{self, Limit, Obstacle, Options, solve};
use crate::floorplan::Family;
use crate::geometry::{Aspect, MAX_COORDINATE, Size};
use crate::import::{Limits, Sheets};

/// What stands for a product's name in the name of an output.
const PRODUCT: &str = "{product}";

/// Find one floorplan from which every product of a family is cut as a rectangle
#[derive(Args)]
#[command(after_help = "\
Writes: .def .gds .svg .html .json of the master floorplan; .csv with a row for each product; and the
other formats of pack. A name with {product} in it gives a file for each product's own die.

Example:
  marquetry family family.toml --lef tech.lef --lef ip.lef --gds ip.gds --halo 5 \\
      -o master.svg -o '{product}.def' -o '{product}.gds'")]
pub struct Arguments {
    /// Blocks and products in TOML, or a table with a row for each product and a column for each block
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    /// The largest that the master floorplan may be
    #[arg(long, alias = "die", value_name = "WxH", value_parser = values::size)]
    max_die: Option<Point>,

    /// The range of width over height, for each product that states none
    #[arg(long, value_name = "LEAST..MOST", value_parser = values::aspect)]
    aspect: Option<Aspect>,

    /// The name of the master floorplan's design and top cell
    #[arg(long, default_value = "top")]
    name: String,

    #[command(flatten)]
    cores: CoreOptions,

    #[command(flatten)]
    rules: RuleOptions,

    #[command(flatten)]
    turns: TurnOptions,

    /// The search: arrays of blocks, or the paper's annealer with one of its three ways to find regions
    #[arg(long, value_enum, default_value = "best", help_heading = "Search")]
    method: Method,

    /// Scales the budget, so that the benchmark can give two methods the same time
    #[arg(long, hide = true, default_value_t = 100, value_name = "PERCENT")]
    budget: u16,

    #[command(flatten)]
    search: SearchOptions,

    #[command(flatten)]
    output: OutputOptions,
}

#[derive(Clone, Copy, ValueEnum)]
enum Method {
    Best,
    Exact,
    Greedy,
    Hybrid,
}

pub fn run(arguments: &Arguments, console: &Console) -> Result<Verdict> {
    let mut sheets = Sheets::read(&arguments.files, console)?;
    let mut catalog = arguments.cores.read_any(&[], &arguments.output, console)?;
    let entries = sheets.entries(&mut catalog, console)?;
    let turning = arguments.turns.of_all(&catalog, &entries, console)?;
    let limits = Limits { max_die: arguments.max_die, aspect: arguments.aspect, rules: arguments.rules.choices()? };
    let (family, mut cores) = sheets.family(&catalog, entries, &turning, &limits, console)?;
    let options = options(arguments, &family)?;
    let (outputs, names) = outputs(arguments, &family)?;

    let progress = Limited::new(console, arguments.search.time_limit);
    let answer = match solve(&family, &options, &progress).answer() {
        Ok(answer) => answer,
        Err((obstacle, proved)) => {
            let stopped = progress.why_stopped().filter(|_| !proved).map(|cause| format!("; {cause}"));
            let reason = explain(&family, obstacle, proved) + &stopped.unwrap_or_default();
            let product = obstacle.product.map(|at| family.products[at].name.as_str());
            let limit = match obstacle.limit {
                Limit::Die | Limit::Fit(_) => "max_die",
                Limit::Aspect => "aspect",
                Limit::Edge => "edge",
            };
            let more = Object(vec![("product", product), ("limit", Some(limit))]);
            let refusal = Refusal { proved, reason, more };
            refusal.say("these limits are proved impossible", console);
            arguments.turns.suggest(&cores.entries, console);
            return refusal.print(&arguments.output, console).map(|()| Verdict::Negative);
        }
    };
    if answer.partial && progress.is_cancelled() {
        progress.warn_of_partial_result();
    }
    cores.resize(&answer.plan.library);
    let checked = CheckedFamily::new(&family, answer)?;
    let writer = PlanWriter { cores: &cores, options: &arguments.cores, console };
    writer.warn_of_missing_lef(checked.master(), &outputs);
    let blocks = Vec::from_iter(0..family.blocks.len());
    let page = checked.page(&arguments.name, &blocks).saying(verdict(&checked));
    let answer =
        Answer { page, json: &|out| checked.write_json(out), text: &|out| checked.short_table().write_text(out) };
    answer.give_each((&arguments.output, &outputs), console, |group, format, out| {
        match (group.checked_sub(1), format) {
            (None, Format::Csv) => checked.table().write_csv(out),
            (None, Format::Svg) => checked.write_svg(&arguments.name, out),
            (None, _) => writer.write(checked.master(), &arguments.name, format, out),
            (Some(product), Format::Json) => checked.write_product_json(product, out),
            (Some(product), _) => writer.write(&checked.die(product)?, &names[product], format, out),
        }
    })?;
    Ok(Verdict::Done)
}

fn options(arguments: &Arguments, family: &Family) -> Result<Options> {
    let method = match arguments.method {
        Method::Best => family::Method::Best,
        _ if !family.connections.is_empty() || family.blocks.iter().any(|block| block.edge.is_some()) => {
            let failure =
                Place::flag("--method").fail("the paper's methods know no connections and no blocks on the edge");
            return Err(failure.help("leave --method out"));
        }
        Method::Exact => family::Method::Exact,
        Method::Greedy => family::Method::Greedy,
        Method::Hybrid => family::Method::Hybrid,
    };
    Ok(Options {
        method,
        effort: arguments.search.effort(),
        percent: arguments.budget.into(),
        seed: arguments.search.seed(),
    })
}

/// The files of the master floorplan, and then a group for each product. Also gives the name that each product has in
/// them, which is safe in a path and in a DEF.
fn outputs(arguments: &Arguments, family: &Family) -> Result<(Outputs, Vec<String>)> {
    let paths = &arguments.output.outputs;
    let mut names = Vec::new();
    let mut taken = HashMap::new();
    let has_pattern = paths.iter().any(|path| Outputs::is_for_each(path, PRODUCT));
    for product in family.products.iter().filter(|_| has_pattern) {
        let name = safe_name(&product.name);
        // Some file systems do not tell cases apart.
        if let Some(other) = taken.insert(name.to_lowercase(), &product.name) {
            let cause = format!("the products `{other}` and `{}` would have files of the same name", product.name);
            return Err(Failure::new(cause).help("rename one of them"));
        }
        names.push(name);
    }
    let inputs = arguments.cores.files().chain(&arguments.files);
    Ok((Outputs::for_each(paths, (PRODUCT, &names), &FORMATS, inputs)?, names))
}

fn explain(family: &Family, Obstacle { product, limit }: Obstacle, proved: bool) -> String {
    let product = product.map(|at| &family.products[at]);
    let subject = product.map_or("the master floorplan".into(), |product| format!("the product `{}`", product.name));
    let most = product.map_or(family.max_die, |product| family.max_die_of(product));
    let describe = |size| family.library.units().describe_size(size);
    let die = most.map_or_else(
        || format!("the {} that DEF and GDS hold", describe(Size::new(MAX_COORDINATE, MAX_COORDINATE))),
        |most| format!("its max_die of {}", describe(most)),
    );
    match limit {
        Limit::Die if proved => format!("the blocks of {subject} need more area than {die}"),
        Limit::Die => format!("{subject} does not fit {die}"),
        Limit::Fit(block) => format!("`{}` of {subject} is wider or taller than {die}", family.core(block).name),
        Limit::Aspect => {
            let [least, most] = product.and_then(|product| product.aspect).unwrap_or_default().ratios();
            format!("{subject} does not fit {die} with its aspect of {least}..{most}")
        }
        Limit::Edge => {
            let is_meant =
                |&block: &usize| family.blocks[block].edge.is_some() && product.is_none_or(|own| own.demand[block] > 0);
            let names: Vec<_> =
                (0..family.blocks.len()).filter(is_meant).map(|block| family.core(block).name.as_str()).collect();
            format!("{subject} does not have every `{}` on its edge", names.join("` and `"))
        }
    }
}

fn verdict(checked: &CheckedFamily<'_>) -> String {
    let plan = checked.master().plan();
    let totals = checked.totals();
    let partial = partial_mark(totals.partial);
    let die = plan.library.units().describe_size(plan.die.bounds().size());
    let size = format!("{partial}{} on a master floorplan of {die}", counted(plan.instances.len(), "instance"));
    let area = format!("the weighted area of the products is {} mm2", export::significant(totals.area_mm2));
    if totals.optimal {
        format!("{size}\n{area}, which is proved to be the least")
    } else {
        format!("{size}\n{area}, {}", beside_bound(totals.area_mm2, totals.area_bound_mm2, " mm2"))
    }
}

/// There are no names if the files cannot be read.
pub fn name_pattern(arguments: &Arguments) -> (&'static str, Vec<String>) {
    let names = Sheets::read(&arguments.files, &()).map(|sheets| sheets.product_names().map(safe_name).collect());
    (PRODUCT, names.unwrap_or_default())
}
