//! `marquetry noc map`.

use std::io::Write;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::{LAYER, REPORTS, TileOptions, beside_bound, floors_of, unsolved, values};
use crate::cli::answer;
use crate::cli::limited::Limited;
use crate::cli::options::SearchOptions;
use crate::cli::refusal::Refusal;
use crate::cli::{Console, Verdict, counted, partial_mark};
use crate::export::{CheckedFront, CheckedMesh, Format, Object, Outputs, significant};
use crate::failure::{Failure, Place, Result};
use crate::floorplan::{Mesh, Network};
use crate::import::noc::{MOST_LINES, MOST_MAPPED, Pin, Sheets, amount};
use crate::noc::{self, Answer, Obstacle, Options, Terms};

/// Give each core of a graph a tile, for the least area, traffic and load on the busiest link
#[derive(Args)]
#[command(after_help = "\
Writes: .json .csv .svg .html of the mapping, or of the front; .def .gds and the other formats of
pack of its plan. A name with {layer} in it gives the plan of each layer.

Example:
  marquetry noc map app.toml --mesh 3x4 --area-unit mm2 --link-cap 900 --pin dram=0,0 \\
      -o mesh.svg -o mesh.def -o mesh.lef")]
pub struct Arguments {
    /// Cores and flows in TOML, or a CSV list of either
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Rows x columns, and then x layers [default: the best of those nearest to a square]
    #[arg(long, value_name = "RxC[xL]", value_parser = values::mesh)]
    pub(super) mesh: Option<Mesh>,

    /// The layers of a mesh that is chosen [default: 1, or as many as pins need]
    #[arg(long, value_name = "N", conflicts_with = "mesh", value_parser = clap::value_parser!(u16).range(1..=MOST_LINES as i64))]
    pub(super) layers: Option<u16>,

    /// Leave at least this many tiles empty
    #[arg(long, value_name = "N", default_value_t = 0)]
    spare: u16,

    /// Keep a core on a tile, counted from 0. What is left empty is free: `dram=,,1`. May be repeated
    #[arg(long, value_name = "CORE=ROW,COLUMN[,LAYER]", value_parser = values::pin)]
    pin: Vec<Pin>,

    #[command(flatten)]
    goals: Goals,

    #[command(flatten)]
    tiles: TileOptions,

    /// The search: the default, or one run of the paper's annealer
    #[arg(long, value_enum, default_value = "best", help_heading = "Search")]
    method: Method,

    #[command(flatten)]
    search: SearchOptions,
}

#[derive(Args)]
#[command(next_help_heading = "Objective")]
struct Goals {
    /// What the area costs, as a multiple of that of the cores
    #[arg(long, value_name = "N", default_value = "1", value_parser = amount, allow_hyphen_values = true)]
    area_weight: f64,

    /// What bandwidth x hops costs, as a multiple of the sum of the bandwidths
    #[arg(long, value_name = "N", default_value = "1", value_parser = amount, allow_hyphen_values = true)]
    traffic_weight: f64,

    /// What the load on the busiest link costs, as a multiple of the largest flow
    #[arg(long, value_name = "N", default_value = "0", value_parser = amount, allow_hyphen_values = true)]
    link_weight: f64,

    /// The most that a link may carry in one direction
    #[arg(long, value_name = "BANDWIDTH", value_parser = amount, allow_hyphen_values = true)]
    link_cap: Option<f64>,

    /// Give the front of area against traffic, instead of one mapping
    #[arg(long, conflicts_with_all = ["area_weight", "traffic_weight", "link_weight"])]
    pareto: bool,

