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

impl<A, O> Outcome<A, O> {
    /// That of an obstacle which `is_proof` or is not.
    pub(crate) fn refused(is_proof: bool, obstacle: O) -> Self {
        if is_proof { Self::Impossible(obstacle) } else { Self::Unknown(obstacle) }
    }

    /// The answer, or else the obstacle and whether that is a proof.
    pub(crate) fn answer(self) -> Result<A, (O, bool)> {
        match self {
            Self::Placed(answer) => Ok(answer),
            Self::Impossible(obstacle) => Err((obstacle, true)),
            Self::Unknown(obstacle) => Err((obstacle, false)),
        }
    }
}
