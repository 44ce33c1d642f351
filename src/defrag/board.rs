//! The problem as the searches see it: the modules that can move, and where each of their shapes may lie.

use super::floor::Spot;
use super::places::{Numbers, Places};
use crate::fabric::{Device, Footprint, Ground, Layout};
use crate::geometry::{Point, Rect};

/// In a table of rows: there is none.
pub const NO_ROW: u32 = u32::MAX / 2;

#[derive(Debug, Clone)]
pub struct Shape {
    pub width: usize,
    pub height: usize,
    pub frames: u64,
    /// The columns at which it may start.
    pub starts: Vec<u32>,
    /// For every column, the number of a table of rows.
    tables: Vec<u32>,
}

/// A module that can move, or the room that is to be made.
#[derive(Debug, Clone)]
pub struct Piece {
    /// None for the room.
    pub module: Option<usize>,
    /// Those that have a place, each once.
    pub shapes: Vec<usize>,
    pub home: Option<Spot>,
    /// The least of any shape.
    pub area: usize,
    pub frames: u64,
}

/// What a layout must reach.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Goal {
    /// The most that are used.
    pub columns: usize,
    /// The least that are free side by side.
    pub run: usize,
}

/// What a search says of a goal.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Verdict {
    /// A spot for each piece.
    Found(Vec<Spot>),
    Impossible,
    Unknown,
}

/// A row of the board is a whole clock region where modules own their frames, and otherwise a row of the device.
#[derive(Debug, Clone)]
pub struct Board {
    pub width: usize,
    pub height: usize,
    pub shapes: Vec<Shape>,
    pub pieces: Vec<Piece>,
    /// By column and then by row: whether no piece may lie there.
    pub is_blocked: Vec<bool>,
    /// For each column, whether a fixed module uses it.
    pub is_held: Vec<bool>,
    /// For each column, its group. One column of a shape always lands in the same group: most often, on one kind.
    pub groups: Vec<usize>,
    /// Whether nothing is fixed, and every shape may lie anywhere. This is the paper's problem.
    pub is_strip: bool,
    /// For each row, the first from there up at which a shape may start.
    tables: Vec<Vec<u32>>,
    unit: i64,
    /// For each piece, the shape of each of its footprints.
    shape_of: Vec<Vec<usize>>,
}

impl Board {
    pub fn new(device: &Device, layout: &Layout, room: Option<&Footprint>) -> Self {
        let grid = &device.grid;
        let rows = device.grid.size.height as usize;
        let mut blocked = vec![false; grid.size.area() as usize];
        let mut is_held = vec![false; grid.size.width as usize];
        let fixed = layout.modules.iter().filter(|module| module.is_fixed);
        let fixed: Vec<_> = fixed.flat_map(|module| module.home().map(|home| module.parts(home))).flatten().collect();
        fixed.iter().for_each(|part| is_held[part.left as usize..part.right as usize].fill(true));
        let holes = grid.holes();
        let areas = fixed.iter().map(|&part| layout.claim(device, part)).chain(holes).chain(layout.keep_outs.clone());
        areas.flat_map(Rect::cells).for_each(|(x, y)| blocked[x as usize * rows + y as usize] = true);

        let mut places = Places::new(device, layout, &blocked);
        let units = blocked.chunks(rows).flat_map(|column| column.chunks(places.unit as usize));
        let mut board = Self::empty(is_held.len(), rows.div_ceil(places.unit as usize));
        (board.is_blocked, board.is_held) = (units.map(|unit| !unit.contains(&false)).collect(), is_held);
        board.unit = places.unit;
        let moving = layout.modules.iter().enumerate().filter(|(_, module)| !module.is_fixed && !module.is_dropped);
        let moving = moving.map(|(index, module)| (Some(index), &module.footprints[..], module.home()));
        let mut patterns = Numbers::new();
        for (module, footprints, home) in moving.chain(room.map(|room| (None, std::slice::from_ref(room), None))) {
            let shapes = footprints.iter().map(|footprint| {
                let shape = patterns.of(places.pattern(footprint));
                if shape == board.shapes.len() {
                    let tables = places.find(&patterns.things[shape]);
                    board.add_shape(device, footprint, tables, &places.sets.things);
                }
                shape
            });
            let shapes: Vec<_> = shapes.collect();
            let at = |cells: Rect| board.spot(shapes[0], cells.left as usize, (cells.bottom / board.unit) as usize);
            board.add_piece(module, home.map(|home| at(home.cells)), shapes);
        }
        board.tables = places.sets.things.iter().map(|set| table(set)).collect();
        board.is_strip = fixed.is_empty() && board.shapes.iter().all(|shape| board.is_anywhere(shape));
        board.group_columns();
        board
    }

