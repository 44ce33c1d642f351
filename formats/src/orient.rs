//! The orientation keywords that LEF and DEF share.

/// An orientation as LEF and DEF spell it.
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

    /// The keyword.
    pub fn name(self) -> &'static str {
        ["N", "W", "S", "E", "FS", "FW", "FN", "FE"][self as usize]
    }

    /// The transformation as GDS states it: whether to mirror in the x axis, then the degrees to turn anticlockwise.
    pub(crate) fn mirror_and_angle(self) -> (bool, u16) {
        (self as u16 >= 4, self as u16 % 4 * 90)
    }
}
