//! The last stage of the search: anneals single instances in a sequence pair, which reaches floorplans that shelves
//! cannot represent.

use marquetry_base::{AnnealState, Rng};

use super::bbox::{Bbox, EMPTY_BBOX, ProductSet, bits, union};
use super::cut::{Placement, ToPlacement};
use super::instances::Instances;
use super::sequence_pair::SequencePair;
use super::shelves::Shelves;

#[derive(Clone)]
pub struct PairSearch<'a> {
    instances: Instances<'a>,
    pair: SequencePair,
    /// The footprints and the regions, before and after the current move.
    bboxes: [Vec<Bbox>; 2],
    regions: [Vec<Bbox>; 2],
    work: u64,
}

impl<'a> PairSearch<'a> {
    /// Starts from the floorplan of `shelves`, which packing may tighten.
    pub fn new(mut shelves: Shelves<'a>) -> Self {
        shelves.compute_bboxes();
        let bboxes = &shelves.bboxes;
        let axis = shelves.axis;
        let rows = || shelves.order.iter().map(|&shelf| &shelves.all[shelf].items);
        let columns = rows().rev().flat_map(|items| items.chunk_by(|&a, &b| bboxes[a][axis] == bboxes[b][axis]));
        let mut downwards: Vec<_> = columns.flat_map(|column| column.iter().rev().copied()).collect();
        if axis == 1 {
            downwards.reverse();
        }
        let pair = SequencePair::new([downwards, rows().flatten().copied().collect()]);
        let regions = [(); 2].map(|()| vec![EMPTY_BBOX; shelves.instances.model.products.len()]);
        Self { instances: shelves.instances, pair, bboxes: [shelves.bboxes.clone(), shelves.bboxes], regions, work: 0 }
    }

    /// The instance nearest to `instance` among a few random others.
    fn near(&self, instance: usize, rng: &mut Rng) -> usize {
        let bboxes = &self.bboxes[0];
        let tries = 1 + rng.below(8);
        let distance =
            |other: &usize| (0..4).map(|side| (bboxes[*other][side] - bboxes[instance][side]).abs()).sum::<f64>();
        let others = (0..tries).map(|_| rng.below(bboxes.len())).filter(|&other| other != instance);
        others.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(instance)
    }

    /// The products in `among` whose regions contain `bbox`.
    fn containing(regions: &[Bbox], bbox: Bbox, among: ProductSet) -> ProductSet {
        bits(among).map(|product| ProductSet::from(union(regions[product], bbox) == regions[product]) << product).sum()
    }

    /// The products whose regions do not contain `other` replace `instance` by a spare, if they have one.
    fn release(&mut self, [instance, other]: [usize; 2], rng: &mut Rng) {
        let bboxes = &self.bboxes[0];
        let regions = &self.regions[0];
        let leaving = !Self::containing(regions, bboxes[other], self.instances.users[instance]);
        self.instances.reassign(instance, leaving, |at, among| Self::containing(regions, bboxes[at], among), rng);
        self.work += 4 * regions.len() as u64;
    }

    fn rearrange(&mut self, instance: usize, rng: &mut Rng) -> bool {
        let pair @ [_, other] = [instance, self.near(instance, rng)];
        match rng.below(20) {
            0..2 => return self.instances.turn(instance),
            2 => return self.instances.change_aspect(self.instances.block(instance), 0.5 * rng.fraction(), rng),
            _ if other == instance => return false,
            3..5 => self.pair.swap(rng.below(2), pair),
            5..8 => self.pair.put(rng.below(2), pair, rng.chance(0.5)),
            8..13 => {
                (0..2).for_each(|sequence| self.pair.put(sequence, pair, rng.chance(0.5)));
                self.release(pair, rng);
                let _ = rng.chance(0.3) && self.instances.turn(instance);
            }
            _ => {
                (0..2).for_each(|sequence| self.pair.swap(sequence, pair));
                let lies_flat =
                    |instances: &Instances<'_>, at: usize| instances.footprint(at)[0] > instances.footprint(at)[1];
                if lies_flat(&self.instances, instance) != lies_flat(&self.instances, other) && rng.chance(0.7) {
                    pair.into_iter().for_each(|instance| _ = self.instances.turn(instance));
                }
                [pair, [other, instance]].into_iter().for_each(|pair| self.release(pair, rng));
            }
        }
        true
    }

