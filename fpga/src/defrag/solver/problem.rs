//! The problem as the searches see it: a grid, the modules that can move, and the legal positions of each shape.

use disjoint::DisjointSet;
use marquetry_base::{Point, Rect};

use super::footprints::{FootprintMatcher, Interner};
use super::occupancy::ModulePlacement;
use crate::defrag::model::{ColumnKinds, Footprint, Layout};
use crate::model::Device;

/// In a table of rows: no legal row.
pub const NO_ROW: u32 = u32::MAX / 2;

/// A footprint's size on the grid, and its legal positions.
#[derive(Debug, Clone)]
pub struct ModuleShape {
    pub width: usize,
    pub height: usize,
    pub frames: u64,
    /// The columns at which it may start.
    pub starts: Vec<u32>,
    /// For each column, an index into `DefragProblem::tables`.
    tables: Vec<u32>,
}

/// A module that can move, or the free room that is to be made for a new module.
#[derive(Debug, Clone)]
pub struct Movable {
    /// The index in the layout, or `None` for the room.
    pub module: Option<usize>,
    /// The distinct shapes that have a legal position.
    pub shapes: Vec<usize>,
    /// The present placement, if the module is loaded.
    pub home: Option<ModulePlacement>,
    /// The least area of any of the shapes. `frames` is likewise the least.
    pub area: usize,
    pub frames: u64,
}

/// What a layout must reach.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Goal {
    /// The most columns that may be in use.
    pub columns: usize,
    /// The least number of adjacent free columns.
    pub run: usize,
}

/// Whether a search could meet a goal.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Feasibility {
    /// A placement for each movable.
    Found(Vec<ModulePlacement>),
    Impossible,
    Unknown,
}

/// The grid and its movable modules. A row of the grid is a whole clock region if modules may not share frames, and
/// otherwise a row of the device.
#[derive(Debug, Clone)]
pub struct DefragProblem {
    pub width: usize,
    pub height: usize,
    pub shapes: Vec<ModuleShape>,
    pub movables: Vec<Movable>,
    /// By column and then by row: whether the cell holds a fixed module, a hole or a keep-out.
    pub is_blocked: Vec<bool>,
    /// For each column, whether a fixed module uses it.
    pub has_fixed: Vec<bool>,
    /// For each column, its group. A given column of a shape always lands in the same group, which is most often the
    /// columns of one kind.
    pub groups: Vec<usize>,
    /// Whether nothing is fixed, and every shape may lie anywhere. This is the paper's problem, strip packing.
    pub is_strip: bool,
    /// Tables that give, for each row, the first legal row from there up.
    tables: Vec<Vec<u32>>,
    /// The rows of the device in one row of the grid.
    row_height: i64,
    /// For each movable, the shape of each of its footprints.
    shape_of: Vec<Vec<usize>>,
}

impl DefragProblem {
    pub fn new(device: &Device, layout: &Layout, room: Option<&Footprint>) -> Self {
        let grid = &device.grid;
        let rows = grid.size.height as usize;
        let mut blocked = vec![false; grid.size.area() as usize];
        let mut has_fixed = vec![false; grid.size.width as usize];
        let fixed = layout.modules.iter().filter(|module| module.is_fixed);
        let fixed: Vec<_> = fixed.flat_map(|module| module.home().map(|home| module.parts(home))).flatten().collect();
        fixed.iter().for_each(|part| has_fixed[part.left as usize..part.right as usize].fill(true));

        let areas =
            fixed.iter().map(|&part| layout.claim(device, part)).chain(grid.holes()).chain(layout.keep_outs.clone());
        areas.flat_map(Rect::cells).for_each(|(x, y)| blocked[x as usize * rows + y as usize] = true);

        let mut matcher = FootprintMatcher::new(device, layout, &blocked);
        let units = blocked.chunks(rows).flat_map(|column| column.chunks(matcher.row_height as usize));
        let mut problem = Self::empty(has_fixed.len(), rows.div_ceil(matcher.row_height as usize));
        (problem.is_blocked, problem.has_fixed) =
            (units.map(|row_height| !row_height.contains(&false)).collect(), has_fixed);
        problem.row_height = matcher.row_height;
        let moving = layout.modules.iter().enumerate().filter(|(_, module)| !module.is_fixed && !module.is_dropped);
        let moving = moving.map(|(index, module)| (Some(index), &module.footprints[..], module.home()));
        let mut patterns = Interner::new();
        for (module, footprints, home) in moving.chain(room.map(|room| (None, std::slice::from_ref(room), None))) {
            let shapes = footprints.iter().map(|footprint| {
                let shape = patterns.of(matcher.pattern(footprint));
                if shape == problem.shapes.len() {
                    let tables = matcher.find(&patterns.values[shape]);
                    problem.add_shape(device, footprint, tables, &matcher.sets.values);
                }
                shape
            });
            let shapes: Vec<_> = shapes.collect();
            let at = |cells: Rect| {
                problem.placement(shapes[0], cells.left as usize, (cells.bottom / problem.row_height) as usize)
            };
            problem.add_movable(module, home.map(|home| at(home.cells)), shapes);
        }
        problem.tables = matcher.sets.values.iter().map(|set| next_row_table(set)).collect();
        problem.is_strip = fixed.is_empty() && problem.shapes.iter().all(|shape| problem.is_anywhere(shape));
        problem.group_columns();
        problem
    }

