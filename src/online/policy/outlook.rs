//! How soon each place for a typical task is free.

use std::ops::Range;

use super::{Lattice, Shape, Space, Spot, bits};

/// After so many half-lives, worth is counted from a new start.
const SPAN: f64 = 48.0;
/// The bands of a column are padded to a multiple of this, so that they are worked on as vectors.
pub const LANES: usize = 4;

/// A typical task. It is looked at in every column, and on every band of the device.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Probe {
    pub width: usize,
    /// The notches in a band.
    pub band: usize,
    pub bands: usize,
}

pub struct Outlook {
    pub probe: Probe,
    /// The bands of a column, padded.
    pub stride: usize,
    start: f64,
    half_life: f64,
    /// The band of each notch.
    bands: Vec<u32>,
    /// The notches at which a block starts, or a run that has no tiles.
    held: Space,
    /// By column and then by notch, for each of those: its top, and when it will be free.
    ends: Vec<(u32, f64)>,
    /// By column and then by band: the worth of the time at which a probe that starts there is free.
    places: Vec<f32>,
    /// The same for a probe of one column. Only `refresh` uses it.
    cells: Vec<f32>,
    /// For each column, and for all: the latest time that was expected of a task that has left and still counts.
    stale: Vec<f64>,
    stalest: f64,
}

impl Outlook {
    pub fn new(lattice: &Lattice) -> Self {
        let width = lattice.width;
        let height = lattice.height;
        let rows = lattice.height / lattice.row();
        let mut held = Space::new(width, height);
        let mut ends = vec![(0, 0.0); width * height];
        for x in 0..width {
            let free = lattice.empty.column(x);
            let mut bottom = 0;
            while bottom < height {
                let top = bits::next(free, bottom).unwrap_or(height);
                held.set(x, bottom, bottom < top);
                ends[x * height + bottom] = (top as u32, f64::INFINITY);
                bottom = if top < height { bits::run_around(free, top).end } else { height };
            }
        }
        let most = width * rows.next_multiple_of(LANES);
        Self {
            probe: Probe { width: 1, band: height, bands: 1 },
            stride: 0,
            start: f64::INFINITY,
            half_life: 1.0,
            bands: vec![0; height],
            held,
            ends,
            places: vec![0.0; most],
            cells: vec![0.0; most],
            stale: vec![0.0; width],
            stalest: 0.0,
        }
    }

    /// What it is worth to have a place from this time on. It halves with each half-life, and is linear in between.
    /// The bits of a float fall in just this way, and alike on every machine.
    pub fn worth(&self, time: f64) -> f32 {
        let halvings = ((time - self.start) / self.half_life).clamp(0.0, 2.0 * SPAN);
        f32::from_bits(1.0_f32.to_bits() - (halvings * f64::from(1 << 23)) as u32)
    }

    pub fn places(&self, x: usize) -> &[f32] {
        &self.places[x * self.stride..][..self.stride]
    }

    /// The bands in which the probes start that touch these notches.
    pub fn touching(&self, notches: Range<usize>) -> Range<usize> {
        let [first, last] = [notches.start, notches.end - 1].map(|notch| self.bands[notch] as usize + 1);
        first.saturating_sub(self.probe.bands)..last
    }

    /// Must come before a look at the places. A task that left when it was expected to costs nothing here, since no
    /// place counts as free before now.
    pub fn keep_up(&mut self, now: f64) {
        if !(self.start..=self.start + SPAN * self.half_life).contains(&now) {
            self.reset(self.probe, self.half_life, now);
        }
        let mut x = if std::mem::take(&mut self.stalest) > now { 0 } else { return };
        while let Some(before) = self.stale[x..].iter().position(|&until| until > now) {
            let first = x + before;
            x = first + self.stale[first..].iter().take_while(|&&until| until > now).count();
            self.refresh(first..x);
        }
    }

    pub fn reset(&mut self, probe: Probe, half_life: f64, now: f64) {
        (self.probe, self.half_life, self.start) = (probe, half_life, now);
        self.stride = self.bands.len().div_ceil(probe.band).next_multiple_of(LANES);
        self.bands.chunks_mut(probe.band).zip(0..).for_each(|(notches, band)| notches.fill(band));
        self.refresh(0..self.stale.len());
    }

    pub fn enter(&mut self, shape: &Shape, spot: Spot, until: f64) {
        // The bands of the last block, and the column up to which those are done.
        let worth = self.worth(until);
        let mut done = (0..0, 0);
        for (x, notches) in shape.parts_at(spot) {
            self.held.set(x, notches.start, true);
            self.ends[x * self.bands.len() + notches.start] = (notches.end as u32, until);
            let bands = self.touching(notches);
            let first = (x + 1).saturating_sub(self.probe.width);
            for x in if bands == done.0 { first.max(done.1) } else { first }..x + 1 {
                self.places[x * self.stride..][bands.clone()].iter_mut().for_each(|place| lower(place, worth));
            }
            done = (bands, x + 1);
        }
    }

    pub fn leave(&mut self, shape: &Shape, spot: Spot) {
        for (x, notches) in shape.parts_at(spot) {
            let (_, until) = self.ends[x * self.bands.len() + notches.start];
            self.held.set(x, notches.start, false);
            (self.stale[x], self.stalest) = (self.stale[x].max(until), self.stalest.max(until));
        }
    }

    /// Works out anew the places that touch these columns.
    fn refresh(&mut self, columns: Range<usize>) {
        let Probe { width, band, bands } = self.probe;
        let stride = self.stride;
        let all = self.stale.len();
        let first = (columns.start + 1).saturating_sub(width);
        let within = (self.bands.len() / band + 1).saturating_sub(bands);
        for x in first..all.min(columns.end + width - 1) {
            self.cells[x * stride..][..within].fill(1.0);
            self.cells[x * stride..][within..stride].fill(0.0);
            for bottom in bits::each(self.held.column(x)) {
                let (top, until) = self.ends[x * self.bands.len() + bottom];
                let bands = self.touching(bottom..top as usize);
                let worth = self.worth(until);
                self.cells[x * stride..][bands].iter_mut().for_each(|cell| lower(cell, worth));
            }
        }
        let end = columns.end.min((all + 1).saturating_sub(width)).max(first);
        self.places[end * stride..columns.end * stride].fill(0.0);
        let places = &mut self.places[first * stride..end * stride];
        places.fill(1.0);
        for x in first..first + width {
            places.iter_mut().zip(&self.cells[x * stride..]).for_each(|(place, &cell)| lower(place, cell));
        }
        self.stale[columns].fill(0.0);
    }
}

/// Unlike `f32::min`, this is one instruction.
pub fn lower(worth: &mut f32, to: f32) {
    *worth = if *worth < to { *worth } else { to };
}
