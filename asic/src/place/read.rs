//! Reads the design to place and the wishes for it, and decides how each of its macros may be rotated.

use itertools::Itertools;
use marquetry_base::input::Text;
use marquetry_base::output::Outputs;
use marquetry_base::paths::real;
use marquetry_base::{Result, SourceLocation, Warn, first_and_rest, no_effect};
use marquetry_report::Job;

use super::net_weights::read_net_weights;
use super::wishes::{Pattern, StatedWishes, Statement};
use super::{Format, Request};
use crate::model::{Design, Turning};
use crate::pack;
use crate::read::{Catalog, DesignSource, LaneConfig, RuleChoices, Selection, read_to_place, refuse_edges};

/// A design that is ready for the placer.
pub struct PlacerInput<'a> {
    pub design: Design,
    pub source: DesignSource<'a>,
    /// How each core may be rotated.
    pub turning: Vec<Turning>,
    /// The indices of the cores that have instances to place.
    pub moved: Vec<usize>,
    pub stated: StatedWishes,
}

/// The configuration that the placement is merged into, if it is written for LibreLane.
pub fn read_lane_config(request: &Request, outputs: &Outputs<Format>) -> Result<Option<LaneConfig>> {
    let mut written =
        [Format::Yaml, Format::LaneJson].into_iter().flat_map(|format| outputs.paths_of(format)).peekable();
    let is_written = written.peek().is_some();
    let Some(path) = &request.librelane else { return Ok(is_written.then(LaneConfig::default)) };
    if !is_written {
        return Err(no_effect("--librelane", "no .yaml or .librelane.json is written"));
    } else if let Some(elsewhere) = written.find(|output| real(output).parent() != real(path).parent()) {
        let failure =
            SourceLocation::file(elsewhere).fail("the `dir::` paths of the configuration would not resolve from here");
        return Err(failure.help(format!("write it into the folder of {}", path.display())));
    }
    LaneConfig::read(path).map(Some)
}

/// Reads the DEF in `text`. Warns if it has no macro to place.
pub fn read<'a>(
    request: &Request,
    lane: Option<&LaneConfig>,
    statements: &[Statement],
    text: &Text,
    catalog: &'a Catalog,
    job: &Job<'_>,
) -> Result<PlacerInput<'a>> {
    let mut choices = RuleChoices {
        min_channel: request.channel.min_channel.as_deref().copied(),
        power: request.power.choices(),
        ..request.rules.choices_by_axis()?
    };
    if let Some(lane) = lane {
        let halo = choices.power.row_halo.map_or_else(|| lane.halo(), Ok)?;
        choices.power.flow_halo = Some(halo);
        choices.halo = choices.halo.or(lane.path.is_some().then_some(halo));
    }
    let only = request.only.iter().map(|text| Pattern::new(text, SourceLocation::flag("--only"))).collect_vec();
    let has = |name: &str| only.is_empty() || only.iter().any(|pattern| pattern.matches(name));
    let (mut design, source) =
        read_to_place(text, catalog, &choices, Selection { unfix: request.unfix, has: &has }, job)?;
    refuse_edges(&source.cores.entries, "place", "state the edge in a --constraints file instead")?;
    let left_out = source.left_out.iter().map(|&at| source.file.components[at].name.as_str()).collect_vec();
    only.iter().try_for_each(|pattern| check_chosen(pattern, &design, &left_out))?;
    if let Some(names) = first_and_rest(&left_out) {
        job.warn(format!("{names} not chosen by --only, and left unplaced"));
    }
    if let Some(path) = &request.net_weights {
        read_net_weights(path, &mut design.netlist, job)?;
    }
    let stated = StatedWishes::resolve(statements, &mut design, &left_out)?;
    let counts = design.plan.packed_counts();
    let moved: Vec<_> = (0..counts.len()).filter(|&core| counts[core] > 0).collect();
    let turning = request.turns.of(&source.cores.entries);
    let is_moved = |name: &str| moved.iter().any(|&core| source.cores.entries[core].name == name);
    request.turns.check_names(catalog, is_moved, job)?;
    design.plan.library = design.plan.library.for_turning(&turning).into();
    for (core, turning) in moved.iter().map(|&core| (&design.plan.library.cores()[core], turning[core])) {
        if let Some(orient) = turning.forbidden_by(core.symmetry) {
            return Err(pack::Error::Orientation(core.name.clone(), orient).into());
        }
    }
    if moved.is_empty() {
        let hint =
            if design.plan.instances.is_empty() || request.unfix { "" } else { "; --unfix moves those that are fixed" };
        job.warn(format!("the design has no macro to place{hint}"));
    }

    Ok(PlacerInput { design, source, turning, moved, stated })
}

/// Refuses a `pattern` of `--only` that chooses no macro.
fn check_chosen(pattern: &Pattern, design: &Design, left_out: &[&str]) -> Result<()> {
    let instances = design.plan.instances.iter().zip(&design.attributes);
    let macros = instances.filter(|(_, attributes)| !attributes.is_pad).map(|(instance, _)| instance);
    let matched = macros.clone().filter(|instance| pattern.matches(&instance.name)).collect_vec();
    if matched.is_empty() {
        Err(pattern.unmatched("macro", macros.map(|instance| instance.name.as_str()).chain(left_out.iter().copied())))
    } else if matched.iter().all(|instance| instance.fixed) {
        let failure = pattern.source.fail(format!("`{}` matches only fixed macros", pattern.text));
        Err(failure.help("--unfix moves those that are FIXED"))
    } else {
        Ok(())
    }
}
