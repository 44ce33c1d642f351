//! A fast packer that fills the deepest gap of a skyline with the piece that suits it best.
//!
//! Of pieces that suit equally it takes the first in an order, which [`shuffle`](super::shuffle) searches. The scores
//! follow Leung, Zhang and Sim, "A two-stage intelligent search algorithm for the two-dimensional strip packing
//! problem". Each test of a piece is a set of bits by place in the order, so a choice takes a few words.

use super::board::Board;
use super::floor::Spot;
use super::places::Numbers;

/// A shape of a piece.
#[derive(Debug, Clone, Copy)]
pub struct Item {
    pub piece: usize,
    pub shape: usize,
}

/// Sets of places in the order.
struct Sets {
    words: usize,
    bits: Vec<u64>,
}

impl Sets {
    fn new(count: usize, words: usize) -> Self {
        Self { words, bits: vec![0; count * words] }
    }

    fn get(&self, set: usize) -> &[u64] {
        &self.bits[set * self.words..][..self.words]
    }

    fn flip(&mut self, set: usize, place: usize) {
        self.bits[set * self.words + place / 64] ^= 1 << (place % 64);
    }

    fn exchange(&mut self, sets: impl IntoIterator<Item = usize>, places: [usize; 2]) {
        for set in sets {
            let [one, other] = places.map(|place| self.get(set)[place / 64] >> (place % 64) & 1);
            places.into_iter().filter(|_| one != other).for_each(|place| self.flip(set, place));
        }
    }
}

/// How many of very many pieces are packed again. The start of a packing wastes little, as there is much to choose from.
const TAIL: usize = 120;

pub fn has_tail(board: &Board) -> bool {
    board.pieces.len() > 2 * TAIL
}

/// What a packing starts from.
struct Base {
    waiting: Vec<u64>,
    stretches: Vec<[usize; 2]>,
    /// The area of the pieces that are waiting, the area above the skyline, and the number of those pieces.
    unplaced: usize,
    room: usize,
    pieces: usize,
}

/// The skyline runs along the rows and rises to the right. If it is turned, it runs along the columns of a strip.
pub struct Skyline<'a> {
    board: &'a Board,
    is_turned: bool,
    span: usize,
    pub order: Vec<Item>,
    /// By place in the order: the length along the skyline, and the depth.
    sides: Vec<[usize; 2]>,
    /// For each piece, its places in the order.
    places: Vec<Vec<usize>>,
    /// By length, those no longer. By depth, those as deep. By class of level, those that may start there.
    no_longer: Sets,
    as_deep: Sets,
    starting: Sets,
    classes: Vec<usize>,
    /// The start and the level of each stretch, between two walls.
    stretches: Vec<[usize; 2]>,
    waiting: Vec<u64>,
    fitting: Vec<u64>,
    /// A piece is preferred if it leaves this much of a gap. That helps only among very many.
    least_rest: usize,
    base: Base,
    /// The places in the order of those that are not in the base.
    pub loose: Vec<usize>,
    /// For each piece, where the last packing put it, if it did.
    pub spots: Vec<Spot>,
}

const WALL: usize = usize::MAX;

