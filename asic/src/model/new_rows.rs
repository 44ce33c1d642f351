//! The rows of standard cells in a new DEF: cut around the macros, and with no stub that a power grid might miss.

use itertools::Itertools;
use marquetry_base::{Orient, Outline, Rect, Sides, Size, round_down, round_up};

use super::cell_grid::CellGrid;
use super::library::Library;
use super::plan::{Plan, Rules};
use super::row_cutter::RowCutter;
use super::row_stubs::StubRule;

/// The rows of one site.
#[derive(Clone)]
pub struct SiteRows {
    pub site: String,
    pub size: Size,
    /// Which pieces of rows a power grid is sure to reach.
    pub stub_rule: StubRule,
    /// Those of the DEF that gives the die, from the bottom and from the left. With none, rows fill the die.
    pub stated: Vec<SiteRow>,
}

/// Sites that abut, from left to right.
#[derive(Clone, Copy)]
pub struct SiteRow {
    pub rect: Rect,
    pub orient: Orient,
}

/// The margins that leave a channel of rows around all macros, in which `pdngen` joins its straps.
pub struct RingOfRows {
    pub margin: i64,
    pub row_margin: i64,
}

/// The rows of one site in a plan.
#[derive(Default)]
struct LaidRows {
    /// From the bottom.
    rows: Vec<SiteRow>,
    /// Whether any usual power grid over them is one piece that lies over every macro.
    is_joined: bool,
}

impl CellGrid {
    /// The rows of a plan, each with those of its site.
    pub fn rows_of<'a>(&'a self, plan: &'a Plan) -> impl Iterator<Item = (&'a SiteRows, SiteRow)> {
        self.rows.iter().flat_map(move |site| site.of_plan(plan, self).rows.into_iter().map(move |row| (site, row)))
    }

    /// Whether macros have power pins, and a power grid over the rows of the `plan` may miss one or fall apart.
    pub fn may_lack_power(&self, plan: &Plan) -> bool {
        let needs_power = plan.instances.iter().any(|instance| self.has_supply[instance.core]);
        needs_power && self.lowest_site().is_some_and(|site| !site.of_plan(plan, self).is_joined)
    }

    /// The least margins for rows around the cores of a `library`. The rows stay where the `rules` have them.
    pub fn ring_of_rows(&self, library: &Library, rules: Rules) -> Option<RingOfRows> {
        let site = self.lowest_site()?;
        let halos = library.cores().iter().map(|core| core.halo.unwrap_or(rules.halo));
        let cut = halos.fold(site.stub_rule.row_halo.left, i64::max);
        let row_margin = self.row_margin.unwrap_or(rules.margin).max(site.size.height);
        // Both ends of a row are rounded to a site.
        Some(RingOfRows { margin: row_margin + site.stub_rule.least.width + cut + 2 * site.size.width, row_margin })
    }

    fn lowest_site(&self) -> Option<&SiteRows> {
        self.rows.iter().min_by_key(|site| site.size.height)
    }
}

impl SiteRows {
    /// Rows over all of a die, of which every other is flipped so that neighbours share a rail. They count from (0, 0),
    /// as the tracks do. They keep the `margin` from the edge, and at least their own height, since rails and wells reach beyond a row.
    fn filling(&self, plan: &Plan, margin: i64) -> Vec<SiteRow> {
        let border = margin.max(self.size.height);
        let bounds = plan.die.bounds().grown(-border).rounded_in(self.size);
        let walls: RowCutter = plan.die.outside(plan.die.bounds()).into_iter().map(|wall| wall.grown(border)).collect();
        let lines = (bounds.bottom..bounds.top).step_by(self.size.height as usize);
        let rows = lines.flat_map(|bottom| walls.free_parts(Rect { bottom, top: bottom + self.size.height, ..bounds }));
        let row = |rect: Rect| {
            let orient = if (rect.bottom / self.size.height) % 2 == 0 { Orient::FS } else { Orient::N };
            SiteRow { rect: rect.rounded_in(self.size), orient }
        };
        rows.map(row).filter(|row| row.rect.left < row.rect.right).collect()
    }

    /// The rows of a plan. They are cut around keep-outs, and around macros by the wider of the halo
    /// and the flow's own. Stubs are left out, but the region for logic keeps all that some grid can reach.
    fn of_plan(&self, plan: &Plan, grid: &CellGrid) -> LaidRows {
        let margin = grid.row_margin.unwrap_or(plan.rules.margin);
        let whole = if self.stated.is_empty() { self.filling(plan, margin) } else { self.stated.clone() };
        let Some(bounds) = whole.iter().map(|row| row.rect).reduce(Rect::union) else { return LaidRows::default() };
        let keep_outs: RowCutter = plan.keep_outs.iter().copied().collect();
        let rows = whole.iter().flat_map(|row| keep_outs.free_parts(row.rect)).collect_vec();

        let row_halo = self.stub_rule.row_halo;
        let macros = plan.instances.iter().flat_map(|instance| {
            let halo = plan.halo_sides(instance).zip(row_halo, i64::max);
            plan.occupied(instance).map(move |part| halo.around(part))
        });
        let holes = Outline::union(&macros.collect_vec()).map_or(Vec::new(), |holes| holes.pieces().to_vec());
        let rule = StubRule { row_halo: Sides::NONE, ..self.stub_rule.clone() }.for_core_area(bounds);
        let cut = |rule: &StubRule| rule.cut(&rows, &bounds.into(), &holes);
        let in_logic = |rows: &[Rect]| -> i128 {
            let parts = rows.iter().cartesian_product(&plan.logic).filter_map(|(row, part)| row.intersection(*part));
            parts.map(|part| part.size().area()).sum()
        };
        let mut chosen = cut(&rule);
        if let Some(logic) = plan.rules.logic.filter(|_| !plan.logic.is_empty()) {
            let most = cut(&rule.for_any_pitch());
            if in_logic(&chosen.kept) < logic.area.min(in_logic(&most.kept)) {
                chosen.kept = most.kept;
            }
        }
        let kept = chosen.kept.into_iter().sorted_by_key(|part| (part.bottom, part.left));
        LaidRows { rows: kept.filter_map(|part| self.whole_sites(part, &whole)).collect(), is_joined: chosen.is_joined }
    }

    /// The sites of its row that lie in a `part` of one of the `rows`.
    fn whole_sites(&self, part: Rect, rows: &[SiteRow]) -> Option<SiteRow> {
        let before = rows.partition_point(|row| (row.rect.bottom, row.rect.left) <= (part.bottom, part.left));
        let SiteRow { rect: row, orient } = *rows[..before].last()?;
        let left = row.left + round_up(part.left - row.left, self.size.width);
        let right = row.left + round_down(part.right.min(row.right) - row.left, self.size.width);
        (left < right).then_some(SiteRow { rect: Rect { left, right, ..part }, orient })
    }
}