    /// Give the mapping of this point of the front
    #[arg(long, value_name = "N", requires = "pareto")]
    point: Option<NonZeroUsize>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Method {
    Best,
    Paper,
}

pub fn run(arguments @ Arguments { files, goals, tiles, .. }: &Arguments, console: &Console) -> Result<Verdict> {
    let mut catalog = tiles.cores.read_any(&[], &tiles.output, console)?;
    let sheets = Sheets::of_graph(files, &arguments.pin, &catalog, console)?;
    let (network, cores) = tiles.network(&sheets, goals.link_cap, &mut catalog, console)?;
    let options = options(arguments)?;
    let meshes = meshes(arguments, &sheets, &network)?;
    tiles.check_layers(meshes[0].0[2], console)?;
    let is_front = goals.pareto && goals.point.is_none();
    let outputs = if is_front { front_outputs(arguments)? } else { tiles.outputs(meshes[0].0[2], files)? };

    let progress = Limited::new(console, arguments.search.time_limit);
    let answer = match noc::solve(&network, &meshes, &options, &progress).map_err(unsolved)?.answer() {
        Ok(answer) => answer,
        Err((obstacle, is_proved)) => {
            // Another mesh than those that were tried may meet the cap, unless one flow alone exceeds it.
            let is_any_over = network.flows.iter().any(|flow| network.cap.is_some_and(|cap| flow.bandwidth > cap));
            let is_proved = is_proved && (arguments.mesh.is_some() || is_any_over);
            let refusal = refusal(&network, &meshes, (obstacle, is_proved), progress.why_stopped());
            refusal.say("this --link-cap is proved impossible", console);
            return refusal.print(&tiles.output, console).map(|()| Verdict::Negative);
        }
    };
    if answer.partial {
        progress.warn_of_partial_result();
    }
    if is_front {
        return give_front(tiles, &network, (&answer, &meshes), &outputs, console);
    }
    let sizing = answer.sizings.get(goals.point.map_or(0, |point| point.get() - 1));
    let sizing = sizing.ok_or_else(|| {
        Place::flag("--point").fail(format!("the front has {}", counted(answer.sizings.len(), "point")))
    })?;
    let mesh = CheckedMesh::new(&network, sizing)?;
    let json = |out: &mut dyn Write| mesh.write_mapping(&answer, out);
    let tried = arguments.mesh.is_none().then_some(&meshes[..]);
    let verdict = format!("{}\n{}", tiles.describe(sizing, &mesh, answer.partial), verdict(&mesh, &answer, tried));
    let text = |out: &mut dyn Write| mesh.write_layers(true, out);
    tiles.give((&network, cores), (sizing, &mesh), &outputs, (verdict, &json, &text), console)?;
    Ok(Verdict::Done)
}

fn options(Arguments { goals, tiles, method, search, .. }: &Arguments) -> Result<Options> {
    let weights = Terms { area: goals.area_weight, traffic: goals.traffic_weight, link: goals.link_weight };
    if weights == Terms::default() {
        return Err(Failure::new("every weight is 0").help("raise --area-weight, --traffic-weight or --link-weight"));
    }
    let method = match method {
        Method::Best => noc::Method::Best,
        Method::Paper => noc::Method::Paper,
    };
    Ok(Options {
        method,
        solver: tiles.solver(),
        weights,
        has_front: goals.pareto,
        effort: search.effort(),
        seed: search.seed(),
    })
}

/// The mesh that is given, or those to choose from. Each holds the cores with their pins.
fn meshes(arguments: &Arguments, sheets: &Sheets, network: &Network) -> Result<Vec<Mesh>> {
    let spare = arguments.spare.into();
    let Goals { link_weight, link_cap, .. } = &arguments.goals;
    let check_pins = |mesh: Mesh| noc::left_out(network, mesh).map_or(Ok(()), |node| Err(sheets.misplaced(node, mesh)));
    if let Some(mesh) = arguments.mesh {
        return sheets.check_size(mesh, spare).and_then(|()| check_pins(mesh)).map(|()| vec![mesh]);
    }
    let layers = arguments.layers.map_or(network.reach(2), usize::from);
    let tiles = network.nodes.len() + spare;
    let is_allowed = |mesh: &Mesh| mesh.tiles() <= MOST_MAPPED && mesh.0.iter().all(|&count| count <= MOST_LINES);
    let all = noc::choices(network, tiles, layers, *link_weight > 0.0 || link_cap.is_some(), &is_allowed);
    if all.is_empty() {
        let roomy = Mesh([network.reach(0).max(64), network.reach(1).max(64), layers]);
        if roomy.tiles() <= 64 * MOST_MAPPED {
            check_pins(roomy)?;
        }
        let cause =
            format!("no mesh of up to {MOST_MAPPED} tiles was found that holds the cores, their pins and --spare");
        return Err(Failure::new(cause).help("give one with --mesh"));
    }
    Ok(all)
}

fn front_outputs(Arguments { files, tiles, .. }: &Arguments) -> Result<Outputs> {
    let paths = &tiles.output.outputs;
    let help = "a front is written as .json, .csv, .svg or .html; --point N gives one plan";
    let outputs = tiles.outputs(1, files)?;
    let of_layers = paths.iter().find(|path| Outputs::is_for_each(path, LAYER)).map(PathBuf::as_path);
    match of_layers.or(outputs.other_than(&REPORTS)) {
        Some(path) => Err(Place::file(path).fail("a front has no one plan").help(help)),
        None => Ok(outputs),
    }
}

fn named(meshes: &[Mesh]) -> String {
    let names: Vec<_> = meshes.iter().map(Mesh::to_string).collect();
    match names.split_last() {
        Some((last, rest @ [_, ..])) => format!("{} or {last}", rest.join(", ")),
        _ => names.concat(),
    }
}

fn refusal(
    network: &Network,
    meshes: &[Mesh],
    (Obstacle { reached, bound }, proved): (Obstacle, bool),
    stopped: Option<&str>,
) -> Refusal<Object<&'static str, f64>> {
    let [reached, bound] = [reached, bound].map(|load| network.bandwidth(load));
    let mut reason = format!("on {}, the lowest load reached on the busiest link is {reached}", named(meshes));
    reason += &if reached == bound { ", which is the least".into() } else { format!(", and none is below {bound}") };
    reason += &stopped.map(|cause| format!("; {cause}")).unwrap_or_default();
    Refusal { proved, reason, more: Object(vec![("busiest_link", reached), ("busiest_link_bound", bound)]) }
}

