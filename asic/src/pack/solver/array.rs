//! Converts between a [`Layout`], which is internal to the packer, and the [`Array`]s that files and commands use.

use super::layout::Layout;
use super::placed_array::PlacedArray;
use super::problem::Problem;
use crate::model::{Array, Plan};
use crate::pack::model::{Error, MOST_INSTANCES};

impl Layout {
    pub fn arrays(&self, problem: &Problem) -> Vec<Array> {
        let export = |placed @ &PlacedArray { rect, columns, rows, .. }: &PlacedArray| Array {
            core: placed.core(),
            orient: placed.pose(problem).orient,
            at: rect.location(),
            columns,
            rows,
        };
        self.arrays.iter().map(export).collect()
    }

    /// The layout of `arrays`. Fails unless they make a legal plan.
    pub fn of_arrays(problem: &Problem, arrays: &[Array]) -> Result<Self, Error> {
        let count = |array: &Array| u64::from(array.columns) * u64::from(array.rows);
        let instances = arrays.iter().map(count).fold(0, u64::saturating_add);
        if instances > MOST_INSTANCES {
            return Err(Error::TooManyInstances(instances));
        }
        let place = |array @ &Array { core, orient, at, columns, rows }| {
            let name = &problem.cores().get(core).filter(|_| count(array) > 0).ok_or(Error::Mismatch)?.name;
            let pose =
                problem.poses(core).iter().find(|pose| pose.orient == orient).ok_or_else(|| {
                    Error::Start(format!("`{name}` is not packed in the orientation {}", orient.name()))
                })?;
            Ok(PlacedArray::new(pose, at, columns, rows))
        };
        arrays.iter().map(place).collect::<Result<Self, _>>()?.if_legal(problem)
    }
}

/// The plan that has exactly these arrays. No search is run.
pub fn arrange(problem: &Problem, arrays: &[Array]) -> Result<Plan, Error> {
    Ok(Layout::of_arrays(problem, arrays)?.plan(problem))
}
