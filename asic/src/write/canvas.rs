//! Draws a plan for the HTML report. Instances are merged into arrays, so that a page hardly grows with their number.

use std::collections::{HashMap, HashSet};

use itertools::Itertools;
use marquetry_base::{Orient, Rect, Size};
use marquetry_report::{Canvas, InstanceArray, OrientedCore, all_edges, point};

use super::picture::{describe, die_picture, tile};
use crate::model::{Array, Instance, Plan};

/// The distinct combinations of core, orientation and size on a canvas. The page's script calls them poses. A plan that
/// is only checked may give a core several sizes.
#[derive(Clone, Default)]
pub struct OrientedCores {
    all: Vec<(usize, Orient, Size)>,
    indices: HashMap<(usize, Orient, Size), usize>,
}

impl OrientedCores {
    /// The poses for the given `orients`, each the index of a core and an orientation.
    pub fn new(plan: &Plan, orients: impl Iterator<Item = (usize, Orient)>) -> Self {
        let mut poses = Self::default();
        for (core, orient) in orients {
            poses.index(core, orient, orient.size(plan.library.cores()[core].size));
        }
        poses
    }

    fn index(&mut self, core: usize, orient: Orient, size: Size) -> usize {
        *self.indices.entry((core, orient, size)).or_insert_with(|| {
            self.all.push((core, orient, size));
            self.all.len() - 1
        })
    }

    /// Converts `arrays` for the page. Their poses must have been given to [`new`](Self::new).
    pub fn place(&self, arrays: &[Array]) -> Vec<InstanceArray> {
        let placed = |&Array { core, orient, at, columns, rows }: &Array| {
            let pose = self.all.iter().position(|pose| (pose.0, pose.1) == (core, orient))?;
            Some(InstanceArray { pose, at, columns: columns.into(), rows: rows.into(), name: None })
        };
        arrays.iter().filter_map(placed).collect()
    }

    /// The canvas of a plan, with `more` arrays on it.
    pub fn canvas(mut self, plan: &Plan, caption: String, more: Vec<InstanceArray>) -> Canvas {
        let is_numbered = numbered(plan);
        let mut arrays = Vec::<InstanceArray>::new();
        for Instance { name, core, rect, orient, fixed, .. } in &plan.instances {
            let pose = self.index(*core, *orient, rect.size());
            let at = rect.location();
            let name = (*fixed || !is_numbered[*core]).then(|| (name.clone(), *fixed));
            let across = plan.pitch(*core, rect.size()).width;
            let goes_on = |last: &&mut InstanceArray| {
                (last.pose, last.at.y, last.at.x + last.columns * across) == (pose, at.y, at.x) && last.name.is_none()
            };
            match arrays.last_mut().filter(goes_on).filter(|_| name.is_none()) {
                Some(last) => last.columns += 1,
                None => arrays.push(InstanceArray { pose, at, columns: 1, rows: 1, name }),
            }
        }
        let poses = self.all.iter().map(|&(core, orient, size)| pose(plan, core, orient, size)).collect_vec();
        let mut picture = die_picture(plan, caption);
        // The script counts the instances, which change.
        picture.legend = plan.library.cores().iter().map(|core| describe(plan, core)).collect();
        let mut canvas = Canvas::from(picture);
        canvas.arrays = stacked(arrays, &poses).into_iter().chain(more).collect();
        canvas.poses = poses;
        canvas
    }
}

fn pose(plan: &Plan, core: usize, orient: Orient, size: Size) -> OrientedCore {
    let tile = tile(plan, &Instance::new("", core, Rect::from(size), orient));
    let [size, pitch] = [size, plan.pitch(core, size)].map(|size| [size.width, size.height]);
    OrientedCore {
        core: plan.library.cores()[core].name.clone(),
        colour: core,
        orient: orient.name(),
        size,
        pitch,
        pieces: all_edges(&tile.pieces),
        corner: tile.corner.map(point),
    }
}

/// For each core, whether its instances are numbered as the page's script would number them, so that the names can be
/// left out.
fn numbered(plan: &Plan) -> Vec<bool> {
    let (fixed, placed): (Vec<_>, Vec<_>) = plan.instances.iter().partition(|instance| instance.fixed);
    let taken: HashSet<_> = fixed.iter().map(|instance| instance.name.as_str()).collect();
    let mut names = plan.library.cores().iter().map(|core| core.instance_names(&taken)).collect_vec();
    let mut last = vec![None; names.len()];
    let mut is_numbered = vec![true; names.len()];
    for Instance { name, core, rect, .. } in placed {
        let at = Some((rect.bottom, rect.left));
        is_numbered[*core] &=
            std::mem::replace(&mut last[*core], at) < at && names[*core].next().as_ref() == Some(name);
    }
    is_numbered
}

/// Joins each row to the array that ends just below it.
fn stacked(rows: Vec<InstanceArray>, poses: &[OrientedCore]) -> Vec<InstanceArray> {
    let mut arrays = Vec::<InstanceArray>::new();
    let mut open = HashMap::new();
    for row @ InstanceArray { pose, at, columns, .. } in rows {
        let below = row.name.is_none().then(|| open.remove(&(pose, columns, at.x, at.y))).flatten();
        if row.name.is_none() {
            open.insert((pose, columns, at.x, at.y + poses[pose].pitch[1]), below.unwrap_or(arrays.len()));
        }
        match below {
            Some(below) => arrays[below].rows += 1,
            None => arrays.push(row),
        }
    }
    arrays
}

/// A plan as a page draws it. The plan need not be legal.
pub fn plan_canvas(plan: &Plan, caption: String) -> Canvas {
    OrientedCores::default().canvas(plan, caption, Vec::new())
}
