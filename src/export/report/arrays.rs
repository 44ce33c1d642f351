//! The instances of a plan as arrays, so that the size of a page hardly grows with their number.

use std::collections::{HashMap, HashSet};

use serde::ser::SerializeSeq;
use serde::{Serialize, Serializer};

use super::scene::{Scene, Sides, all_sides, point};
use crate::export::plan_picture::{describe, floor_picture, tile};
use crate::floorplan::Array;
use crate::floorplan::{Instance, Plan};
use crate::geometry::{Orient, Point, Rect, Size};

/// A core in one orientation, at (0, 0).
#[derive(Serialize)]
pub struct Pose {
    core: String,
    colour: usize,
    orient: &'static str,
    size: [i64; 2],
    pitch: [i64; 2],
    pieces: Vec<Sides>,
    corner: Option<[i64; 2]>,
}

/// It is written as a list. Instances with no name are numbered row by row, as the packer does it.
pub struct Placed {
    pose: usize,
    at: Point,
    columns: i64,
    rows: i64,
    /// That of a single instance, and whether it is fixed.
    name: Option<(String, bool)>,
}

impl Serialize for Placed {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut list = serializer.serialize_seq(None)?;
        let numbers = [self.pose as i64, self.at.x, self.at.y, self.columns, self.rows];
        numbers.iter().try_for_each(|number| list.serialize_element(number))?;
        if let Some((name, is_fixed)) = &self.name {
            list.serialize_element(name)?;
            list.serialize_element(&u8::from(*is_fixed))?;
        }
        list.end()
    }
}

/// The poses of a scene. A plan that is only checked may give a core several sizes.
#[derive(Clone, Default)]
pub struct Poses {
    all: Vec<(usize, Orient, Size)>,
    indices: HashMap<(usize, usize, i64, i64), usize>,
}

impl Poses {
    /// Those that the cores of a plan have in these orientations.
    pub fn new(plan: &Plan, orients: impl Iterator<Item = (usize, Orient)>) -> Self {
        let mut poses = Self::default();
        for (core, orient) in orients {
            poses.index(core, orient, orient.size(plan.library.cores()[core].size));
        }
        poses
    }

    fn index(&mut self, core: usize, orient: Orient, size: Size) -> usize {
        *self.indices.entry((core, orient as usize, size.width, size.height)).or_insert_with(|| {
            self.all.push((core, orient, size));
            self.all.len() - 1
        })
    }

    /// Arrays in the poses that this was [made](Self::new) with.
    pub fn place(&self, arrays: &[Array]) -> Vec<Placed> {
        let placed = |&Array { core, orient, at, columns, rows }: &Array| {
            let pose = self.all.iter().position(|pose| (pose.0, pose.1) == (core, orient))?;
            Some(Placed { pose, at, columns: columns.into(), rows: rows.into(), name: None })
        };
        arrays.iter().filter_map(placed).collect()
    }

    /// A plan, with `more` arrays on it.
    pub fn scene(mut self, plan: &Plan, caption: String, more: Vec<Placed>) -> Scene {
        let is_numbered = numbered(plan);
        let mut arrays = Vec::<Placed>::new();
        for Instance { name, core, rect, orient, fixed, .. } in &plan.instances {
            let pose = self.index(*core, *orient, rect.size());
            let at = rect.location();
            let name = (*fixed || !is_numbered[*core]).then(|| (name.clone(), *fixed));
            let across = plan.pitch(*core, rect.size()).width;
            let goes_on = |last: &&mut Placed| {
                (last.pose, last.at.y, last.at.x + last.columns * across) == (pose, at.y, at.x) && last.name.is_none()
            };
            match arrays.last_mut().filter(goes_on).filter(|_| name.is_none()) {
                Some(last) => last.columns += 1,
                None => arrays.push(Placed { pose, at, columns: 1, rows: 1, name }),
            }
        }
        let poses: Vec<_> = self.all.iter().map(|&(core, orient, size)| pose(plan, core, orient, size)).collect();
        let mut picture = floor_picture(plan, caption);
        // The script counts the instances, which change.
        picture.legend = plan.library.cores().iter().map(|core| describe(plan, core)).collect();
        let mut scene = Scene::from(picture);
        scene.arrays = stacked(arrays, &poses).into_iter().chain(more).collect();
        scene.poses = poses;
        scene
    }
}

impl Scene {
    /// The plan need not be legal.
    pub fn of_plan(plan: &Plan, caption: String) -> Self {
        Poses::default().scene(plan, caption, Vec::new())
    }
}

fn pose(plan: &Plan, core: usize, orient: Orient, size: Size) -> Pose {
    let tile = tile(plan, &Instance::new("", core, Rect::from(size), orient));
    let [size, pitch] = [size, plan.pitch(core, size)].map(|size| [size.width, size.height]);
    Pose {
        core: plan.library.cores()[core].name.clone(),
        colour: core,
        orient: orient.name(),
        size,
        pitch,
        pieces: all_sides(&tile.pieces),
        corner: tile.corner.map(point),
    }
}

/// For each core, whether the script would give its instances the names that they have.
fn numbered(plan: &Plan) -> Vec<bool> {
    let (fixed, placed): (Vec<_>, Vec<_>) = plan.instances.iter().partition(|instance| instance.fixed);
    let taken: HashSet<_> = fixed.iter().map(|instance| instance.name.as_str()).collect();
    let mut names: Vec<_> = plan.library.cores().iter().map(|core| core.instance_names(&taken)).collect();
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
fn stacked(rows: Vec<Placed>, poses: &[Pose]) -> Vec<Placed> {
    let mut arrays = Vec::<Placed>::new();
    let mut open = HashMap::new();
    for row @ Placed { pose, at, columns, .. } in rows {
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
