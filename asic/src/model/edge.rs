//! The rule for a core that is bound to the edge of its die, as a PHY is.

use marquetry_base::{Outline, Rect, Sides, Size};

use super::plan::{Instance, Plan};

impl Plan {
    /// How far the box of a core may lie from the edge, across and up. `None` if the core may lie anywhere.
    ///
    /// The halo and the margin do not count towards the distance that the user states, nor does the rounding of the
    /// instance and of the die to the grid.
    pub(crate) fn edge_reach(&self, core: usize) -> Option<Size> {
        let reach = self.library.cores()[core].edge? + self.halo(core) + self.rules.margin;
        let step = self.step();
        Some(Size::new(reach + 2 * (step.width - 1), reach + 2 * (step.height - 1)))
    }

    /// Whether an instance is as near to the edge of a `die` as its core has to be.
    pub(crate) fn is_on_edge(&self, instance: &Instance, die: &Outline) -> bool {
        let is_covered = |sides: [i64; 4]| -> bool {
            let stretched: Rect = Sides::from(sides).around(instance.rect);
            die.covers(stretched)
        };
        self.edge_reach(instance.core).is_none_or(|Size { width, height }| {
            !is_covered([width + 1, 0, width + 1, 0]) || !is_covered([0, height + 1, 0, height + 1])
        })
    }

    /// Whether the instances of a core must form one piece. Those on the edge may lie on any of its sides.
    pub(crate) fn is_contiguous(&self, core: usize) -> bool {
        self.rules.contiguous && self.library.cores()[core].edge.is_none()
    }
}
