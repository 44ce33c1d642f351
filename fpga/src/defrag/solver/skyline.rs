//! A best-fit skyline packer: it fills the lowest gap of the skyline with the module that fits it best.
//!
//! Ties go to the first module in an order, which [`order_search`](super::order_search) varies. The scores follow
//! Leung, Zhang and Sim, "A two-stage intelligent search algorithm for the two-dimensional strip packing problem". Each
//! test of a module is a bit set, indexed by place in the order, so a choice reads only a few words.

use super::footprints::Interner;
use super::occupancy::ModulePlacement;
use super::problem::DefragProblem;

/// An entry of the order: one shape of a movable.
#[derive(Debug, Clone, Copy)]
pub struct OrderItem {
    pub movable: usize,
    pub shape: usize,
}

/// Bit sets of places in the order.
struct BitSets {
    words: usize,
    bits: Vec<u64>,
}

impl BitSets {
    fn new(count: usize, words: usize) -> Self {
        Self { words, bits: vec![0; count * words] }
    }

    fn get(&self, set: usize) -> &[u64] {
        &self.bits[set * self.words..][..self.words]
    }

    fn flip(&mut self, set: usize, place: usize) {
        self.bits[set * self.words + place / 64] ^= 1 << (place % 64);
    }

    fn swap(&mut self, sets: impl IntoIterator<Item = usize>, places: [usize; 2]) {
        for set in sets {
            let [one, other] = places.map(|place| self.get(set)[place / 64] >> (place % 64) & 1);
            places.into_iter().filter(|_| one != other).for_each(|place| self.flip(set, place));
        }
    }
}

/// With very many modules, only the last this many are repacked. The start of a packing wastes little, as there is much
/// to choose from.
const TAIL: usize = 120;

pub fn has_tail(problem: &DefragProblem) -> bool {
    problem.movables.len() > 2 * TAIL
}

/// The partial packing from which each packing starts.
struct Checkpoint {
    waiting: Vec<u64>,
    segments: Vec<[usize; 2]>,
    /// The area of the waiting modules, the area above the skyline, and the number of waiting modules.
    unplaced: usize,
    free_area: usize,
    movables: usize,
}

/// The skyline runs along the rows and rises to the right. If transposed, it runs along the columns of a strip.
pub struct Skyline<'a> {
    problem: &'a DefragProblem,
    is_transposed: bool,
    span: usize,
    pub order: Vec<OrderItem>,
    /// By place in the order: the length along the skyline, and the depth.
    sides: Vec<[usize; 2]>,
    /// For each movable, its places in the order.
    places: Vec<Vec<usize>>,
    /// For each length, the items that are no longer.
    no_longer: BitSets,
    /// For each depth, the items of that depth.
    as_deep: BitSets,
    /// For each class of level, the items that may start there.
    starting: BitSets,
    /// The class of each level.
    classes: Vec<usize>,
    /// The start and the level of each segment of the skyline, with a wall at each end.
    segments: Vec<[usize; 2]>,
    waiting: Vec<u64>,
    fitting: Vec<u64>,
    /// An item is preferred if it leaves at least this much of a gap. That helps only among very many modules.
    least_remainder: usize,
    checkpoint: Checkpoint,
    /// The places in the order of the items that the checkpoint has not placed.
    pub repacked: Vec<usize>,
    /// For each movable, where the last packing put it, if it did.
    pub placements: Vec<ModulePlacement>,
}

const WALL: usize = usize::MAX;

