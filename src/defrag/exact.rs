//! The exact search. It gives each piece a shape and columns such that no column is overfull, and then has them
//! [`stacked`](super::stack). The columns in use depend on the first half alone, and most goals fail there.

use std::ops::Range;

use super::board::{Board, Goal, Verdict};
use super::budget::Budget;
use super::floor::Spot;
use super::stack::Stacker;

/// With more pieces to place than this the search is hopeless, and with more choices at all depths too large.
const MOST_PIECES: usize = 120;
const MOST_CHOICES: usize = 2_000_000;

/// Decides a goal on a strip, whose sides may be exchanged first: which way is faster depends on the modules.
///
/// Thin pieces multiply the places of all others, and are seldom why a goal fails. So it is tried without them first.
pub fn decide_strip(board: &Board, columns: usize, is_turned: bool, budget: &mut Budget<'_>) -> Verdict {
    if board.pieces.len() > MOST_PIECES {
        return Verdict::Unknown;
    }
    let mut sides: Vec<_> =
        board.shapes.iter().map(|shape| if is_turned { shape.height } else { shape.width }).collect();
    sides.sort_unstable();
    sides.dedup();
    let attempt = |least: usize, budget: &mut Budget<'_>| {
        let across = if is_turned { board.height } else { columns };
        if !budget.spend(board.shapes.len() * (board.pieces.len() * across + 200) + columns * board.height) {
            return Verdict::Unknown;
        }
        let narrow = board.narrowed(columns, is_turned, least);
        run(&narrow, Goal { columns: narrow.width, run: 0 }, 0..0, &vec![None; narrow.pieces.len()], true, budget)
    };
    for &least in sides.iter().skip(1).take(3).rev() {
        if budget.part(budget.left() / 8, |budget| attempt(least, budget)) == Verdict::Impossible {
            return Verdict::Impossible;
        }
    }
    match attempt(0, budget) {
        Verdict::Found(spots) if is_turned => {
            Verdict::Found(spots.iter().map(|spot| board.spot(spot.shape, spot.y, spot.x)).collect())
        }
        verdict => verdict,
    }
}

/// Decides a goal on any board, with some columns `closed`. A piece with a pin stays there; no two pins overlap.
pub fn decide(
    board: &Board,
    goal: Goal,
    closed: Range<usize>,
    pins: &[Option<Spot>],
    budget: &mut Budget<'_>,
) -> Verdict {
    run(board, goal, closed, pins, false, budget)
}

/// Pieces with the same shapes, which need not be told apart.
struct Sort {
    pieces: Vec<usize>,
    area: usize,
    /// The least area that one takes in each group of columns.
    needs: Vec<(usize, usize)>,
}

#[derive(Clone, Copy)]
struct Choice {
    shape: u32,
    x: u32,
    is_refuted: bool,
}

/// What is left to choose for a sort.
#[derive(Clone)]
struct Domain {
    sort: usize,
    count: usize,
    choices: Range<usize>,
}

struct Search<'a> {
    board: &'a Board,
    goal: Goal,
    stacker: Stacker<'a>,
    sorts: Vec<Sort>,
    /// Whether a layout stays one when left and right are exchanged.
    is_symmetric: bool,
    /// For each column: its free rows, and how many things use it.
    free: Vec<usize>,
    users: Vec<u32>,
    /// The pieces that have columns, and their spots.
    pieces: Vec<usize>,
    spots: Vec<Spot>,
    /// Those of every depth in turn.
    domains: Vec<Domain>,
    choices: Vec<Choice>,
    /// For each column: the unused ones before it, the sums that the heights of pieces can make in it, and their total.
    unused: Vec<usize>,
    sums: Vec<(u128, usize)>,
    /// For each group of columns and for all: the area still to place, and the most that an unused column holds.
    lacking: Vec<(usize, usize)>,
}

enum Step {
    Found,
    /// So many of the first spots are enough to fail.
    Failed(usize),
    Spent,
}

