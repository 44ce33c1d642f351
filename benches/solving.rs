//! The baseline of `batch.py`: the time that `solve` alone takes for its jobs, on one thread.
//!
//! Each line of the input is the width, the height and the halo of a job, in microns. It prints the seconds, and the
//! instances of all plans.

use std::time::{Duration, Instant};

use marquetry::Effort;
use marquetry::floorplan::{Core, Library, Rules};
use marquetry::geometry::{Size, Units};
use marquetry::pack::{Demand, Options, Outcome, Problem, Turning, solve};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // That of `fixtures/cores.lef`.
    let sram = Core::new("sram", Size::new(130_500, 96_250));
    let library = Library::new(Units::NANOMETRES, 5, vec![sram])?;
    let mut options = Options::default();
    options.effort = Effort::Quick;
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    let demand = Demand::new(vec![0]).filled_with(0);
    let mut spent = Duration::ZERO;
    let mut instances = 0;
    for line in std::io::stdin().lines() {
        let lengths: Vec<i64> = line?.split_whitespace().map(str::parse).collect::<Result<_, _>>()?;
        let die = Size::new(1000 * lengths[0], 1000 * lengths[1]);
        let mut rules = Rules::default();
        rules.halo = 1000 * lengths[2];
        let problem = Problem::new(library.clone(), die, &[Turning::Upright], rules)?;
        let started = Instant::now();
        let outcome = solve(&problem, &demand, &options, &())?;
        spent += started.elapsed();
        if let Outcome::Placed(packing) = outcome {
            instances += packing.plan.instances.len();
        }
    }
    println!("{} {instances}", spent.as_secs_f64());
    Ok(())
}
