//! One short try at a mix, by any method, for the questions that try many mixes or many dies.

use std::ops::ControlFlow;

use super::best::{End, Goal, Manner, Terrain, Walk};
use super::layout::{Counts, Layout};
use super::published::Published;
use super::{Error, Method, Options, Problem};
use crate::Progress;
use crate::search::{Dice, Silent, go_on};

pub enum Packer<'a> {
    Walking(Terrain<'a>),
    Published(&'a Problem, Published<'a>),
}

impl<'a> Packer<'a> {
    pub fn new(problem: &'a Problem, options: &Options) -> Result<Self, Error> {
        let published = if options.method == Method::Best { None } else { Published::new(problem, options)? };
        Ok(match published {
            Some(published) => Self::Published(problem, published),
            None => Self::Walking(Terrain::new(problem)),
        })
    }

    /// Shows `visit` layouts on the way to a goal in which only the `fill` has a range, and gives the nearest.
    ///
    /// A walk goes from `start`, and ends once it has all that the goal takes.
    pub fn attempt(
        &self,
        (goal, fill): (&Goal, usize),
        mut start: Layout,
        (budget, mut dice): (u64, Dice),
        progress: &dyn Progress,
        mut visit: impl FnMut(&Layout, &Counts),
    ) -> End {
        match self {
            Self::Walking(terrain) => {
                start.trim(&goal.most, terrain.problem);
                let walk = Walk { goal, budget, manner: Manner::PACK };
                let look = |layout: &Layout, counts: &Counts| {
                    visit(layout, counts);
                    if *counts == goal.most { ControlFlow::Break(()) } else { go_on(progress) }
                };
                terrain.walk(start, walk, &mut dice, look)
            }
            Self::Published(problem, published) => {
                let added = goal.most[fill] - goal.least[fill];
                let (layouts, _) = published.solve(&goal.least, Some((fill, added.into())), &Silent(progress));
                layouts.iter().for_each(|layout| visit(layout, &layout.counts(problem)));
                End { layout: layouts.into_iter().next().unwrap_or_default(), worth: 0.0, work: budget }
            }
        }
    }

    /// A layout with the same counts that is no less neat.
    pub fn tidy(&self, layout: &Layout, (budget, mut dice): (u64, Dice), progress: &dyn Progress) -> Layout {
        let (Self::Walking(terrain), mut best) = (self, layout.clone()) else { return layout.clone() };
        let goal = &Goal::exactly(layout.counts(terrain.problem));
        let problem = terrain.problem;
        terrain.walk(layout.clone(), Walk { goal, budget, manner: Manner::TIDY }, &mut dice, |layout, counts| {
            if *counts == goal.most && layout.sprawl(problem) < best.sprawl(problem) {
                best = layout.clone();
            }
            go_on(progress)
        });
        best
    }
}