fn run(
    board: &Board,
    goal: Goal,
    closed: Range<usize>,
    pins: &[Option<Spot>],
    is_symmetric: bool,
    budget: &mut Budget<'_>,
) -> Verdict {
    let mut loose: Vec<_> = (0..pins.len()).filter(|&piece| pins[piece].is_none()).collect();
    if loose.len() > MOST_PIECES || !budget.spend(3 * board.is_blocked.len() + 10 * pins.len() + 500) {
        return Verdict::Unknown;
    }
    let wall = Spot { x: closed.start, width: closed.len(), height: board.height, ..Spot::default() };
    let stacker = Stacker::new(board, pins.iter().flatten().copied().chain([wall]));
    let mut users: Vec<_> = board.is_held.iter().map(|&is_held| u32::from(is_held)).collect();
    pins.iter().flatten().for_each(|pin| users[pin.columns()].fill(1));
    let mut search = Search {
        board,
        goal,
        free: (0..board.width).map(|x| stacker.room_above(x, 0)).collect(),
        stacker,
        sorts: Vec::new(),
        is_symmetric,
        users,
        pieces: Vec::new(),
        spots: Vec::new(),
        domains: Vec::new(),
        choices: Vec::new(),
        unused: vec![0; board.width + 1],
        sums: vec![(1, 0); board.width],
        lacking: vec![(0, 0); board.groups.iter().max().map_or(0, |last| last + 1) + 1],
    };
    loose.sort_by_key(|&piece| &board.pieces[piece].shapes);
    loose.chunk_by(|&a, &b| board.pieces[a].shapes == board.pieces[b].shapes).for_each(|alike| search.add_sort(alike));
    if search.choices.len() * loose.len() > MOST_CHOICES || !budget.spend(search.choices.len() * 20) {
        return Verdict::Unknown;
    }
    match search.descend(0..search.domains.len(), budget) {
        Step::Found => {
            let mut spots = pins.to_vec();
            search.pieces.iter().zip(search.spots).for_each(|(&piece, spot)| spots[piece] = Some(spot));
            Verdict::Found(spots.into_iter().flatten().collect())
        }
        Step::Failed(_) => Verdict::Impossible,
        Step::Spent => Verdict::Unknown,
    }
}

