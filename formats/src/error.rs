//! The errors of the readers and the writers.

/// A fault in a file, with its byte offset.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("byte {offset}: {fault}")]
pub struct Error {
    /// Bytes from the start of the input.
    pub offset: usize,
    /// What is wrong there.
    pub fault: Fault,
}

/// Why a file cannot be read.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// The input ends too early.
    #[error("the file is cut off: it ends {0}")]
    CutOff(String),
    /// The input is another kind of file.
    #[error("this is not {wanted}: {reason}")]
    WrongFormat {
        /// The kind of file that was asked for.
        wanted: &'static str,
        /// What shows that it is something else.
        reason: &'static str,
    },
    /// The grammar does not allow what stands here.
    #[error("expected {expected}, found {found}")]
    Expected {
        /// What the grammar allows.
        expected: String,
        /// What stands there.
        found: String,
    },
    /// Something required is left out.
    #[error("{owner} has no {part}")]
    Missing {
        /// The incomplete construct.
        owner: String,
        /// What it lacks.
        part: &'static str,
    },
    /// A name is used that nothing before it defines.
    #[error("there is no {kind} `{name}`")]
    Undefined {
        /// What it should be the name of.
        kind: &'static str,
        /// The name.
        name: String,
    },
    /// Anything else that a format forbids, or that is not supported, as a sentence.
    #[error("{0}")]
    Invalid(String),
    /// A GDS library defines one cell name in two ways.
    #[error("cell `{0}` is defined twice, with different contents")]
    DefinedTwice(String),
    /// A GDS cell contains itself. Holds the chain of references, which ends where it starts.
    #[error("cell `{}` refers to itself: {}", .0[0], .0.join(" -> "))]
    Cycle(Vec<String>),
}

impl Fault {
    pub(crate) fn at(self, offset: usize) -> Error {
        Error { offset, fault: self }
    }

    pub(crate) fn expected(expected: impl Into<String>, found: impl Into<String>) -> Self {
        Self::Expected { expected: expected.into(), found: found.into() }
    }
}

/// Why a file cannot be written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WriteError {
    /// The destination failed.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// A name would not read back as that name.
    #[error("{name:?} cannot be a name in {format}, which allows {rule}")]
    Name {
        /// The name.
        name: String,
        /// The format being written.
        format: &'static str,
        /// The names that the format has room for.
        rule: &'static str,
    },
    /// A GDS library lacks a cell that is to be copied from it.
    #[error("there is no cell `{0}` to copy")]
    NoSuchCell(String),
    /// A GDS cell contains itself once the libraries are joined.
    #[error("cell `{0}` refers to itself by way of another file")]
    Cycle(String),
    /// A GDS library's database unit has no exact common divisor with other lengths.
    #[error("a database unit of {microns} um cannot be merged exactly")]
    InexactUnit {
        /// The library's place among the inputs.
        library: usize,
        /// Its unit.
        microns: f64,
    },
    /// A coordinate does not fit the 32 bits of GDS.
    #[error(
        "an exact merge needs a database unit of {unit} um, at which cell `{cell}` overflows the 32-bit coordinates of GDS"
    )]
    Overflow {
        /// The cell that holds the coordinate.
        cell: String,
        /// The database unit of the output.
        unit: crate::Length,
    },
}
