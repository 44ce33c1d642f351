//! The plan of each layer of a sized mesh, checked and written as JSON.

use std::io::Write;

use marquetry_base::output::{Result, rounded};
use marquetry_base::{Area, Failure};
use serde::Serialize;

use super::CheckedMesh;
use crate::noc::check::check_plans;
use crate::noc::model::{LayerPlan, Network, Sizing};
use crate::noc::solver::draw;
use crate::write::CheckedPlan;

/// For each layer a plan and its tiles, which have passed their checks.
pub struct CheckedLayers(pub Vec<LayerPlan<CheckedPlan>>);

impl CheckedLayers {
    pub fn new(network: &Network, sizing: &Sizing, layer_plans: Vec<LayerPlan>) -> marquetry_base::Result<Self> {
        if let Some(fault) = check_plans(network, &sizing.mapping, &layer_plans) {
            return Err(Failure::bug(format!("the plan of a mesh failed its check: {fault}")));
        }
        layer_plans
            .into_iter()
            .map(|LayerPlan { plan, tiles }| Ok(LayerPlan { plan: CheckedPlan::new(plan)?, tiles }))
            .collect::<marquetry_base::Result<_>>()
            .map(Self)
    }

    /// Rounds a `mesh` to plans for a page. `None` if that fails, since a page can do without its picture.
    pub fn for_page(mesh: &CheckedMesh<'_>) -> Option<Self> {
        Self::new(mesh.network, mesh.sizing, draw(mesh.network, mesh.sizing)?).ok()
    }

    pub fn plan(&self, layer: usize) -> &CheckedPlan {
        &self.0[layer].plan
    }

    pub fn write_json(&self, layer: usize, out: &mut dyn Write) -> Result {
        #[derive(Serialize)]
        struct LayerMetrics {
            layer: usize,
            utilization: f64,
            tiles: Vec<Area>,
        }
        let LayerPlan { plan, tiles } = &self.0[layer];
        let utilization = rounded(plan.metrics().utilization);
        let tiles = tiles.iter().copied().map(Area::from).collect();
        plan.write_json(LayerMetrics { layer, utilization, tiles }, out)
    }
}
