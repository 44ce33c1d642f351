//! The placer as a program that embeds it sees it.

use marquetry::fabric::Device;
use marquetry::online::{Block, Error, Placer, Policy};

const POLICIES: [Policy; 8] = [
    Policy::LeastBlocking,
    Policy::FirstFit,
    Policy::BestFit,
    Policy::Cbaps,
    Policy::QuadCorner,
    Policy::Euas,
    Policy::Bft,
    Policy::LeastInterference,
];

fn placer(kinds: &str, rows: u32, policy: Policy) -> Placer {
    let resources = r#"<resource kind="clb"/><resource kind="bram" height="2.5"/>"#;
    let xml = format!(r#"<device rows="{rows}">{resources}<columns kinds="{kinds}"/></device>"#);
    Placer::new(&Device::from_xml(&xml).unwrap(), policy).unwrap()
}

fn rectangle(width: i32, height: i32) -> Vec<Block<'static>> {
    (0..width).map(|column| Block::new(column, 0.0, height.into(), "clb")).collect()
}

#[test]
fn placing_and_removing_allocate_nothing() {
    for policy in POLICIES {
        let mut placer = placer("clb*9 bram clb*30", 40, policy);
        let tasks: Vec<_> = (0..35).map(|at| placer.task(&[rectangle(1 + at % 5, 1 + at % 7 * 2)]).unwrap()).collect();
        let mut running = [None; 70];
        let mut refused = 0;
        let counted = allocation_counter::measure(|| {
            for now in 0..3000 {
                let slot = &mut running[now * now / 7 % 70];
                slot.take().into_iter().for_each(|placement| placer.remove(placement).unwrap());
                *slot = placer.place(&tasks[now % tasks.len()], now as u64..now as u64 + 70).ok();
                refused += usize::from(slot.is_none());
            }
        });
        assert_eq!(counted.count_total, 0, "{policy:?}");
        assert!((1..2000).contains(&refused), "{policy:?}: {refused}");
    }
}

#[test]
fn a_second_removal_leaves_the_next_task_alone() {
    let mut placer = placer("clb", 4, Policy::default());
    let task = placer.task(&[rectangle(1, 4)]).unwrap();
    let first = placer.place(&task, 0..u64::MAX).unwrap();
    placer.remove(first).unwrap();
    let second = placer.place(&task, 0..u64::MAX).unwrap();
    assert_eq!(placer.remove(first), Err(Error::NotPlaced));
    assert_eq!(placer.place(&task, 0..1), Err(Error::NoRoom));
    assert_eq!(placer.remove(second), Ok(()));
}

#[test]
fn a_placer_takes_nothing_of_another() {
    let [mut own, mut other] = [0; 2].map(|_| placer("clb", 4, Policy::default()));
    let task = other.task(&[rectangle(1, 1)]).unwrap();
    assert_eq!(own.place(&task, 0..1), Err(Error::Foreign));
    assert_eq!(own.remove(other.place(&task, 0..1).unwrap()), Err(Error::Foreign));
}

#[test]
fn a_placement_names_the_shape_as_it_was_given_and_its_origin() {
    for policy in POLICIES {
        let mut placer = placer("clb bram", 5, policy);
        let hook = vec![Block::new(0, 0.0, 2.5, "bram"), Block::new(-1, -2.5, 2.5, "clb")];
        let task = placer.task(&[rectangle(3, 1), hook]).unwrap();
        let placement = placer.place(&task, 0..1).unwrap();
        assert_eq!((placement.shape(), placement.x(), placement.y()), (1, 1, 2.5));
    }
}

#[test]
fn a_bad_shape_is_an_error() {
    let mut placer = placer("clb bram", 10, Policy::default());
    for (blocks, cause) in [
        (vec![], "no blocks"),
        (vec![Block::new(0, 0.0, 2.0, "clb"), Block::new(0, 1.0, 3.0, "clb")], "overlaps"),
        (vec![Block::new(0, 0.0, 2.0, "bram")], "misses its pitch"),
        (vec![Block::new(0, 0.0, 1.0, "dsp")], "`dsp`"),
        (vec![Block::new(0, 0.0, f64::NAN, "clb")], "no number"),
        (vec![Block::new(0, f64::NEG_INFINITY, f64::INFINITY, "clb")], "far beyond"),
        (vec![Block::new(i32::MAX, 0.0, 1.0, "clb")], "far beyond"),
        (vec![Block::new(0, 0.0, 2e6, "clb"), Block::new(30_000, -2e6, 2e6, "clb")], "fits nowhere"),
        (rectangle(1, 11), "fits nowhere"),
    ] {
        let error = placer.task(&[blocks]).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn any_clock_gives_legal_places() {
    let mut placer = placer("clb*4", 4, Policy::default());
    let task = placer.task(&[rectangle(1, 1)]).unwrap();
    let times = [0, u64::MAX, 7, u64::MAX - 1];
    let stays = times.into_iter().flat_map(|now| times.map(|end| now..end));
    let mut cells: Vec<_> =
        stays.map(|stay| placer.place(&task, stay).unwrap()).map(|at| (at.x(), at.y() as i32)).collect();
    cells.sort_unstable();
    assert!(cells.into_iter().eq((0..16).map(|cell| (cell / 4, cell % 4))));
}

#[test]
fn the_policies_that_learn_sizes_follow_their_rules() {
    let mut corners = placer("clb*20", 20, Policy::QuadCorner);
    let places = [[2, 2], [1, 1], [2, 1], [3, 1], [5, 5]].map(|[width, height]| {
        let task = corners.task(&[rectangle(width, height)]).unwrap();
        corners.place(&task, 0..1).map(|at| (at.x(), at.y())).unwrap()
    });
    assert_eq!(places, [(0, 0.0), (0, 2.0), (18, 0.0), (17, 19.0), (0, 15.0)]);

    // A gap of just its size is left between two tasks, far from the first free place.
    let mut gaps = placer("clb*12", 2, Policy::Euas);
    let task = gaps.task(&[rectangle(2, 2)]).unwrap();
    let mut placed: Vec<_> = (0..6).map(|_| gaps.place(&task, 0..1).unwrap()).collect();
    placed.sort_by_key(|at| at.x());
    [0, 1, 4].into_iter().for_each(|at| gaps.remove(placed[at]).unwrap());
    assert_eq!(gaps.place(&task, 0..1).unwrap().x(), 8);
}
