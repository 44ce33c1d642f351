//! Reads a layout of modules from JSON. `docs/defrag.md` gives the format.

use std::collections::HashMap;

use itertools::Itertools;
use marquetry_base::input::{Document, Text};
use marquetry_base::{Area, Occupancy, Point, Rect, Result, Size, SourceLocation, Warn, Whole, is_misspelt};
use marquetry_formats::device::Role;
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::value::RawValue;

use crate::defrag::model::{
    ColumnKinds, Footprint, LAYOUT_FORMAT, Layout, Module, ModuleEntry, ModulePosition, Notes, ShapeEntry, USAGE,
};
use crate::model::Device;

const LAYOUT: Document = Document { noun: "layout", format: LAYOUT_FORMAT };

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a layout")]
struct LayoutFile<'a> {
    format: Option<String>,
    version: Option<serde_json::Number>,
    #[serde(borrow)]
    modules: Vec<&'a RawValue>,
    #[serde(default)]
    keep_outs: Vec<Area>,
    /// The keys of modules that are the user's own, and are only copied.
    user_keys: Option<Vec<String>>,
    /// This and the rest tell how a layout that Marquetry wrote came about.
    metrics: Option<IgnoredAny>,
    #[serde(rename = "device")]
    _device: Option<IgnoredAny>,
    #[serde(rename = "dropped")]
    _dropped: Option<IgnoredAny>,
    #[serde(rename = "room")]
    _room: Option<IgnoredAny>,
    #[serde(rename = "moves")]
    _moves: Option<IgnoredAny>,
}

impl LayoutFile<'_> {
    /// Release 0.1 copied every further key of a module into the layouts that it wrote, and listed none. Those stay the
    /// user's own, but for one such as `Fixed`, which was meant to be obeyed.
    fn is_user_key(&self, key: &str) -> bool {
        match &self.user_keys {
            Some(keys) => keys.iter().any(|listed| listed == key),
            None => self.metrics.is_some() && !ModuleEntry::KEYS.iter().any(|known| is_misspelt(key, known)),
        }
    }
}

