//! Places tasks on an FPGA as they arrive, in microseconds. After Zhou, Pan, Meyer, Dong and Watanabe, "Multi-Shape Task
//! Placement Algorithm Based on Low Fragmentation Resource Management on 2D Heterogeneous Dynamic Partial
//! Reconfigurable Devices".
//!
//! ```
//! use marquetry::fabric::Device;
//! use marquetry::online::{Block, Error, Placer, Policy};
//!
//! // Or `Device::open("xc7z020")`.
//! let device = Device::from_xml(
//!     r#"<device rows="5">
//!          <resource kind="clb"/> <resource kind="bram" height="2.5"/>
//!          <columns kinds="clb*2 bram"/>
//!        </device>"#,
//! )?;
//! let mut placer = Placer::new(&device, Policy::default())?;
//!
//! // One shape: four CLBs, and a block RAM to their right.
//! let fir = placer.task(&[[Block::new(0, 0.0, 4.0, "clb"), Block::new(1, 0.0, 2.5, "bram")]])?;
//!
//! // It is time 0, and the task is expected to end at 900.
//! let first = placer.place(&fir, 0..900)?;
//! assert_eq!((first.x(), first.y()), (1, 0.0));
//! assert_eq!(placer.place(&fir, 10..500), Err(Error::NoRoom));
//!
//! placer.remove(first)?;
//! assert_eq!(placer.remove(first), Err(Error::NotPlaced));
//! assert!(placer.place(&fir, 900..1400).is_ok());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// - `space`: the free tiles as sets of `bits`, and every place where a `shape` fits.
// - `policy`: the choice among those. A `chooser` is one at work, and the `placer` wraps that for other programs.
// - `simulate`: the events of a stream, between the `queue` of waiting tasks and the `machine` with its modules and its
//   port. `tidy` asks `defrag` for moves, and `stopwatch` times the decisions.
// - `generate`: streams with the paper's parameters.

mod bits;
mod chooser;
mod generate;
mod machine;
mod placer;
mod policy;
mod queue;
mod shape;
mod simulate;
mod space;
mod stopwatch;
#[cfg(test)]
mod tests;
mod tidy;

pub(crate) use generate::{Recipe, generate};
pub use placer::{Block, Error, Placement, Placer, Task};
pub use policy::Policy;
pub(crate) use simulate::{Eviction, Simulator, System};
pub(crate) use stopwatch::Stopwatch;