    fn empty(width: usize, height: usize) -> Self {
        Self {
            width,
            height,
            shapes: Vec::new(),
            movables: Vec::new(),
            is_blocked: vec![false; width * height],
            has_fixed: vec![false; width],
            groups: vec![0; width],
            is_strip: true,
            tables: Vec::new(),
            row_height: 1,
            shape_of: Vec::new(),
        }
    }

    /// A subproblem of a strip: its first `columns`, transposed if `is_transposed`, with only the movables that are
    /// then at least `least` wide. Shapes keep their indices.
    ///
    /// A shape may start only at a sum of the widths of other movables (normal patterns), as it does once all are
    /// pushed left.
    pub fn narrowed(&self, columns: usize, is_transposed: bool, least: usize) -> Self {
        let transpose = |width, height| if is_transposed { (height, width) } else { (width, height) };
        let sides = |shape: usize| transpose(self.shapes[shape].width, self.shapes[shape].height);
        let (width, height) = transpose(columns, self.height);
        let movables =
            self.movables.iter().filter(|movable| movable.shapes.iter().all(|&shape| sides(shape).0 >= least));
        let mut problem = Self::empty(width, height);
        let movables: Vec<_> = movables.collect();
        for shape in 0..self.shapes.len() {
            let (wide, high) = sides(shape);
            let mut owners = movables.iter().filter(|movable| movable.shapes.contains(&shape));
            let owner = owners.next().filter(|first| owners.all(|other| other.shapes == first.shapes));
            let mut is_sum = vec![false; if high <= height { (width + 1).saturating_sub(wide) } else { 0 }];
            is_sum.iter_mut().take(1).for_each(|first| *first = true);
            for movable in movables.iter().filter(|movable| owner.is_none_or(|owner| !std::ptr::eq(*movable, owner))) {
                for sum in (0..is_sum.len()).rev() {
                    is_sum[sum] |= movable
                        .shapes
                        .iter()
                        .any(|&other| sum.checked_sub(sides(other).0).is_some_and(|rest| is_sum[rest]));
                }
            }
            let starts = (0..).zip(is_sum).filter_map(|(x, is_sum)| is_sum.then_some(x)).collect();
            problem.shapes.push(ModuleShape {
                width: wide,
                height: high,
                frames: 0,
                starts,
                tables: vec![shape as u32; width],
            });
            problem.tables.push(next_row_table(&(0..height).map(|y| y + high <= height).collect::<Vec<_>>()));
        }
        movables.into_iter().for_each(|movable| problem.add_movable(movable.module, None, movable.shapes.clone()));
        problem
    }

    fn add_shape(&mut self, device: &Device, footprint: &Footprint, tables: Vec<u32>, sets: &[Vec<bool>]) {
        let starts: Vec<_> = (0..self.width as u32).filter(|&x| tables[x as usize] != 0).collect();
        let first = starts.first().and_then(|&x| {
            Some((x as usize, sets[tables[x as usize] as usize].iter().position(|&is_allowed| is_allowed)?))
        });
        let cells = first.map(|(x, y)| self.cells(footprint, &ModulePlacement { x, y, ..ModulePlacement::default() }));
        let height =
            num_integer::div_ceil(self.cells(footprint, &ModulePlacement::default()).top, self.row_height) as usize;
        self.shapes.push(ModuleShape {
            width: footprint.size.width as usize,
            height,
            frames: device.frames(cells),
            starts,
            tables,
        });
    }

    fn add_movable(&mut self, module: Option<usize>, home: Option<ModulePlacement>, all: Vec<usize>) {
        let mut shapes = all.clone();
        shapes.retain(|&shape| !self.shapes[shape].starts.is_empty());
        shapes.sort_unstable();
        shapes.dedup();
        let legal = || shapes.iter().map(|&shape| &self.shapes[shape]);
        let area = legal().map(|shape| shape.width * shape.height).min().unwrap_or(0);
        let frames = module.and(legal().map(|shape| shape.frames).min()).unwrap_or(0);
        self.movables.push(Movable { module, shapes, home, area, frames });
        self.shape_of.push(all);
    }

