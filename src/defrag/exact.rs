//! The exact search. It gives each piece a shape, columns and [`bays`](super::bays) such that no bay is overfull, and then has them
//! [`stacked`](super::stack). The columns in use depend on the first half alone, and most goals fail there.

use std::ops::Range;

use super::bays::{Bays, Berth};
use super::board::{Board, Goal, Verdict};
use super::floor::Spot;
use super::stack::stack;
use crate::search::Budget;

/// With more pieces to place than this the search is hopeless, and with more choices at all depths too large.
pub const MOST_PIECES: usize = 120;
const MOST_CHOICES: usize = 2_000_000;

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
    berth: u32,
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
    bays: Bays<'a>,
    berths: Vec<Berth>,
    sorts: Vec<Sort>,
    /// Whether a layout stays one when left and right are exchanged.
    is_symmetric: bool,
    /// For each bay, its free rows. For each column, how many things use it, and the unused ones before it.
    free: Vec<usize>,
    users: Vec<u32>,
    unused: Vec<usize>,
    /// The pieces that have berths, and those.
    pieces: Vec<usize>,
    taken: Vec<Berth>,
    /// Those of every depth in turn.
    domains: Vec<Domain>,
    choices: Vec<Choice>,
    /// For each bay, the pieces that may still go there.
    heights: Vec<Heights>,
    /// For each group of columns and for all: the area still to place, and the most that an unused column holds.
    lacking: Vec<(usize, usize)>,
}

#[derive(Clone, Copy)]
struct Heights {
    /// Bit n is set if some add up to n.
    sums: u128,
    total: usize,
    /// The sort and the shape that were added last.
    last: (usize, usize),
}

impl Heights {
    const NONE: Self = Self { sums: 1, total: 0, last: (usize::MAX, 0) };

    /// The most of so many rows that they can fill.
    fn fill(&self, rows: usize) -> usize {
        if rows < 128 { rows - (self.sums << (127 - rows)).leading_zeros() as usize } else { rows.min(self.total) }
    }
}

enum Step {
    Found(Vec<Spot>),
    /// So many of the first berths are enough to fail.
    Failed(usize),
    Spent,
}

/// As [`decide`]. If the board `is_symmetric`, mirror images are left out.
pub fn run(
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
    let bays = Bays::new(board, pins.iter().flatten().copied().chain([wall]));
    let mut users: Vec<_> = board.is_held.iter().map(|&is_held| u32::from(is_held)).collect();
    pins.iter().flatten().for_each(|pin| users[pin.columns()].fill(1));
    let mut search = Search {
        board,
        goal,
        free: bays.all.iter().map(|bay| bay.rows).collect(),
        heights: vec![Heights::NONE; bays.all.len()],
        bays,
        berths: Vec::new(),
        sorts: Vec::new(),
        is_symmetric,
        users,
        pieces: Vec::new(),
        taken: Vec::new(),
        domains: Vec::new(),
        choices: Vec::new(),
        unused: vec![0; board.width + 1],

        lacking: vec![(0, 0); board.groups.iter().max().map_or(0, |last| last + 1) + 1],
    };
    loose.sort_by_key(|&piece| &board.pieces[piece].shapes);
    loose.chunk_by(|&a, &b| board.pieces[a].shapes == board.pieces[b].shapes).for_each(|alike| search.add_sort(alike));
    if search.choices.len() * loose.len() > MOST_CHOICES || !budget.spend(search.choices.len() * 40) {
        return Verdict::Unknown;
    }
    match search.descend(0..search.domains.len(), budget) {
        Step::Found(found) => {
            let mut spots = pins.to_vec();
            search.pieces.iter().zip(found).for_each(|(&piece, spot)| spots[piece] = Some(spot));
            Verdict::Found(spots.into_iter().flatten().collect())
        }
        Step::Failed(_) => Verdict::Impossible,
        Step::Spent => Verdict::Unknown,
    }
}