/// A bound holds only for the meshes that were `tried`, if the user gave none.
fn verdict(mesh: &CheckedMesh<'_>, answer: &Answer, tried: Option<&[Mesh]>) -> String {
    let metrics = mesh.metrics(answer);
    let traffic = metrics.traffic;
    let hops = metrics.hops;
    let link = metrics.busiest_link;
    let loads = format!("bandwidth x hops is {traffic}, at {hops:.2} hops on average; the busiest link carries {link}");
    let Some((cost, bound)) = metrics.cost.zip(metrics.cost_bound) else { return loads };
    let verdict =
        if metrics.optimal { "which is proved to be the least".into() } else { beside_bound(cost, bound, "") };
    let among = tried.map(|meshes| format!(" on {}", named(meshes))).unwrap_or_default();
    format!("{loads}\nthe cost is {}, {verdict}{among}", significant(cost))
}

fn give_front(
    tiles: &TileOptions,
    network: &Network,
    (answer, meshes): (&Answer, &[Mesh]),
    outputs: &Outputs,
    console: &Console,
) -> Result<Verdict> {
    let front = CheckedFront::new(network, answer)?;
    let partial = partial_mark(answer.partial);
    let points = counted(answer.sizings.len(), "point");
    let [area, traffic] = front.bounds();
    let unit = tiles.unit();
    let verdict = match answer.optimal {
        true => format!("{points}, proved to be the whole front on {}", named(meshes)),
        false => format!(
            "{partial}{points} found; on {}, no area is below {} {unit}2, and no traffic below {traffic}",
            named(meshes),
            significant(area)
        ),
    };
    let answer = answer::Answer {
        page: front.page(&tiles.name, unit, |mesh| floors_of(network, mesh)).saying(verdict),
        json: &|out| front.write_json(out),
        text: &|out| front.table(significant).write_text(out),
    };
    answer.give((&tiles.output, outputs), console, |format, out| match format {
        Format::Svg => front.write_svg(&tiles.name, unit, out),
        _ => front.table(|area| area).write_csv(out),
    })?;
    Ok(Verdict::Done)
}
