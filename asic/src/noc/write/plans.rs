//! The plans of a sized mesh.

use std::io::Write;

use marquetry_base::failure::{self, Failure};
use marquetry_base::geometry::Rect;
use marquetry_base::output::{Result, rounded};
use marquetry_base::schema::Area;
use serde::Serialize;

use super::CheckedMesh;
use crate::noc::check::check_tiers;
use crate::noc::model::Tier;
use crate::noc::solver::draw;
use crate::write::CheckedPlan;

/// For each layer a plan and its tiles, which have passed their checks.
pub struct LayerPlans(pub(super) Vec<(CheckedPlan, Vec<Rect>)>);

impl LayerPlans {
    pub fn new(mesh: &CheckedMesh<'_>, tiers: Vec<Tier>) -> failure::Result<Self> {
        if let Some(fault) = check_tiers(mesh.network, &mesh.sizing.mapping, &tiers) {
            return Err(Failure::bug(format!("the plan of a mesh failed its check: {fault}")));
        }
        tiers
            .into_iter()
            .map(|Tier { plan, tiles }| Ok((CheckedPlan::new(plan)?, tiles)))
            .collect::<failure::Result<_>>()
            .map(Self)
    }

    /// Rounds a `mesh` to plans for a page. `None` if that fails, since a page can do without its picture.
    pub fn for_page(mesh: &CheckedMesh<'_>) -> Option<Self> {
        Self::new(mesh, draw(mesh.network, mesh.sizing)?).ok()
    }

    pub fn plan(&self, layer: usize) -> &CheckedPlan {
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