    fn empty(width: usize, height: usize) -> Self {
        Self {
            width,
            height,
            shapes: Vec::new(),
            pieces: Vec::new(),
            is_blocked: vec![false; width * height],
            is_held: vec![false; width],
            groups: vec![0; width],
            is_strip: true,
            tables: Vec::new(),
            unit: 1,
            shape_of: Vec::new(),
        }
    }

    /// The first `columns` of a strip, with rows and columns exchanged if `is_turned`, and with only the pieces that are
    /// then at least `least` wide. A shape keeps its number. It starts only where the widths of some other pieces add
    /// up to, as it does once all are pushed left.
    pub fn narrowed(&self, columns: usize, is_turned: bool, least: usize) -> Self {
        let turn = |width, height| if is_turned { (height, width) } else { (width, height) };
        let sides = |shape: usize| turn(self.shapes[shape].width, self.shapes[shape].height);
        let (width, height) = turn(columns, self.height);
        let pieces = self.pieces.iter().filter(|piece| piece.shapes.iter().all(|&shape| sides(shape).0 >= least));
        let mut board: _ = Self::empty(width, height);
        let pieces: Vec<_> = pieces.collect();
        for shape in 0..self.shapes.len() {
            let (wide, high) = sides(shape);
            let mut owners = pieces.iter().filter(|own| own.shapes.contains(&shape));
            let owner = owners.next().filter(|first| owners.all(|other| other.shapes == first.shapes));
            let mut is_sum = vec![false; if high <= height { (width + 1).saturating_sub(wide) } else { 0 }];
            is_sum.iter_mut().take(1).for_each(|first| *first = true);
            for piece in pieces.iter().filter(|piece| owner.is_none_or(|owner| !std::ptr::eq(*piece, owner))) {
                for sum in (0..is_sum.len()).rev() {
                    is_sum[sum] |=
                        piece.shapes.iter().any(|&own| sum.checked_sub(sides(own).0).is_some_and(|rest| is_sum[rest]));
                }
            }
            let starts = (0..).zip(is_sum).filter_map(|(x, is_sum)| is_sum.then_some(x)).collect();
            board.shapes.push(Shape {
                width: wide,
                height: high,
                frames: 0,
                starts,
                tables: vec![shape as u32; width],
            });
            board.tables.push(table(&(0..height).map(|y| y + high <= height).collect::<Vec<_>>()));
        }
        pieces.into_iter().for_each(|piece| board.add_piece(piece.module, None, piece.shapes.clone()));
        board
    }

    fn add_shape(&mut self, device: &Device, footprint: &Footprint, tables: Vec<u32>, sets: &[Vec<bool>]) {
        let starts: Vec<_> = (0..self.width as u32).filter(|&x| tables[x as usize] != 0).collect();
        let first = starts.first().and_then(|&x| {
            Some((x as usize, sets[tables[x as usize] as usize].iter().position(|&is_allowed| is_allowed)?))
        });
        let cells = first.map(|(x, y)| self.cells(footprint, &Spot { x, y, ..Spot::default() }));
        let height = num_integer::div_ceil(self.cells(footprint, &Spot::default()).top, self.unit) as usize;
        self.shapes.push(Shape {
            width: footprint.size.width as usize,
            height,
            frames: device.frames(cells),
            starts,
            tables,
        });
    }

