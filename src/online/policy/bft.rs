//! The adjacency strategy of Wang, Wu, Nie and Qian, "BFT: A placement algorithm for non-rectangle task model in
//! reconfigurable computing system", as Zhou and others describe it: the longest contact with other tasks and with the
//! device's edges. It transforms no shape, but chooses among those that the task offers.

use std::cmp::Reverse;

use super::{Choice, Rule, Spot, bits};

pub struct Bft;

impl Rule for Bft {
    fn choose(&mut self, choice: &mut Choice<'_>) -> Option<Spot> {
        let space = choice.space;
        let row = choice.lattice.row();
        // The task's own notches are still free, so its blocks have no contact with one another.
        choice.least(|shape, spot| {
            let contact = shape.parts_at(spot).map(|(x, notches)| {
                let beside = |x: usize| notches.len() - bits::count(space.column(x), notches.clone());
                let is_free = |y: usize| bits::count(space.column(x), y..y + 1) > 0;
                let ends = [notches.start > 0 && is_free(notches.start - 1), is_free(notches.end)];
                beside(x.wrapping_sub(1)) + beside(x + 1) + row * ends.iter().filter(|&&is_free| !is_free).count()
            });
            Reverse(contact.sum::<usize>())
        })
    }
}
