//! The plans of a sized mesh.

use std::io::Write;

use serde::Serialize;

use super::CheckedMesh;
use crate::export::{Checked, Result, rounded};
use crate::failure::{self, Failure};
use crate::floorplan::{Tier, check_tiers};
use crate::geometry::Rect;
use crate::schema::Area;

/// For each layer a plan and its tiles, which have passed their checks.
pub struct Floors(pub(super) Vec<(Checked, Vec<Rect>)>);

impl Floors {
    pub fn new(mesh: &CheckedMesh<'_>, tiers: Vec<Tier>) -> failure::Result<Self> {
        if let Some(fault) = check_tiers(mesh.network, &mesh.sizing.mapping, &tiers) {
            return Err(Failure::bug(format!("the plan of a mesh failed its check: {fault}")));
        }
        tiers
            .into_iter()
            .map(|Tier { plan, tiles }| Ok((Checked::new(plan)?, tiles)))
            .collect::<failure::Result<_>>()
            .map(Self)
    }

    pub fn plan(&self, layer: usize) -> &Checked {
        &self.0[layer].0
    }

    pub fn write_json(&self, layer: usize, out: &mut dyn Write) -> Result {
        #[derive(Serialize)]
        struct Metrics {
            layer: usize,
            utilization: f64,
            tiles: Vec<Area>,
        }
        let (plan, tiles) = &self.0[layer];
        let utilization = rounded(plan.metrics().utilization);
        let tiles = tiles.iter().copied().map(Area::from).collect();
        plan.write_json(Metrics { layer, utilization, tiles }, out)
    }
}