impl<'a> Skyline<'a> {
    /// Only the open columns are used. On a strip they must be the leftmost.
    pub fn new(problem: &'a DefragProblem, is_open: &[bool], is_transposed: bool, order: Vec<OrderItem>) -> Self {
        let columns = is_open.iter().rposition(|&is_open| is_open).map_or(0, |last| last + 1);
        let (span, levels) = if is_transposed { (columns, problem.height) } else { (problem.height, columns) };
        let sides = |item: &OrderItem| {
            let shape = &problem.shapes[item.shape];
            if is_transposed { [shape.width, shape.height] } else { [shape.height, shape.width] }
        };
        let sides: Vec<_> = order.iter().map(sides).collect();
        let words = order.len().div_ceil(64);
        let mut no_longer = BitSets::new(span + 1, words);
        let mut as_deep = BitSets::new(levels + 2, words);
        let mut places = vec![Vec::new(); problem.movables.len()];
        for (place, &[length, depth]) in sides.iter().enumerate() {
            (length..=span).for_each(|set| no_longer.flip(set, place));
            as_deep.flip(depth.min(levels + 1), place);
            places[order[place].movable].push(place);
        }
        let mut kinds = Interner::new();
        let class = |level: usize| {
            let reach =
                if is_transposed { levels - level } else { is_open[level..].iter().take_while(|&&open| open).count() };
            let starts = |shape: usize| match is_transposed {
                true => problem.shapes[shape].height <= reach,
                false => problem.shapes[shape].width <= reach && (problem.rows(shape, level)[0] as usize) < span,
            };
            kinds.of((0..problem.shapes.len()).map(starts).collect::<Vec<_>>())
        };
        let classes = (0..levels).map(class).collect();
        let mut starting = BitSets::new(kinds.values.len(), words);
        for (set, starts) in kinds.values.iter().enumerate() {
            (0..order.len()).filter(|&place| starts[order[place].shape]).for_each(|place| starting.flip(set, place));
        }

        let checkpoint = Checkpoint {
            waiting: no_longer.get(span).to_vec(),
            segments: vec![[0, WALL], [0, 0], [span, WALL]],
            unplaced: problem.movables.iter().map(|movable| movable.area).sum(),
            free_area: span * levels,
            movables: problem.movables.len(),
        };
        let shortest = sides.iter().map(|[length, _]| *length).min().filter(|_| has_tail(problem));
        let repacked = (0..order.len()).collect();
        Self {
            problem,
            is_transposed,
            span,
            order,
            sides,
            places,
            no_longer,
            as_deep,
            starting,
            classes,
            segments: Vec::new(),
            waiting: vec![0; words],
            fitting: vec![0; words],
            least_remainder: shortest.unwrap_or(1),
            checkpoint,
            repacked,
            placements: vec![ModulePlacement::default(); problem.movables.len()],
        }
    }

    /// Roughly the steps that [`Self::new`] took.
    pub fn setup_steps(&self) -> usize {
        let classes = self.starting.bits.len() / self.starting.words.max(1);
        (self.span + classes + 20) * self.order.len() * 2 + self.classes.len() * (50 + 5 * self.problem.shapes.len())
    }

    /// Swaps two entries of the order.
    pub fn swap(&mut self, places: [usize; 2]) {
        let [[length, depth], [other_length, other_depth]] = places.map(|place| self.sides[place]);
        self.no_longer.swap(length.min(other_length)..length.max(other_length).min(self.span + 1), places);
        let depths = [depth, other_depth].map(|depth| depth.min(self.classes.len() + 1));
        self.as_deep.swap(depths.into_iter().filter(|_| depths[0] != depths[1]), places);
        self.starting.swap(0..self.starting.bits.len() / self.starting.words, places);
        let [one, other] = places;
        if self.order[one].movable != self.order[other].movable {
            for (from, to) in [(one, other), (other, one)] {
                self.places[self.order[from].movable]
                    .iter_mut()
                    .filter(|place| **place == from)
                    .for_each(|place| *place = to);
            }
        }
        self.order.swap(one, other);
        self.sides.swap(one, other);
    }