impl Search<'_> {
    fn add_sort(&mut self, pieces: &[usize]) {
        let board = self.board;
        let piece = &self.board.pieces[pieces[0]];
        let first = self.choices.len();
        self.bays.find_berths(&piece.shapes, &mut self.berths);
        self.choices.extend((first..self.berths.len()).map(|berth| Choice { berth: berth as u32, is_refuted: false }));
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

    fn berth(&self, choice: usize) -> Berth {
        self.berths[self.choices[choice].berth as usize]
    }

    fn occupy(&mut self, berth: &Berth, sign: isize) {
        let rows = sign * berth.spot.height as isize;
        self.bays.of(berth).for_each(|bay| self.free[bay] = self.free[bay].wrapping_add_signed(-rows));
        self.users[berth.spot.columns()].iter_mut().for_each(|users| *users = users.wrapping_add_signed(sign as i32));
    }

    fn descend(&mut self, inherited: Range<usize>, budget: &mut Budget<'_>) -> Step {
        let domains = self.domains.len();
        let choices = self.choices.len();
        let mut work = 60 + 8 * self.board.width;
        let is_viable = self.narrow(inherited, &mut work);
        let step = if !budget.spend(work) {
            Step::Spent
        } else if !is_viable {
            Step::Failed(self.taken.len())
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
            ((choices.len() - 1) << 30) / self.sorts[sort].area.pow(2)
        };
        let chosen = domains.clone().min_by_key(|&at| urgency(at)).unwrap_or(domains.start);
        let Domain { sort, count, choices } = self.domains[chosen].clone();
        let depth = self.taken.len();
        let key = |choice: usize| {
            let spot = self.berth(choice).spot;
            let opened = self.unused[spot.right()] - self.unused[spot.x];
            let is_mirrored = self.is_symmetric && depth == 0 && spot.x + spot.right() > self.board.width;
            (!is_mirrored).then(|| (opened, spot.x.min(self.board.width - spot.right()), choice))
        };
        let mut order: smallvec::SmallVec<[_; 16]> = choices.filter_map(key).collect();
        order.sort_unstable();
        self.domains[chosen].count -= 1;
        for (.., choice) in order {
            let berth = self.berth(choice);
            self.pieces.push(self.sorts[sort].pieces[count - 1]);
            self.taken.push(berth);
            self.occupy(&berth, 1);
            let step = self.descend(domains.clone(), budget);
            let Step::Failed(enough) = step else { return step };
            self.occupy(&berth, -1);
            self.pieces.pop();
            self.taken.pop();
            if enough <= depth {
                return Step::Failed(enough);
            }
            self.choices[choice].is_refuted = true;
        }
        Step::Failed(depth)
    }

    /// If the pieces cannot be stacked, this finds how few of the first of them cannot.
    fn stack(&mut self, budget: &mut Budget<'_>) -> Step {
        for count in (0..=self.taken.len()).rev() {
            match stack(&self.bays, &self.taken[..count], budget) {
                Verdict::Found(spots) if count == self.taken.len() => return Step::Found(spots),
                Verdict::Found(_) => return Step::Failed(count + 1),
                Verdict::Impossible => {}
                Verdict::Unknown => break,
            }
        }
        Step::Spent
    }

    /// Adds the domains that are left of the `inherited`, and gives whether the goal may still be met.
    fn narrow(&mut self, inherited: Range<usize>, work: &mut usize) -> bool {
        let width = self.board.width;
        let run = self.goal.run;
        (0..width).for_each(|x| self.unused[x + 1] = self.unused[x] + usize::from(self.users[x] == 0));
        let mut runs = (0..=width - run).filter(|&x| self.unused[x + run] - self.unused[x] == run);
        let (Some(spare), Some(first_run)) = ((self.goal.columns + self.unused[width]).checked_sub(width), runs.next())
        else {
            return false;
        };
        let last_run = runs.next_back().unwrap_or(first_run);
        self.heights.fill(Heights::NONE);
        self.lacking.fill((0, 0));
        for at in inherited {
            let Domain { sort, count, choices } = self.domains[at].clone();
            let first = self.choices.len();
            for choice in choices.filter(|_| count > 0) {
                let berth @ Berth { spot, .. } = self.berth(choice);
                *work += 8 + spot.width;
                if self.choices[choice].is_refuted
                    || self.unused[spot.right()] - self.unused[spot.x] > spare
                    || spot.x < first_run + run && spot.right() > last_run
                    || self.bays.of(&berth).any(|bay| self.free[bay] < spot.height)
                {
                    continue;
                }
                self.choices.push(self.choices[choice]);
                for bay in self.bays.of(&berth) {
                    let Heights { sums, total, last } = &mut self.heights[bay];
                    if std::mem::replace(last, (sort, spot.shape)) != *last {
                        (0..count).for_each(|_| *sums |= sums.unbounded_shl(spot.height as u32));
                        *total += count * spot.height;
                    }
                }
                *work += (1 + count) * spot.width;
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
        let mut fills = self.heights.iter().zip(&self.free).map(|(heights, &free)| heights.fill(free));
        for bays in self.bays.all.chunk_by(|a, b| a.x == b.x) {
            let x = bays[0].x;
            let fill = fills.by_ref().take(bays.len()).sum::<usize>();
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
