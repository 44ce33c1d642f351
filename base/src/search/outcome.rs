//! How a search ends.

/// An answer `A`, a proof `P` that there is none, or what is known `U` of why none was found.
#[derive(Debug, Clone)]
pub enum Outcome<A, P, U = P> {
    /// There is an answer.
    Placed(A),
    /// It is proved that there is none.
    Impossible(P),
    /// None was found, though one may exist.
    Unknown(U),
}

impl<A, N> Outcome<A, N> {
    /// No answer, for a `reason` that `is_proved` or is not.
    pub fn refused(is_proved: bool, reason: N) -> Self {
        if is_proved { Self::Impossible(reason) } else { Self::Unknown(reason) }
    }

    /// The answer, or else the reason why there is none and whether that is proved.
    pub fn answer(self) -> Result<A, (N, bool)> {
        match self {
            Self::Placed(answer) => Ok(answer),
            Self::Impossible(reason) => Err((reason, true)),
            Self::Unknown(reason) => Err((reason, false)),
        }
    }
}