    /// Packs, and returns the area left unplaced. It may give up once that area is sure to exceed `most`. A packing
    /// with no such limit sets the checkpoint for later ones.
    pub fn pack(&mut self, most: usize, work: &mut usize) -> usize {
        let levels = self.classes.len();
        self.waiting.copy_from_slice(&self.checkpoint.waiting);
        self.segments.clone_from(&self.checkpoint.segments);
        let Checkpoint { mut unplaced, mut free_area, movables: mut left, .. } = self.checkpoint;
        while unplaced > 0 && free_area.saturating_add(most) >= unplaced {
            if left == TAIL && most == usize::MAX && has_tail(self.problem) && free_area >= unplaced {
                self.checkpoint = Checkpoint {
                    waiting: self.waiting.clone(),
                    segments: self.segments.clone(),
                    unplaced,
                    free_area,
                    movables: left,
                };
                self.repacked.retain(|place| self.waiting[place / 64] >> (place % 64) & 1 == 1);
            }
            let mut at = 1;
            for other in 2..self.segments.len() - 1 {
                at = if self.segments[other][1] < self.segments[at][1] { other } else { at };
            }
            *work += 32 + self.segments.len() + 4 * self.waiting.len();
            let [start, level] = self.segments[at];
            let mut end = self.segments[at + 1][0];
            if level >= levels {
                break;
            }
            let mut walls = [self.segments[at - 1][1], self.segments[at + 1][1]];
            if !self.problem.is_strip {
                let cells = &self.problem.column(level)[start..end];
                let alike = cells.iter().take_while(|&&is_blocked| is_blocked == cells[0]).count();
                end = start + alike;
                walls[1] = if alike < cells.len() { WALL } else { walls[1] };
                *work += 10 + alike / 2;
            }
            let (from, to, top) = match self.choose(start, end, level, walls, work) {
                Some((place, from)) => {
                    let OrderItem { movable, shape } = self.order[place];
                    let [length, depth] = self.sides[place];
                    let (x, y) = if self.is_transposed { (from, level) } else { (level, from) };
                    self.placements[movable] = self.problem.placement(shape, x, y);
                    self.places[movable].iter().for_each(|place| self.waiting[place / 64] &= !(1 << (place % 64)));
                    unplaced -= self.problem.movables[movable].area;
                    left -= 1;
                    (from, from + length, level + depth)
                }
                None if self.problem.is_strip => (start, end, walls[0].min(walls[1]).min(levels)),
                None => (start, end, level + 1),
            };
            free_area -= (to - from) * (top - level);
            self.raise(at, from, to, top);
        }
        unplaced
    }

    /// The best item for a gap, as its place in the order, and its position along the skyline.
    fn choose(
        &mut self,
        start: usize,
        end: usize,
        level: usize,
        walls: [usize; 2],
        work: &mut usize,
    ) -> Option<(usize, usize)> {
        let levels = self.classes.len();
        let starting = self.starting.get(self.classes[level]);
        let no_longer = self.no_longer.get(end - start);
        let [shorter, leaving_remainder] =
            [1, self.least_remainder].map(|rest| self.no_longer.get((end - start).saturating_sub(rest)));
        let [left, right] = walls.map(|wall| self.as_deep.get(wall.min(levels) - level));
        for (word, fitting) in self.fitting.iter_mut().enumerate() {
            *fitting = self.waiting[word] & starting[word] & no_longer[word];
        }
        loop {
            let mut best = (0, 0);
            for (word, &fitting) in self.fitting.iter().enumerate().filter(|(_, fitting)| **fitting != 0) {
                let filling = fitting & !shorter[word];
                let either = left[word] | right[word];
                let roomy = fitting & leaving_remainder[word];
                let (score, set) = match () {
                    () if filling & left[word] & right[word] != 0 => (6, filling & left[word] & right[word]),
                    () if filling & either != 0 => (5, filling & either),
                    () if filling != 0 => (4, filling),
                    () if roomy & either != 0 => (3, roomy & either),
                    () if roomy != 0 => (2, roomy),
                    () => (1, fitting),
                };
                best = if score > best.0 { (score, word * 64 + set.trailing_zeros() as usize) } else { best };
            }
            let (1.., place) = best else { return None };
            let [length, depth] = self.sides[place];
            let [is_left, is_right] = walls.map(|wall| wall.min(levels) == level + depth);
            let goes_left = if is_left == is_right { walls[0] >= walls[1] } else { is_left };
            let from = if goes_left { start } else { end - length };
            if self.problem.is_strip {
                return Some((place, from));
            }
            let rows = self.problem.rows(self.order[place].shape, level);
            if let Some(row) = [from, start].map(|from| rows[from] as usize).into_iter().find(|row| row + length <= end)
            {
                return Some((place, row));
            }
            self.fitting[place / 64] ^= 1 << (place % 64);
            *work += 10 + 3 * self.fitting.len();
        }
    }

    /// Raises the part `from..to` of segment `at` to the level `top`.
    fn raise(&mut self, mut at: usize, from: usize, to: usize, top: usize) {
        let [start, level] = self.segments[at];
        if to < self.segments[at + 1][0] {
            self.segments.insert(at + 1, [to, level]);
        }
        if start < from {
            at += 1;
            self.segments.insert(at, [from, top]);
        }
        self.segments[at][1] = top;
        if self.segments[at + 1][1] == top {
            self.segments.remove(at + 1);
        }
        if self.segments[at - 1][1] == top {
            self.segments.remove(at);
        }
    }
}