impl<'a> Skyline<'a> {
    /// Only the columns that are open are used. On a strip they must be the first.
    pub fn new(board: &'a Board, is_open: &[bool], is_turned: bool, order: Vec<Item>) -> Self {
        let columns = is_open.iter().rposition(|&is_open| is_open).map_or(0, |last| last + 1);
        let (span, levels) = if is_turned { (columns, board.height) } else { (board.height, columns) };
        let sides = |item: &Item| {
            let shape = &board.shapes[item.shape];
            if is_turned { [shape.width, shape.height] } else { [shape.height, shape.width] }
        };
        let sides: Vec<_> = order.iter().map(sides).collect();
        let words: _ = order.len().div_ceil(64);
        let mut no_longer = Sets::new(span + 1, words);
        let mut as_deep = Sets::new(levels + 2, words);
        let mut places = vec![Vec::new(); board.pieces.len()];
        for (place, &[length, depth]) in sides.iter().enumerate() {
            (length..=span).for_each(|set| no_longer.flip(set, place));
            as_deep.flip(depth.min(levels + 1), place);
            places[order[place].piece].push(place);
        }
        let mut kinds = Numbers::new();
        let class = |level: usize| {
            let reach =
                if is_turned { levels - level } else { is_open[level..].iter().take_while(|&&open| open).count() };
            let starts = |shape: usize| match is_turned {
                true => board.shapes[shape].height <= reach,
                false => board.shapes[shape].width <= reach && (board.rows(shape, level)[0] as usize) < span,
            };
            kinds.of((0..board.shapes.len()).map(starts).collect::<Vec<_>>())
        };
        let classes = (0..levels).map(class).collect();
        let mut starting = Sets::new(kinds.things.len(), words);
        for (set, starts) in kinds.things.iter().enumerate() {
            (0..order.len()).filter(|&place| starts[order[place].shape]).for_each(|place| starting.flip(set, place));
        }
        let stretches = Vec::new();
        let waiting = vec![0; words];
        let fitting = vec![0; words];
        let base = Base {
            waiting: no_longer.get(span).to_vec(),
            stretches: vec![[0, WALL], [0, 0], [span, WALL]],
            unplaced: board.pieces.iter().map(|piece| piece.area).sum(),
            room: span * levels,
            pieces: board.pieces.len(),
        };
        let shortest = sides.iter().map(|[length, _]| *length).min().filter(|_| has_tail(board));
        let least_rest = shortest.unwrap_or(1);
        let loose = (0..order.len()).collect();
        let spots = vec![Spot::default(); board.pieces.len()];
        Self {
            board,
            is_turned,
            span,
            order,
            sides,
            places,
            no_longer,
            as_deep,
            starting,
            classes,
            stretches,
            waiting,
            fitting,
            least_rest,
            base,
            loose,
            spots,
        }
    }

    /// About the steps that it took to make.
    pub fn setup(&self) -> usize {
        let classes = self.starting.bits.len() / self.starting.words.max(1);
        (self.span + classes + 20) * self.order.len() * 2 + self.classes.len() * (50 + 5 * self.board.shapes.len())
    }

    pub fn exchange(&mut self, places: [usize; 2]) {
        let [[length, depth], [other_length, other_depth]] = places.map(|place| self.sides[place]);
        self.no_longer.exchange(length.min(other_length)..length.max(other_length).min(self.span + 1), places);
        let depths = [depth, other_depth].map(|depth| depth.min(self.classes.len() + 1));
        self.as_deep.exchange(depths.into_iter().filter(|_| depths[0] != depths[1]), places);
        self.starting.exchange(0..self.starting.bits.len() / self.starting.words, places);
        let [one, other] = places;
        if self.order[one].piece != self.order[other].piece {
            for (from, to) in [(one, other), (other, one)] {
                self.places[self.order[from].piece].iter_mut().filter(|own| **own == from).for_each(|own| *own = to);
            }
        }
        self.order.swap(one, other);
        self.sides.swap(one, other);
    }

