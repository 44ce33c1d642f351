//! The groups of flags that the requests of several chip problems share, and the types of their values.

mod cores;
mod die;
mod goals;
mod power;
mod price;
mod room;
mod rotation;
mod rules;
mod values;

pub use crate::read::StatedStraps;
pub use cores::CoreOptions;
pub(crate) use cores::find_once;
pub use die::DieOptions;
pub use goals::{DieGoalOptions, LimitArg};
pub(crate) use goals::{StatedLimit, StatedObjective};
pub use power::{PowerOptions, StrapsArg};
pub use price::{AmountArg, DensityArg, PriceOptions, SpareArg, WaferArg};
pub use room::{EdgeArg, RoomOptions, SquareAreaArg, TrackOptions};
pub use rotation::{Rotate, TurnOptions};
pub use rules::{ChannelOption, ContiguityOption, RuleOptions, YesNo};
pub use values::{
    ArrayArg, AspectArg, CoreCountArg, CoreOrientArg, CoreSizeArg, CornersArg, FixedBlock, FixedBlockArg, GridArg,
    HaloArg, LayerArg, LengthArg, RectArg, RowHaloArg, SizeArg, StatedArray, SymmetryArg,
};
