//! After Marconi, Lu, Bertels and Gaydadjiev, "A novel fast online placement algorithm on 2D partially reconfigurable
//! devices", as Zhou and others describe it: small tasks go to the lower left corner, medium ones to the lower right,
//! large ones to the upper right and very large ones to the upper left.
//!
//! They give neither the classes nor the short list of candidates. Here the classes part at 1/2, 1 and 3/2 of the mean
//! area so far, and every free place is a candidate, so that no task is turned away while there is room.

use std::ops::ControlFlow;

use super::{Best, Choice, Lattice, Rule, Shape, Spot, Stay, bits};

#[derive(Default)]
pub struct QuadCorner {
    tasks: u64,
    area: u64,
}

impl Rule for QuadCorner {
    fn choose(&mut self, choice: &mut Choice<'_>) -> Option<Spot> {
        let lattice = choice.lattice;
        let mut best = Best::default();
        choice.each_column(|shape, lowest, notches| {
            let class = (2 * shape.area() as u64 * self.tasks).checked_div(self.area).unwrap_or(0);
            let across = if matches!(class, 1 | 2) { lattice.width - lowest.x - shape.width } else { lowest.x };
            let y = bits::last(notches).filter(|_| class >= 2).unwrap_or(lowest.y);
            let up = if class >= 2 { lattice.height - y - shape.height } else { y };
            best.offer(across * lattice.row() + up, Spot { y, ..lowest });
            ControlFlow::Continue(())
        });
        best.spot()
    }

    fn enter(&mut self, _: &Lattice, shape: &Shape, _: Spot, _: Stay) {
        self.tasks += 1;
        self.area += shape.area() as u64;
    }
}
