//! The paper's exact search by packing classes, beside `defrag`: `cargo bench --bench classes`.
//!
//! For each pair of modules and each axis it decides whether their projections overlap. It propagates the paper's C2 and
//! C3 and its forbidden cycles of four, and tests at each node that the pairs apart can be oriented transitively.

use std::process::Command;
use std::time::{Duration, Instant};

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use serde_json::{Value, json};

const MOST: usize = 16;
const LIMIT: Duration = Duration::from_secs(2);

/// For each axis and each module, the modules that overlap it there, and those that are apart from it.
#[derive(Clone, Copy, Default)]
struct Class {
    meeting: [[u32; MOST]; 2],
    apart: [[u32; MOST]; 2],
}

struct Search<'a> {
    sizes: &'a [[usize; 2]],
    room: [usize; 2],
    deadline: Instant,
}

fn members(mut set: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let first = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        first
    })
}

impl Search<'_> {
    /// The greatest length of modules of `set` that are all linked.
    fn longest(&self, links: &[u32; MOST], axis: usize, set: u32) -> usize {
        let with = |at: usize| self.sizes[at][axis] + self.longest(links, axis, set & links[at] & !((2 << at) - 1));
        members(set).map(with).max().unwrap_or(0)
    }

    /// Whether a pair cannot be apart on an axis, and whether it cannot meet there.
    fn forbidden(&self, class: &Class, axis: usize, a: usize, b: usize) -> [bool; 2] {
        let meeting = &class.meeting[axis];
        let apart = &class.apart[axis];
        let overfills = |links: &[u32; MOST], axis: usize| {
            self.sizes[a][axis] + self.sizes[b][axis] + self.longest(links, axis, links[a] & links[b]) > self.room[axis]
        };
        let around = meeting[a] & meeting[b];
        let is_chord = members(around).any(|c| apart[c] & around != 0);
        let closes_cycle = members(meeting[b] & apart[a]).any(|c| meeting[c] & meeting[a] & apart[b] != 0);
        let meets_across = class.meeting[1 - axis][a] >> b & 1 == 1;
        // Projections that meet in pairs share a point, so those modules lie in a row on the other axis.
        [is_chord || overfills(apart, axis), meets_across || closes_cycle || overfills(meeting, 1 - axis)]
    }

    /// Whether no chain of forced orientations turns a pair that is apart round.
    fn can_orient(&self, class: &Class, axis: usize) -> bool {
        let meeting = &class.meeting[axis];
        let apart = &class.apart[axis];
        let mut seen = [0_u32; MOST];
        for (a, b) in (0..self.sizes.len()).flat_map(|a| members(apart[a]).map(move |b| (a, b))) {
            let mut forced = [0_u32; MOST];
            let mut open = Vec::from_iter((seen[a] >> b & 1 == 0).then_some((a, b)));
            while let Some((a, b)) = open.pop() {
                if forced[b] >> a & 1 == 1 {
                    return false;
                } else if forced[a] >> b & 1 == 0 {
                    (forced[a], seen[a], seen[b]) = (forced[a] | 1 << b, seen[a] | 1 << b, seen[b] | 1 << a);
                    open.extend(members(apart[a] & meeting[b]).map(|c| (a, c)));
                    open.extend(members(apart[b] & meeting[a]).map(|c| (c, b)));
                }
            }
        }
        true
    }

    /// None at the deadline.
    fn fits(&self, mut class: Class) -> Option<bool> {
        let set = |class: &mut Class, (axis, a, b): (usize, usize, usize), meets: bool| {
            let links = if meets { &mut class.meeting[axis] } else { &mut class.apart[axis] };
            (links[a], links[b]) = (links[a] | 1 << b, links[b] | 1 << a);
        };
        let mut open = None;
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            open = None;
            for pair @ (axis, a, b) in (0..self.sizes.len()).flat_map(|b| (0..2 * b).map(move |at| (at % 2, at / 2, b)))
            {
                if (class.meeting[axis][a] | class.apart[axis][a]) >> b & 1 == 0 {
                    match self.forbidden(&class, axis, a, b) {
                        [true, true] => return Some(false),
                        [false, false] => open = open.or(Some(pair)),
                        [must_meet, _] => {
                            set(&mut class, pair, must_meet);
                            has_changed = true;
                        }
                    }
                }
            }
        }
        let can_orient = (0..2).all(|axis| self.can_orient(&class, axis));
        let Some(pair) = open.filter(|_| can_orient) else { return Some(can_orient) };
        let try_with = |meets: bool| {
            let mut next = class;
            set(&mut next, pair, meets);
            (Instant::now() < self.deadline).then(|| self.fits(next))?
        };
        Some(try_with(true)? || try_with(false)?)
    }
}

/// By bisection between the area bound and the best of the shelves.
fn by_classes(sizes: &[[usize; 2]], rows: usize, metrics: &Value) -> Option<usize> {
    let count = |value: &Value| value.as_u64().unwrap() as usize;
    let deadline = Instant::now() + LIMIT;
    let mut low = count(&metrics["columns_by_area"]).max(sizes.iter().map(|size| size[0]).max()?);
    let mut high = metrics["shelves"].as_object()?.values().map(count).min()?;
    while low < high {
        let middle = (low + high) / 2;
        let fits = Search { sizes, room: [middle, rows], deadline }.fits(Class::default())?;
        (low, high) = if fits { (low, middle) } else { (middle + 1, high) };
    }
    Some(low)
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let mut random = Pcg64::seed_from_u64(0);
    for (count, rows, side) in [(11, 11, 4), (15, 20, 8)] {
        let device =
            format!(r#"<device name="d" rows="{rows}"><resource kind="clb"/><columns kinds="clb*60"/></device>"#);
        std::fs::write(folder.path().join("d.xml"), device).unwrap();
        let mut ours = Vec::new();
        let mut theirs = Vec::new();
        let mut stopped = 0;
        let mut proved = 0;
        for _ in 0..21 {
            let mut sizes: Vec<_> = (0..count).map(|_| [(); 2].map(|()| random.random_range(2..=side))).collect();
            sizes.sort_by_key(|[width, height]| std::cmp::Reverse(width * height));
            let module = |(at, [width, height]): (usize, &[usize; 2])| json!({"name": at.to_string(), "width": width, "height": height});
            let layout = json!({"modules": sizes.iter().enumerate().map(module).collect::<Vec<_>>()});
            std::fs::write(folder.path().join("l.json"), layout.to_string()).unwrap();
            let mut command = Command::new(env!("CARGO_BIN_EXE_marquetry"));
            let started = Instant::now();
            let arguments = ["defrag", "--device=d.xml", "l.json", "--json", "--threads=1"];
            let output = command.args(arguments).current_dir(&folder).output().unwrap();
            ours.push(started.elapsed());
            let answer = serde_json::from_slice::<Value>(&output.stdout).unwrap();
            let started = Instant::now();
            let [bound, found] =
                ["lower_bound", "columns"].map(|key| answer["metrics"][key].as_u64().unwrap() as usize);
            match by_classes(&sizes, rows, &answer["metrics"]) {
                Some(columns) => assert!((bound..=found).contains(&columns)),
                None => stopped += 1,
            }
            theirs.push(started.elapsed());
            proved += usize::from(bound == found);
        }
        let [ours, theirs] = [ours, theirs].map(|mut times| {
            times.sort();
            times[10]
        });
        println!(
            "{count} modules, median: defrag {ours:.1?} and proves {proved}, classes {theirs:.1?} and prove {}",
            21 - stopped
        );
    }
}
