//! The check of moves. It carries them out one by one on a grid of cells, and shares no code with the search.

use marquetry_base::geometry::Rect;

use super::model::{ColumnKinds, Footprint, Layout, Move, MoveOptions, Position};
use crate::model::{Device, Family, Role};

/// What the moves lead to, or the first thing that is wrong with them. `room` must be free at the end.
pub fn replay(
    device: &Device,
    layout: &Layout,
    terms: &MoveOptions,
    moves: &[Move],
    room: Option<Rect>,
) -> Result<Vec<Option<Position>>, String> {
    let mut cells = Cells { device, layout, is_taken: vec![false; device.grid.size.area() as usize] };
    let mut seats = layout.homes();
    for (module, seat) in layout.modules.iter().zip(&seats) {
        seat.iter().flat_map(|&seat| module.parts(seat)).for_each(|part| cells.mark(part, true));
    }
    if terms.max_moves.is_some_and(|most| moves.len() > most) {
        return Err(format!("there are {} moves", moves.len()));
    }
    for (number, step) in moves.iter().enumerate() {
        let module = &layout.modules[step.module];
        let from = seats[step.module];
        let fault = |what: &str| format!("at move {}, `{}` {what}", number + 1, module.name);
        if module.is_fixed {
            return Err(fault("moves, and is fixed"));
        }
        from.iter().for_each(|from| cells.mark(from.cells, false));
        match step.to {
            None if from.is_none() => return Err(fault("is unloaded twice")),
            None if terms.is_live && !module.is_dropped => return Err(fault("is unloaded")),
            None => {}
            Some(to) if terms.is_live && from.is_some_and(|from| from.cells.overlaps(to.cells)) => {
                return Err(fault("lands on its own old place"));
            }
            Some(to) => {
                cells.admit(&module.footprints[to.footprint], to.cells).map_err(fault)?;
                cells.mark(to.cells, true);
            }
        }
        seats[step.module] = step.to;
    }
    if let Some((module, _)) = layout.modules.iter().zip(&seats).find(|(own, seat)| own.is_dropped == seat.is_some()) {
        return Err(format!("`{}` is {}", module.name, if module.is_dropped { "not dropped" } else { "lost" }));
    }
    if let Some(footprint) = &terms.room {
        cells.admit(footprint, room.ok_or("no room is made")?).map_err(|what| format!("the room {what}"))?;
    }
    Ok(seats)
}

struct Cells<'a> {
    device: &'a Device,
    layout: &'a Layout,
    is_taken: Vec<bool>,
}

impl Cells<'_> {
    fn claimed(&self, area: Rect) -> impl Iterator<Item = usize> + use<> {
        let rows = self.device.grid.size.height;
        self.layout.claim(self.device, area).cells().map(move |(x, y)| (x * rows + y) as usize)
    }

    fn mark(&mut self, area: Rect, is_taken: bool) {
        self.claimed(area).for_each(|cell| self.is_taken[cell] = is_taken);
    }

    fn admit(&self, footprint: &Footprint, area: Rect) -> Result<(), &'static str> {
        if !self.device.grid.bounds().contains(area) {
            Err("leaves the device")
        } else if area.size() != footprint.size || !self.suits(&footprint.ground, area) {
            Err("lands on another footprint")
        } else if self.layout.keep_outs.iter().any(|keep_out| keep_out.overlaps(area)) {
            Err("lands on a keep-out")
        } else if self.claimed(area).any(|cell| self.is_taken[cell]) {
            Err("lands on another module")
        } else {
            Ok(())
        }
    }

    fn suits(&self, ground: &ColumnKinds, area: Rect) -> bool {
        let device = self.device;
        let grid = &self.device.grid;
        let is_each = |suits: &dyn Fn(i64, usize) -> bool| {
            area.cells().all(|(x, y)| grid.kind_at(x, y).is_some_and(|kind| suits(x - area.left, kind)))
        };
        let pair = if device.pair_frames.is_some() { 2 } else { 1 };
        let starts_whole = || {
            let cuts = |(x, y)| {
                grid.look(x, y)
                    .1
                    .is_some_and(|(across, up)| x == area.left && across > 0 || y == area.bottom && up != 0)
            };
            let is_aligned = area.left % pair == 0 && self.layout.claim(device, area).bottom == area.bottom;
            is_aligned && !area.cells().any(cuts) && device.is_on_one_die(area)
        };
        match ground {
            ColumnKinds::Like(built) => {
                let across = built.x - area.left;
                let up = built.y - area.bottom;
                let keeps_to_dies = (across == 0 || device.is_on_one_die(Rect { top: area.bottom, ..area }))
                    && (up == 0 || device.is_on_one_die(Rect { right: area.left, ..area }));
                // On UltraScale+ a Pblock loses a row of CLBs wherever other fabric lies above or below it.
                let mut rims = (area.left..area.right).flat_map(|x| [(x, area.bottom - 1), (x, area.top)]);
                let loses = |(x, y)| grid.tile_at(x, y).is_some() && grid.tile_at(x + across, y + up).is_none();
                !(device.family == Family::UltraPlus && rims.any(loses))
                    && across % pair == 0
                    && up % device.region_rows == 0
                    && keeps_to_dies
                    && area.cells().all(|(x, y)| grid.look(x, y) == grid.look(x + across, y + up))
                    && is_each(&|_, kind| grid.kinds[kind].role != Role::Hole)
            }
            ColumnKinds::Kinds(kinds) => is_each(&|column, kind| kinds[column as usize] == kind) && starts_whole(),
            ColumnKinds::Logic => is_each(&|_, kind| grid.kinds[kind].is_logic()) && starts_whole(),
        }
    }
}