    /// Packs, and gives the area of the pieces that are left out. It may give up once that is sure to exceed `most`.
    /// A packing with no such limit sets the base for later ones.
    pub fn pack(&mut self, most: usize, work: &mut usize) -> usize {
        let levels = self.classes.len();
        self.waiting.copy_from_slice(&self.base.waiting);
        self.stretches.clone_from(&self.base.stretches);
        let Base { mut unplaced, mut room, pieces: mut left, .. } = self.base;
        while unplaced > 0 && room.saturating_add(most) >= unplaced {
            if left == TAIL && most == usize::MAX && has_tail(self.board) && room >= unplaced {
                self.base = Base {
                    waiting: self.waiting.clone(),
                    stretches: self.stretches.clone(),
                    unplaced,
                    room,
                    pieces: left,
                };
                self.loose.retain(|place| self.waiting[place / 64] >> (place % 64) & 1 == 1);
            }
            let mut at = 1;
            for other in 2..self.stretches.len() - 1 {
                at = if self.stretches[other][1] < self.stretches[at][1] { other } else { at };
            }
            *work += 32 + self.stretches.len() + 4 * self.waiting.len();
            let [start, level] = self.stretches[at];
            let mut end = self.stretches[at + 1][0];
            if level >= levels {
                break;
            }
            let mut walls = [self.stretches[at - 1][1], self.stretches[at + 1][1]];
            if !self.board.is_strip {
                let cells = &self.board.column(level)[start..end];
                let alike = cells.iter().take_while(|&&is_blocked| is_blocked == cells[0]).count();
                (end, walls[1]) = (start + alike, if alike < cells.len() { WALL } else { walls[1] });
                *work += 10 + alike / 2;
            }
            let (from, to, top) = match self.choose([start, end], level, walls, work) {
                Some((place, from)) => {
                    let Item { piece, shape } = self.order[place];
                    let [length, depth] = self.sides[place];
                    let (x, y) = if self.is_turned { (from, level) } else { (level, from) };
                    self.spots[piece] = self.board.spot(shape, x, y);
                    self.places[piece].iter().for_each(|place| self.waiting[place / 64] &= !(1 << (place % 64)));
                    (unplaced, left) = (unplaced - self.board.pieces[piece].area, left - 1);
                    (from, from + length, level + depth)
                }
                None if self.board.is_strip => (start, end, walls[0].min(walls[1]).min(levels)),
                None => (start, end, level + 1),
            };
            room -= (to - from) * (top - level);
            self.raise(at, from, to, top);
        }
        unplaced
    }

    /// The best place in the order for a gap, and where along the skyline it goes.
    fn choose(&mut self, gap: [usize; 2], level: usize, walls: [usize; 2], work: &mut usize) -> Option<(usize, usize)> {
        let [start, end] = gap;
        let levels = self.classes.len();
        let starting = self.starting.get(self.classes[level]);
        let no_longer = self.no_longer.get(end - start);
        let [shorter, leaving_room] =
            [1, self.least_rest].map(|rest| self.no_longer.get((end - start).saturating_sub(rest)));
        let [left, right] = walls.map(|wall| self.as_deep.get(wall.min(levels) - level));
        for (word, fitting) in self.fitting.iter_mut().enumerate() {
            *fitting = self.waiting[word] & starting[word] & no_longer[word];
        }
        loop {
            let mut best = (0, 0);
            for (word, &fitting) in self.fitting.iter().enumerate().filter(|(_, fitting)| **fitting != 0) {
                let filling = fitting & !shorter[word];
                let either = left[word] | right[word];
                let roomy = fitting & leaving_room[word];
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
            if self.board.is_strip {
                return Some((place, from));
            }
            let rows = self.board.rows(self.order[place].shape, level);
            if let Some(row) = [from, start].map(|from| rows[from] as usize).into_iter().find(|row| row + length <= end)
            {
                return Some((place, row));
            }
            self.fitting[place / 64] ^= 1 << (place % 64);
            *work += 10 + 3 * self.fitting.len();
        }
    }

    /// Raises a part of one stretch.
    fn raise(&mut self, mut at: usize, from: usize, to: usize, top: usize) {
        let [start, level] = self.stretches[at];
        if to < self.stretches[at + 1][0] {
            self.stretches.insert(at + 1, [to, level]);
        }
        if start < from {
            at += 1;
            self.stretches.insert(at, [from, top]);
        }
        self.stretches[at][1] = top;
        if self.stretches[at + 1][1] == top {
            self.stretches.remove(at + 1);
        }
        if self.stretches[at - 1][1] == top {
            self.stretches.remove(at);
        }
    }
}