impl Search<'_> {
    fn add_sort(&mut self, pieces: &[usize]) {
        let (board, piece, first) = (self.board, &self.board.pieces[pieces[0]], self.choices.len());
        for &shape in &piece.shapes {
            let has_row = |&&x: &&u32| self.stacker.first_row(&board.spot(shape, x as usize, 0), 0).is_some();
            let starts = board.shapes[shape].starts.iter().filter(has_row);
            self.choices.extend(starts.map(|&x| Choice { shape: shape as u32, x, is_refuted: false }));
        }
        let groups =
            |shape: usize| &board.groups[board.shapes[shape].starts[0] as usize..][..board.shapes[shape].width];
        let mut needs: Vec<_> =
            piece.shapes.iter().take(1).flat_map(|&shape| groups(shape)).map(|&at| (at, 0)).collect();
        needs.sort_unstable();
        needs.dedup();
        for (group, need) in &mut needs {
            let area =
                |&shape: &usize| groups(shape).iter().filter(|own| *own == group).count() * board.shapes[shape].height;
            *need = piece.shapes.iter().map(area).min().unwrap_or(0);
        }
        needs.push((self.lacking.len() - 1, piece.area));
        self.domains.push(Domain { sort: self.sorts.len(), count: pieces.len(), choices: first..self.choices.len() });
        self.sorts.push(Sort { pieces: pieces.to_vec(), area: piece.area, needs });
    }

    fn spot(&self, choice: usize) -> Spot {
        self.board.spot(self.choices[choice].shape as usize, self.choices[choice].x as usize, 0)
    }

    fn descend(&mut self, inherited: Range<usize>, budget: &mut Budget<'_>) -> Step {
        let (domains, choices, mut work) = (self.domains.len(), self.choices.len(), 60 + 8 * self.board.width);
        let is_viable = self.narrow(inherited, &mut work);
        let step = if !budget.spend(work) {
            Step::Spent
        } else if !is_viable {
            Step::Failed(self.spots.len())
        } else if self.domains.len() == domains {
            self.stack(budget)
        } else {
            self.branch(domains..self.domains.len(), budget)
        };
        self.domains.truncate(domains);
        self.choices.truncate(choices);
        step
    }

    /// Takes the sort with the fewest choices for its area, and tries first those that open few columns.
    fn branch(&mut self, domains: Range<usize>, budget: &mut Budget<'_>) -> Step {
        let urgency = |at: usize| {
            let Domain { sort, ref choices, .. } = self.domains[at];
            ((choices.len() - 1) << 24) / self.sorts[sort].area.pow(2)
        };
        let chosen = domains.clone().min_by_key(|&at| urgency(at)).unwrap_or(domains.start);
        let (Domain { sort, count, choices }, depth) = (self.domains[chosen].clone(), self.spots.len());
        let key = |choice: usize| {
            let spot = self.spot(choice);
            let opened = self.unused[spot.right()] - self.unused[spot.x];
            let is_mirrored = self.is_symmetric && depth == 0 && spot.x + spot.right() > self.board.width;
            (!is_mirrored).then(|| (opened, spot.x.min(self.board.width - spot.right()), choice))
        };
        let mut order: smallvec::SmallVec<[_; 16]> = choices.filter_map(key).collect();
        order.sort_unstable();
        self.domains[chosen].count -= 1;
        for (.., choice) in order {
            let spot = self.spot(choice);
            self.pieces.push(self.sorts[sort].pieces[count - 1]);
            self.spots.push(spot);
            spot.columns()
                .for_each(|x| (self.free[x], self.users[x]) = (self.free[x] - spot.height, self.users[x] + 1));
            let step = self.descend(domains.clone(), budget);
            let Step::Failed(enough) = step else { return step };
            spot.columns()
                .for_each(|x| (self.free[x], self.users[x]) = (self.free[x] + spot.height, self.users[x] - 1));
            self.pieces.pop();
            self.spots.pop();
            if enough <= depth {
                return Step::Failed(enough);
            }
            self.choices[choice].is_refuted = true;
        }
        Step::Failed(depth)
    }

    /// If the spots cannot be stacked, this finds how few of the first of them cannot.
    fn stack(&mut self, budget: &mut Budget<'_>) -> Step {
        for count in (0..=self.spots.len()).rev() {
            match self.stacker.stack(&self.spots[..count], budget) {
                Verdict::Found(spots) if count == self.spots.len() => {
                    self.spots = spots;
                    return Step::Found;
                }
                Verdict::Found(_) => return Step::Failed(count + 1),
                Verdict::Impossible => {}
                Verdict::Unknown => break,
            }
        }
        Step::Spent
    }

    /// Adds the domains that are left of the `inherited`, and gives whether the goal may still be met.
    fn narrow(&mut self, inherited: Range<usize>, work: &mut usize) -> bool {
        let (width, run) = (self.board.width, self.goal.run);
        (0..width).for_each(|x| self.unused[x + 1] = self.unused[x] + usize::from(self.users[x] == 0));
        let mut runs = (0..=width - run).filter(|&x| self.unused[x + run] - self.unused[x] == run);
        let (Some(spare), Some(first_run)) = ((self.goal.columns + self.unused[width]).checked_sub(width), runs.next())
        else {
            return false;
        };
        let last_run = runs.next_back().unwrap_or(first_run);
        self.sums.fill((1, 0));
        self.lacking.fill((0, 0));
        for at in inherited {
            let (Domain { sort, count, choices }, first) = (self.domains[at].clone(), self.choices.len());
            // The shape of the last choice that is kept, and the column up to which its height is in the sums.
            let mut summed = (0, 0);
            for choice in choices.filter(|_| count > 0) {
                let spot = self.spot(choice);
                *work += 6 + spot.width / 2;
                if self.choices[choice].is_refuted
                    || self.unused[spot.right()] - self.unused[spot.x] > spare
                    || spot.x < first_run + run && spot.right() > last_run
                    || self.free[spot.columns()].iter().any(|&free| free < spot.height)
                {
                    continue;
                }
                self.choices.push(self.choices[choice]);
                let from = if summed.0 == spot.shape { spot.x.max(summed.1) } else { spot.x };
                for (sums, total) in &mut self.sums[from..spot.right()] {
                    (0..count).for_each(|_| *sums |= sums.unbounded_shl(spot.height as u32));
                    *total += count * spot.height;
                }
                *work += 3 * count * (spot.right() - from);
                summed = (spot.shape, spot.right());
            }
            if count > 0 {
                if self.choices.len() == first {
                    return false;
                }
                self.domains.push(Domain { sort, count, choices: first..self.choices.len() });
                self.sorts[sort].needs.iter().for_each(|&(group, area)| self.lacking[group].0 += count * area);
            }
        }
        self.columns_lacking() <= spare
    }

    /// How many more columns the area still to place needs, if each is filled as well as the heights allow.
    fn columns_lacking(&mut self) -> usize {
        let all = self.lacking.len() - 1;
        for (x, (&(sums, total), &free)) in self.sums.iter().zip(&self.free).enumerate() {
            let fill =
                if free < 128 { free - (sums << (127 - free)).leading_zeros() as usize } else { free.min(total) };
            for group in [self.board.groups[x], all] {
                let (area, most) = &mut self.lacking[group];
                if self.users[x] > 0 { *area = area.saturating_sub(fill) } else { *most = fill.max(*most) }
            }
        }
        let columns = |&(area, most): &(usize, usize)| match most {
            0 => area.min(1) * (self.board.width + 1),
            _ => area.div_ceil(most),
        };
        self.lacking[..all].iter().map(columns).sum::<usize>().max(columns(&self.lacking[all]))
    }
}