    /// Moves one side of a product's region in, if the region has spares for the instances that lie along that side.
    fn shrink_region(&mut self, rng: &mut Rng) -> bool {
        let bboxes = &self.bboxes[0];
        let product = rng.below(self.regions[0].len());
        let side = rng.below(4);
        let mut region = self.regions[0][product];
        let bit = 1 << product;
        let last = (0..bboxes.len())
            .filter(|&at| self.instances.users[at] & bit != 0)
            .map(|at| bboxes[at][side])
            .fold(f64::MIN, f64::max);
        region[side] = last - 1.0;
        if rng.chance(0.5) {
            let wider = (side + 1 + rng.below(3)) % 4;
            region[wider] = region[wider].max(bboxes[rng.below(bboxes.len())][wider]);
        }
        self.work += 2 * bboxes.len() as u64;
        let containing = |at, among| if among != 0 && union(region, bboxes[at]) == region { among } else { 0 };
        (0..bboxes.len()).all(|at| bboxes[at][side] < last || self.instances.reassign(at, bit, containing, rng) == 0)
    }

    fn swap_users(&mut self, instance: usize, rng: &mut Rng) -> bool {
        let other = self.instances.random_of_same_block(instance, rng);
        let products =
            if rng.chance(0.5) { 1 << rng.below(self.regions[0].len()) } else { self.instances.users[instance] };
        self.instances.swap_users([instance, other], products)
    }

    fn cost(&mut self, is_moved: bool, ceiling: f64) -> f64 {
        let [old, bboxes] = &mut self.bboxes;
        let regions = &mut self.regions[1];
        let model = self.instances.model;
        if is_moved {
            self.work += self.pair.pack(&self.instances, bboxes)
        } else {
            bboxes.clone_from(old)
        }
        regions.fill(EMPTY_BBOX);
        let mut master = EMPTY_BBOX;
        for (&bbox, &users) in bboxes.iter().zip(&self.instances.users) {
            bits(users).for_each(|product| regions[product] = union(regions[product], bbox));
            master = union(master, bbox);
        }
        self.work += (bboxes.len() * (regions.len() / 2 + 4) + 30) as u64;
        let cost = model.area_cost(regions, master);
        let (more, work) =
            if cost <= ceiling { model.location_cost(bboxes, &self.instances.users, regions) } else { (0.0, 0) };
        self.work += work;
        cost + more
    }
}

impl AnnealState for PairSearch<'_> {
    fn step(&mut self, ceiling: f64, rng: &mut Rng) -> Option<f64> {
        let instance = rng.below(self.bboxes[0].len());
        self.work += 20;
        match rng.below(10) {
            0 => self.swap_users(instance, rng).then(|| self.cost(false, ceiling)),
            1 | 2 => self.shrink_region(rng).then(|| self.cost(false, ceiling)),
            _ => self.rearrange(instance, rng).then(|| self.cost(true, ceiling)),
        }
    }

    fn end_move(&mut self, keep: bool) {
        self.instances.end_move(keep);
        self.pair.end_move(keep);
        if keep {
            self.bboxes.reverse();
            self.regions.reverse();
        }
    }

    fn begin(&mut self, _: u64, _: f64) -> f64 {
        let cost = self.cost(true, f64::INFINITY);
        self.end_move(true);
        cost
    }

    fn work(&mut self) -> u64 {
        std::mem::take(&mut self.work)
    }
}

impl ToPlacement for PairSearch<'_> {
    fn placement(&mut self) -> Placement {
        self.instances.placement(&self.bboxes[0])
    }
}