/// Reads the layout, and each module's notes. A module whose usage count is below `least_usage` is dropped, unless it
/// is fixed.
pub fn read_layout(
    text: &Text,
    device: &Device,
    keep_outs: Vec<Rect>,
    least_usage: Option<f64>,
    warn: &dyn Warn,
) -> Result<(Layout, Vec<Notes>)> {
    let (file, start): (LayoutFile<'_>, _) = LAYOUT.parse(text)?;
    LAYOUT.check_heading(file.format.as_deref(), file.version.as_ref(), &text.locate(start))?;
    let mut layout = Layout { keep_outs, ..Layout::default() };
    let mut notes = Vec::new();
    let mut sources = Vec::new();
    for &area in &file.keep_outs {
        let cells = Rect::from(area).intersection(device.grid.bounds());
        let nowhere = || format!("the keep-out at {}, {} covers nothing of {}", area.x, area.y, device.name);
        layout.keep_outs.push(cells.ok_or_else(|| text.locate(start).fail(nowhere()))?);
    }
    let mut lacks_kinds = false;
    for raw in &file.modules {
        let offset = text.offset_of(raw.get());
        let entry: ModuleEntry =
            serde_json::from_str(raw.get()).map_err(|error| LAYOUT.failure(text, offset, &error))?;
        let source = text.locate(offset);
        let usage = entry.notes.get(USAGE).filter(|usage| !usage.is_null()).map(|usage| {
            let count = usage.as_f64().filter(|&count| count >= 0.0);
            count.ok_or_else(|| source.fail(format!("the usage of `{}` is {usage}, which is no count", entry.name)))
        });
        let is_idle = usage.transpose()?.zip(least_usage).is_some_and(|(usage, least)| usage < least);
        if let Some(key) = entry.notes.keys().find(|key| *key != USAGE && !file.is_user_key(key)) {
            let failure = source.unknown_key(key, ModuleEntry::KEYS);
            return Err(failure.adding(", and the layout's `user_keys` does not list it as a note of yours"));
        }
        let module = read_module(&entry, device, &source)?;
        lacks_kinds |= !module.is_loaded && entry.kinds.is_none();
        layout.modules.push(Module { is_dropped: is_idle && !module.is_fixed, ..module });
        notes.push(entry.notes);
        sources.push(source);
    }
    if least_usage.is_some() && !notes.iter().any(|keys| keys.contains_key(USAGE)) {
        let cause = format!("it has no effect: no module of {} has a `{USAGE}`", text.path().display());
        return Err(SourceLocation::flag("--drop-below").fail(cause));
    }
    check_apart(&layout, &sources)?;
    layout.certain_area = (lacks_kinds && has_several_kinds(device)).then(|| layout.least_area());
    layout.owns_frames = device.family.has_pblocks();
    if let Some([one, other]) = first_overlap(&layout, |part| layout.claim(device, part)) {
        let [one, other] = [one, other].map(|at| &layout.modules[at].name);
        warn.warn(format!(
            "{}: `{one}` and `{other}` share frames, which Vivado refuses; the new layout may share some too",
            text.path().display()
        ));
        layout.owns_frames = false;
    }
    Ok((layout, notes))
}

fn read_module(entry: &ModuleEntry, device: &Device, source: &SourceLocation) -> Result<Module> {
    let ModuleEntry { ref name, x, y, width, height, .. } = *entry;
    if name.is_empty() {
        return Err(source.fail("a module's name is empty"));
    }
    let first_shape = ShapeEntry { x, y, width, height, kinds: entry.kinds.clone() };
    let subject = format!("`{name}`");
    let others = entry.shapes.iter().map(|shape| footprint(shape, device, &format!("a shape of {subject}"), source));
    let module = Module {
        name: name.clone(),
        footprints: [footprint(&first_shape, device, &subject, source)].into_iter().chain(others).try_collect()?,
        is_loaded: x.is_some(),
        is_fixed: entry.fixed == Some(true),
        is_dropped: false,
        pieces: entry.pieces.iter().copied().map(Rect::from).collect(),
    };
    let home = module.home().filter(|_| module.is_fixed).map(|home| home.cells);
    if module.is_fixed && home.is_none() {
        return Err(source.fail(format!("{subject} is fixed, and has no x and y")));
    } else if !module.pieces.iter().all(|&piece| home.and_then(|home| home.intersection(piece)) == Some(piece)) {
        return Err(source.fail(format!("{subject} has pieces, so it must be fixed, and they must lie in its box")));
    }
    let built = module.footprints.iter().enumerate().filter_map(|(footprint, shape)| match shape.column_kinds {
        ColumnKinds::Like(at) => Some(ModulePosition { footprint, cells: Rect::at(at, shape.size) }),
        _ => None,
    });
    let kind = |(x, y)| Some((x, y, device.grid.kind(x, y)?));
    let mut cells = built.flat_map(|position| module.parts(position)).flat_map(Rect::cells).filter_map(kind);
    match cells.find(|(.., kind)| kind.role == Role::Hole) {
        Some((x, y, _)) => {
            Err(source.fail(format!("{subject} lies in a hole of {}, at column {x}, row {y}", device.name)))
        }
        None => Ok(module.clone()),
    }
}

fn footprint(shape: &ShapeEntry, device: &Device, subject: &str, source: &SourceLocation) -> Result<Footprint> {
    let size = Size::new(shape.width.0, shape.height.0);

    let at = match (shape.x, shape.y) {
        _ if size.width < 1 || size.height < 1 => {
            let Size { width, height } = size;
            return Err(
                source.fail(format!("{subject} measures {width} x {height}, but both sides must be above zero"))
            );
        }
        (Some(Whole(x)), Some(Whole(y))) => Point::new(x, y),
        (None, None) => return new_footprint(device, size, shape.kinds.as_deref(), subject, source),
        _ => return Err(source.fail(format!("{subject} has only one of x and y"))),
    };
    let cells @ Rect { left, bottom, right, top } = Rect::at(at, size);
    if !device.grid.bounds().contains(cells) {
        let span = format!("columns {left} to {} and rows {bottom} to {}", right - 1, top - 1);
        let all = &device.name;
        let Size { width: columns, height: rows } = device.grid.size;
        return Err(
            source.fail(format!("{subject} leaves the device: it takes {span}, and {all} is {columns} x {rows}"))
        );
    }
    if let ColumnKinds::Kinds(kinds) =
        new_footprint(device, size, shape.kinds.as_deref(), subject, source)?.column_kinds
        && let Some((x, _)) = (left..).zip(kinds).find(|&(x, kind)| device.grid.kind_at(x, bottom) != Some(kind))
        && shape.kinds.is_some()
    {
        return Err(source.fail(format!("the kinds of {subject} are not those of its place: column {x} differs")));
    }
    Ok(Footprint { size, column_kinds: ColumnKinds::Like(at) })
}

/// Whether another kind of logic offers the same resource as the first kind. A module with no `kinds` might then fit in
/// more places than the model allows.
pub fn has_several_kinds(device: &Device) -> bool {
    let kinds = &device.grid.kinds;
    let Some((first, _)) = device.grid.runs().find(|&(kind, _)| kinds[kind].is_logic()) else { return false };
    let is_alike = |other: usize| kinds[first].offers.iter().zip(&kinds[other].offers).any(|(&a, &b)| a > 0 && b > 0);
    (0..kinds.len()).any(|other| other != first && kinds[other].is_logic() && is_alike(other))
}

/// The footprint of a module that is not loaded. With no `kinds`, every column has the device's first kind of logic.
pub fn new_footprint(
    device: &Device,
    size: Size,
    kinds: Option<&[String]>,
    subject: &str,
    source: &SourceLocation,
) -> Result<Footprint> {
    let known = &device.grid.kinds;
    let named = |name: &String| {
        let solid = || known.iter().enumerate().filter(|(_, kind)| kind.role != Role::Hole);
        let unknown = || source.fail(format!("{subject} asks for the kind `{name}`, which {} lacks", device.name));
        let found = solid().find(|(_, kind)| kind.name == *name).map(|(at, _)| at);
        found.ok_or_else(|| unknown().suggest(name, solid().map(|(_, kind)| kind.name.as_str())))
    };
    let column_kinds = match kinds {
        Some(kinds) if kinds.len() as i64 != size.width => {
            return Err(source.fail(format!("{subject} is {} wide, and has {} kinds", size.width, kinds.len())));
        }
        Some(kinds) => ColumnKinds::Kinds(kinds.iter().map(named).try_collect()?),
        // A module that is too wide fits nowhere, whatever its kinds.
        None => match device.grid.runs().find(|&(kind, _)| known[kind].is_logic()) {
            Some((first, _)) if size.width <= device.grid.size.width => {
                ColumnKinds::Kinds(vec![first; size.width as usize])
            }
            _ => ColumnKinds::Logic,
        },
    };
    Ok(Footprint { size, column_kinds })
}

fn check_apart(layout: &Layout, sources: &[SourceLocation]) -> Result<()> {
    let mut seen = HashMap::new();
    for (module, source) in layout.modules.iter().zip(sources) {
        if let Some(first) = seen.insert(&module.name, source) {
            return Err(source.fail(format!("two modules are named `{}`; the first is at {first}", module.name)));
        }
        let home = module.home().filter(|_| !module.is_fixed);
        if home.is_some_and(|home| layout.keep_outs.iter().any(|keep_out| keep_out.overlaps(home.cells))) {
            return Err(source.fail(format!("`{}` lies on a keep-out, and is not fixed", module.name)));
        }
    }
    first_overlap(layout, |part| part).map_or(Ok(()), |[one, other]| {
        let [name, its] = [one, other].map(|at| &layout.modules[at].name);
        Err(sources[other].fail(format!("`{its}` overlaps `{name}`, which is at {}", sources[one])))
    })
}

/// Two loaded modules of which some parts overlap once they are `grown`, the earlier first.
fn first_overlap(layout: &Layout, grown: impl Fn(Rect) -> Rect) -> Option<[usize; 2]> {
    let loaded = layout.modules.iter().zip(0..).filter_map(|(module, at)| Some((module.parts(module.home()?), at)));
    let parts: Vec<_> = loaded.flat_map(|(parts, at)| parts.into_iter().map(move |part| (part, at))).collect();
    let occupancy: Occupancy = parts.iter().map(|&(part, _)| grown(part)).collect();
    parts.iter().find_map(|&(part, later)| {
        let mut first = later;
        occupancy.each_overlapping(grown(part), |other, _| first = first.min(parts[other].1));
        (first < later).then_some([first, later])
    })
}