    fn add_piece(&mut self, module: Option<usize>, home: Option<Spot>, all: Vec<usize>) {
        let mut shapes = all.clone();
        shapes.retain(|&shape| !self.shapes[shape].starts.is_empty());
        shapes.sort_unstable();
        shapes.dedup();
        let own = || shapes.iter().map(|&shape| &self.shapes[shape]);
        let area = own().map(|shape| shape.width * shape.height).min().unwrap_or(0);
        let frames = module.and(own().map(|shape| shape.frames).min()).unwrap_or(0);
        self.pieces.push(Piece { module, shapes, home, area, frames });
        self.shape_of.push(all);
    }

    fn is_anywhere(&self, shape: &Shape) -> bool {
        let is_full = |table: u32| {
            let mut rows = self.tables[table as usize][..=self.height - shape.height].iter().zip(0..);
            rows.all(|(&next, y)| next == y)
        };
        shape.width > self.width
            || shape.height > self.height
            || shape.tables[..=self.width - shape.width].chunk_by(|a, b| a == b).all(|alike| is_full(alike[0]))
    }

    fn group_columns(&mut self) {
        let mut above: Vec<_> = (0..self.width).collect();
        let root = |above: &mut [usize], mut column: usize| {
            while above[column] != column {
                above[column] = above[above[column]];
                column = above[column];
            }
            column
        };
        for shape in self.shapes.iter().filter(|_| !self.is_strip) {
            for (pair, column) in shape.starts.windows(2).flat_map(|pair| (0..shape.width).map(move |at| (pair, at))) {
                let [one, other] = [0, 1].map(|side| root(&mut above, pair[side] as usize + column));
                above[one.max(other)] = one.min(other);
            }
        }
        let mut numbers = Numbers::new();
        self.groups =
            (0..self.width).map(|x| if self.is_strip { 0 } else { numbers.of(root(&mut above, x)) }).collect();
    }

    pub fn size(&self) -> [usize; 2] {
        [self.width, self.height]
    }

    pub fn spot(&self, shape: usize, x: usize, y: usize) -> Spot {
        Spot { shape, x, y, width: self.shapes[shape].width, height: self.shapes[shape].height }
    }

    /// For each row and the one above the last: the first from there up at which the shape may start in column `x`.
    pub fn rows(&self, shape: usize, x: usize) -> &[u32] {
        &self.tables[self.shapes[shape].tables[x] as usize]
    }

    pub fn column(&self, x: usize) -> &[bool] {
        &self.is_blocked[x * self.height..][..self.height]
    }

    /// The rows of a column that pieces may use.
    pub fn capacity(&self, x: usize) -> usize {
        self.column(x).iter().filter(|&&is_blocked| !is_blocked).count()
    }

    /// If so, it is the last piece.
    pub fn has_room(&self) -> bool {
        self.pieces.last().is_some_and(|last| last.module.is_none())
    }

    pub fn homes(&self) -> Vec<Option<Spot>> {
        self.pieces.iter().map(|piece| piece.home).collect()
    }

    /// For each column, whether a module uses it when the pieces are at these spots.
    pub fn used(&self, spots: &[Spot]) -> Vec<bool> {
        let mut is_used = self.is_held.clone();
        let modules = spots.iter().zip(&self.pieces).filter(|(_, piece)| piece.module.is_some());
        modules.for_each(|(spot, _)| is_used[spot.columns()].fill(true));
        is_used
    }

    /// The best goal that these spots reach.
    pub fn reached(&self, spots: &[Spot]) -> Goal {
        Goal::of(&self.used(spots))
    }

    /// Which of its footprints a piece has at a spot.
    pub fn footprint(&self, piece: usize, spot: &Spot) -> usize {
        self.shape_of[piece].iter().position(|&shape| shape == spot.shape).expect("a piece has only its own shapes")
    }

    /// The cells of the device for a footprint at a spot.
    pub fn cells(&self, footprint: &Footprint, spot: &Spot) -> Rect {
        let offset = if let Ground::Like(at) = footprint.ground { at.y % self.unit } else { 0 };
        Rect::at(Point::new(spot.x as i64, spot.y as i64 * self.unit + offset), footprint.size)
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

fn table(is_allowed: &[bool]) -> Vec<u32> {
    let mut table = vec![NO_ROW; is_allowed.len() + 1];
    (0..is_allowed.len()).rev().for_each(|y| table[y] = if is_allowed[y] { y as u32 } else { table[y + 1] });
    table
}
