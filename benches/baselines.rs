//! Two places where Marquetry has its own code for speed, beside the plain way: `cargo bench`.

#[path = "../tests/packing/enumeration.rs"]
mod enumeration;
#[path = "../formats/tests/shapes/mod.rs"]
mod shapes;

use std::time::Instant;

use marquetry::floorplan::{Core, Library, Rules};
use marquetry::geometry::{Size, Units};
use marquetry::pack::{Method, Options, Problem, Scope, Status, Turning, explore};

/// What `work` gives, and the median of its seconds.
fn timed<T>(rounds: usize, work: impl Fn() -> T) -> (T, f64) {
    let once = |_| {
        let started = Instant::now();
        (work(), started.elapsed().as_secs_f64())
    };
    let mut runs: Vec<_> = (0..rounds).map(once).collect();
    runs.sort_by(|a, b| a.1.total_cmp(&b.1));
    runs.swap_remove(rounds / 2)
}

fn corner(millimetres: i64) {
    let sizes = vec![Size::new(5000, 3800), Size::new(5830, 4690), Size::new(4490, 3940), Size::new(2100, 1810)];
    let die = Size::new(1000 * millimetres, 1000 * millimetres);
    let cores = sizes.iter().enumerate().map(|(index, &size)| Core::new(index.to_string(), size)).collect();
    let library = Library::new(Units::NANOMETRES, 1, cores).unwrap();
    let problem = Problem::new(library, die, &[Turning::PerType; 4], Rules::default()).unwrap();
    let mut options = Options::default();
    options.method = Method::Corner;
    let (swept, sweep) = timed(5, || explore(&problem, &Scope::new(3), &options, &()).unwrap());
    let case = enumeration::Case { die, cores: sizes, turns: true, contiguous: true };
    let (listed, list) = timed(1, || enumeration::most_fill(&case));
    let placed = swept.mixes().iter().filter(|mix| mix.status() == Status::Placed);
    assert!(placed.map(|mix| ((0..3).map(|core| mix.count(core)).collect(), mix.count(3))).eq(listed));
    println!("{millimetres} mm die: sweep {sweep:.4} s, enumeration over the R-tree {list:.1} s, equal answers");
}

fn gds() {
    let rects = (0..1_560_000).map(|at| shapes::rect(at as i16 & 15, [at, 0, at + 9, 9])).collect();
    let bytes = shapes::encode(1.0, vec![("leaf", rects), ("top", vec![shapes::reference("leaf")])]);
    let (_, ours) = timed(5, || marquetry_formats::gds::read(bytes.clone()).unwrap().top_cells().count());
    let (_, theirs) = timed(5, || gds21::GdsLibrary::from_bytes(&bytes).unwrap().structs.len());
    let megabytes = bytes.len() as f64 / 1e6;
    println!(
        "{megabytes:.0} MB of GDS: record pass {:.0} MB/s, gds21 {:.0} MB/s",
        megabytes / ours,
        megabytes / theirs
    );
}

fn main() {
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global().unwrap();
    gds();
    for millimetres in [16, 20] {
        corner(millimetres);
    }
}