    fn is_anywhere(&self, shape: &ModuleShape) -> bool {
        let is_full = |table: u32| {
            let mut rows = self.tables[table as usize][..=self.height - shape.height].iter().zip(0..);
            rows.all(|(&next, y)| next == y)
        };
        shape.width > self.width
            || shape.height > self.height
            || shape.tables[..=self.width - shape.width].chunk_by(|a, b| a == b).all(|alike| is_full(alike[0]))
    }

    /// Joins the columns on which the same column of a shape can land, by union-find.
    fn group_columns(&mut self) {
        let mut joined = DisjointSet::with_len(self.width);
        for shape in self.shapes.iter().filter(|_| !self.is_strip) {
            for (pair, column) in shape.starts.windows(2).flat_map(|pair| (0..shape.width).map(move |at| (pair, at))) {
                joined.join(pair[0] as usize + column, pair[1] as usize + column);
            }
        }
        let mut numbers = Interner::new();
        self.groups = (0..self.width).map(|x| if self.is_strip { 0 } else { numbers.of(joined.root_of(x)) }).collect();
    }

    pub fn size(&self) -> [usize; 2] {
        [self.width, self.height]
    }

    pub fn placement(&self, shape: usize, x: usize, y: usize) -> ModulePlacement {
        ModulePlacement { shape, x, y, width: self.shapes[shape].width, height: self.shapes[shape].height }
    }

    /// For each row, and one past the last: the first row from there up at which the shape may start in column `x`.
    pub fn rows(&self, shape: usize, x: usize) -> &[u32] {
        &self.tables[self.shapes[shape].tables[x] as usize]
    }

    /// Which rows of a column are blocked.
    pub fn column(&self, x: usize) -> &[bool] {
        &self.is_blocked[x * self.height..][..self.height]
    }

    /// The number of rows in a column that movables may use.
    pub fn capacity(&self, x: usize) -> usize {
        self.column(x).iter().filter(|&&is_blocked| !is_blocked).count()
    }

    /// Whether room is to be made. The room is then the last movable.
    pub fn has_room(&self) -> bool {
        self.movables.last().is_some_and(|last| last.module.is_none())
    }

    pub fn homes(&self) -> Vec<Option<ModulePlacement>> {
        self.movables.iter().map(|movable| movable.home).collect()
    }

    /// For each column, whether a module uses it in this layout.
    pub fn used(&self, placements: &[ModulePlacement]) -> Vec<bool> {
        let mut is_used = self.has_fixed.clone();
        let modules = placements.iter().zip(&self.movables).filter(|(_, movable)| movable.module.is_some());
        modules.for_each(|(placement, _)| is_used[placement.columns()].fill(true));
        is_used
    }

    /// The tightest goal that this layout meets.
    pub fn reached(&self, placements: &[ModulePlacement]) -> Goal {
        Goal::of(&self.used(placements))
    }

    /// The index of the footprint that a movable has in a placement.
    pub fn footprint(&self, movable: usize, placement: &ModulePlacement) -> usize {
        self.shape_of[movable]
            .iter()
            .position(|&shape| shape == placement.shape)
            .expect("a module has only its own shapes")
    }

    /// The cells of the device that a footprint covers in a placement.
    pub fn cells(&self, footprint: &Footprint, placement: &ModulePlacement) -> Rect {
        let offset = if let ColumnKinds::Like(at) = footprint.column_kinds { at.y % self.row_height } else { 0 };
        Rect::at(Point::new(placement.x as i64, placement.y as i64 * self.row_height + offset), footprint.size)
    }
}

impl Goal {
    pub fn meets(self, goal: Self) -> bool {
        self.columns <= goal.columns && self.run >= goal.run
    }

    pub fn of(is_used: &[bool]) -> Self {
        let run = is_used.split(|&is_used| is_used).map(<[bool]>::len).max().unwrap_or(0);
        Self { columns: is_used.iter().filter(|&&is_used| is_used).count(), run }
    }
}

fn next_row_table(is_allowed: &[bool]) -> Vec<u32> {
    let mut table = vec![NO_ROW; is_allowed.len() + 1];
    (0..is_allowed.len()).rev().for_each(|y| table[y] = if is_allowed[y] { y as u32 } else { table[y + 1] });
    table
}
