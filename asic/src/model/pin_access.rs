//! The space that wires need in front of pins. Lengths are DBU.

use marquetry_base::{Rect, Sides};

/// A side of a box, in the order of DEF's `HALO`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Side {
    Left,
    Bottom,
    Right,
    Top,
}

impl Side {
    pub const ALL: [Self; 4] = [Self::Left, Self::Bottom, Self::Right, Self::Top];

    pub fn opposite(self) -> Self {
        Self::ALL[(self as usize + 2) % 4]
    }

    /// The axis that runs along the side: 0 for x, and 1 for y.
    pub fn axis_along(self) -> usize {
        1 - self as usize % 2
    }

    /// This side of `rect`, as a rectangle with no depth.
    pub fn of(self, rect: Rect) -> Rect {
        match self {
            Self::Left => Rect { right: rect.left, ..rect },
            Self::Bottom => Rect { top: rect.bottom, ..rect },
            Self::Right => Rect { left: rect.right, ..rect },
            Self::Top => Rect { bottom: rect.top, ..rect },
        }
    }

    /// `rect`, made longer on this side.
    pub fn extend(self, rect: Rect, by: i64) -> Rect {
        Sides::from(Self::ALL.map(|side| if side == self { by } else { 0 })).around(rect)
    }

    /// The distance from this side of `rect` to an `other` beyond it, or 0 if they meet.
    pub fn gap(self, rect: Rect, other: Rect) -> i64 {
        let gaps = [rect.left - other.right, rect.bottom - other.top, other.left - rect.right, other.bottom - rect.top];
        gaps[self as usize].max(0)
    }
}

/// The tracks on which wires can leave a row of pins.
#[derive(Clone, Copy, Default)]
pub struct EscapeTracks {
    /// The finest pitch.
    pub pitch: i64,
    /// The width of a channel for each wire along it, with all layers of its direction in use.
    pub width_per_wire: f64,
}

impl EscapeTracks {
    /// The depth in which a wire can change its layer or turn. With less, a pin cannot be reached from its side.
    pub fn least_depth(self) -> i64 {
        2 * self.pitch
    }

    /// The depth that `pins` side by side need. Half of their wires turn each way, and find half of the tracks taken by
    /// power and other nets.
    pub fn depth(self, pins: usize) -> i64 {
        self.least_depth() + (pins as f64 * self.width_per_wire).ceil() as i64
    }
}

/// A signal pin at the edge of a macro, before rotation.
#[derive(Clone)]
pub struct EdgePin {
    pub name: String,
    pub side: Side,
    /// Its shape, extended to the [least depth](EscapeTracks::least_depth) beyond the macro.
    pub front: Rect,
}

/// An I/O pin whose wire a macro could block: some macro obstructs its layer, and its net does not just go to macros.
#[derive(Clone)]
pub struct IoPin {
    pub name: String,
    pub shape: Rect,
    /// The side of the pin that faces into the die.
    pub inward: Side,
    /// The index of its layer in [`SiteRules::layers`](super::SiteRules::layers).
    pub layer: usize,
}
