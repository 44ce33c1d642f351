//! A die with instances on it.

use std::sync::Arc;

use super::{Core, Library};
use crate::geometry::{Orient, Outline, Rect};

/// What a plan has to obey beyond the geometry of its die and cores.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rules {
    /// Space kept free around each instance, so that neighbours stand two halos apart. It may reach past the die.
    pub halo: i64,
    /// Whether the instances of each core must form one piece, joined where their halos share a stretch of edge.
    pub contiguous: bool,
}

impl Default for Rules {
    /// No halo, and contiguous.
    fn default() -> Self {
        Self { halo: 0, contiguous: true }
    }
}

/// One placed copy of a core.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Instance {
    /// Its name.
    pub name: String,
    /// The index of its core in the library.
    pub core: usize,
    /// Its box, after turning.
    pub rect: Rect,
    /// Its orientation.
    pub orient: Orient,
}

/// A floorplan. It need not be legal: [`check`](super::check()) says whether it is.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Plan {
    /// The cores, with the units and the manufacturing grid.
    pub library: Arc<Library>,
    /// The area that instances must stay in.
    pub die: Outline,
    /// What else they must obey.
    pub rules: Rules,
    /// The instances.
    pub instances: Vec<Instance>,
}

impl Plan {
    /// An empty die.
    pub fn new(library: Arc<Library>, die: Outline, rules: Rules) -> Self {
        Self { library, die, rules, instances: Vec::new() }
    }

    /// The core of an instance.
    ///
    /// # Panics
    ///
    /// If the instance's index is not that of a core in the library.
    pub fn core(&self, instance: &Instance) -> &Core {
        &self.library.cores()[instance.core]
    }

    /// How many instances each core of the library has.
    pub fn counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.library.cores().len()];
        for instance in &self.instances {
            counts[instance.core] += 1;
        }
        counts
    }
}
