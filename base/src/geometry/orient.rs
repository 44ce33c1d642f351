//! The eight ways to lay a rectangle down.

use super::rect::{Point, Rect, Size};

impl From<Orient> for marquetry_formats::Orient {
    fn from(orient: Orient) -> Self {
        Self::ALL[orient as usize]
    }
}

/// An orientation, by its DEF name.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Orient {
    /// As drawn.
    #[default]
    N,
    /// Turned 90° anticlockwise.
    W,
    /// Turned 180°.
    S,
    /// Turned 270° anticlockwise.
    E,
    /// Mirrored in the x axis.
    FS,
    /// Mirrored in the x axis, then turned 90°.
    FW,
    /// Mirrored in the y axis.
    FN,
    /// Mirrored in the x axis, then turned 270°.
    FE,
}

impl Orient {
    /// All eight: the four turns, then the same four after mirroring in the x axis.
    pub const ALL: [Self; 8] = [Self::N, Self::W, Self::S, Self::E, Self::FS, Self::FW, Self::FN, Self::FE];

    /// The name in DEF.
    pub fn name(self) -> &'static str {
        ["N", "W", "S", "E", "FS", "FW", "FN", "FE"][self as usize]
    }

    /// The name in OpenROAD.
    pub fn openroad_name(self) -> &'static str {
        ["R0", "R90", "R180", "R270", "MX", "MXR90", "MY", "MYR90"][self as usize]
    }

    /// The orientation with that name in DEF or in OpenROAD, in any case.
    pub fn from_name(name: &str) -> Option<Self> {
        let name = name.to_uppercase();
        let matches = |orient: &Self| [orient.name(), orient.openroad_name()].contains(&name.as_str());
        Self::ALL.into_iter().find(matches)
    }

    fn is_mirrored(self) -> bool {
        self as usize >= 4
    }

    fn quarter_turns(self) -> usize {
        self as usize % 4
    }

    /// Whether it swaps width and height.
    pub fn is_turned(self) -> bool {
        self.quarter_turns() % 2 == 1
    }

    /// `first`, and then this.
    pub fn after(self, first: Self) -> Self {
        let earlier = if self.is_mirrored() { 4 - first.quarter_turns() } else { first.quarter_turns() };
        Self::ALL[usize::from(self.is_mirrored() != first.is_mirrored()) * 4 + (self.quarter_turns() + earlier) % 4]
    }

    /// The orientation that undoes this one.
    pub fn inverse(self) -> Self {
        if self.is_mirrored() { self } else { Self::ALL[(4 - self.quarter_turns()) % 4] }
    }

    /// Where a point goes when the plane is mirrored and turned about the origin.
    pub fn apply(self, point: Point) -> Point {
        let Point { x, y } = if self.is_mirrored() { Point::new(point.x, -point.y) } else { point };
        let (x, y) = [(x, y), (-y, x), (-x, -y), (y, -x)][self.quarter_turns()];
        Point::new(x, y)
    }

    /// Where a rectangle goes when the plane is mirrored and turned about the origin.
    pub fn apply_to_rect(self, rect: Rect) -> Rect {
        Rect::spanning(self.apply(rect.location()), self.apply(Point::new(rect.right, rect.top)))
    }

    /// The size of a block's box in this orientation.
    pub fn size(self, size: Size) -> Size {
        if self.is_turned() { size.turned() } else { size }
    }

    /// Where the corner (0, 0) of a block of `size` lies, from the lower-left corner of its placed box.
    pub fn origin(self, size: Size) -> Point {
        let turned = self.apply_to_rect(size.into());
        Point::new(-turned.left, -turned.bottom)
    }

    /// Where a point of a block of `size` lies, from the lower-left corner of its placed box.
    pub fn locate(self, point: Point, size: Size) -> Point {
        let origin = self.origin(size);
        let turned = self.apply(point);
        Point::new(origin.x + turned.x, origin.y + turned.y)
    }
}

impl From<marquetry_formats::Orient> for Orient {
    fn from(orient: marquetry_formats::Orient) -> Self {
        Self::ALL[orient as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_point_of_a_block_lands_where_def_puts_it() {
        let w = 100;
        let h = 40;
        let x = 7;
        let y = 3;
        let expected = [
            ("N", "R0", x, y),
            ("W", "R90", h - y, x),
            ("S", "R180", w - x, h - y),
            ("E", "R270", y, w - x),
            ("FS", "MX", x, h - y),
            ("FW", "MXR90", y, x),
            ("FN", "MY", w - x, y),
            ("FE", "myr90", h - y, w - x),
        ];
        for (name, alias, to_x, to_y) in expected {
            let orient = Orient::from_name(name).unwrap();
            assert_eq!(orient.locate(Point::new(x, y), Size::new(w, h)), Point::new(to_x, to_y), "{name}");
            assert_eq!((orient.name(), Orient::from_name(alias)), (name, Some(orient)));
        }
    }

    #[test]
    fn composing_equals_applying_in_turn() {
        let point = Point::new(7, 3);
        for (first, second) in Orient::ALL.into_iter().flat_map(|a| Orient::ALL.map(|b| (a, b))) {
            assert_eq!(second.after(first).apply(point), second.apply(first.apply(point)));
            assert_eq!(first.inverse().after(first), Orient::N);
        }
    }
}
