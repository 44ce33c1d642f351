//! The flags that price a die: the wafer, the defects, the reticle and spare cores.

use clap::Args;
use marquetry_base::flags::{Flag, FlagRule, Named, whole_number};
use marquetry_base::input::{Parsed, decimal, length};
use marquetry_base::{Result, Size, SourceLocation, Warn, flag_values, given};
use marquetry_formats::Length;
use marquetry_report::Job;
use rust_decimal::prelude::ToPrimitive;
use serde::{Deserialize, Serialize};

use super::cores::find_once;
use super::values::{LengthArg, SizeArg};
use crate::model::{Defects, Pricing, Reticle, Spares, Wafer};
use crate::read::Catalog;

/// The defaults, in nanometres. The reticle is the field of today's scanners.
const SCRIBE: i64 = 80_000;
const EDGE_EXCLUSION: i64 = 3_000_000;
const RETICLE: Size = Size::new(26_000_000, 33_000_000);
const CLUSTERING: f64 = 3.0;
const FEMTOMETRES: i64 = 1_000_000;

/// The wafer, the defects, the reticle and spare cores.
#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(next_help_heading = "Price of a die")]
pub struct PriceOptions {
    /// The diameter of the wafer, such as 300mm. It gives dies_per_wafer
    #[arg(long, value_name = "LENGTH")]
    pub wafer: Option<WaferArg>,

    /// The street between two dies [default: 80um]
    #[arg(long, value_name = "LENGTH", allow_hyphen_values = true)]
    pub scribe: Option<LengthArg>,

    /// The rim of the wafer that holds no die [default: 3mm]
    #[arg(long, value_name = "LENGTH", allow_hyphen_values = true)]
    pub edge_exclusion: Option<LengthArg>,

    /// Defects per cm2. It gives the yield
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    pub defect_density: Option<DensityArg>,

    /// The alpha of the negative binomial yield model [default: 3]
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    pub clustering: Option<AmountArg>,

    /// The cost of a wafer. It gives die_cost, that of a good die
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    pub wafer_cost: Option<AmountArg>,

    /// The largest die that can be exposed, either way round [default with --wafer: 26mmx33mm]
    #[arg(long, value_name = "WxH", allow_hyphen_values = true)]
    pub reticle: Option<SizeArg>,

    /// So many of a core's instances are spare: a die is good if no more of them fail. May be repeated
    #[arg(long, value_name = "CORE=N")]
    pub spare: Vec<SpareArg>,
}

flag_values! {
    /// The diameter of a wafer: `300mm`.
    pub WaferArg(Length) = diameter;
    /// Defects per square centimetre: `0.1`.
    pub DensityArg(f64) = |text| number(text, 0.0..=100.0);
    /// A number above zero.
    pub AmountArg(f64) = |text| number(text, 1e-9..=1e15);
    /// A core and how many of its instances are spare: `cpu=2`.
    pub SpareArg(Named<u32>) = |text| Named::parse(text, "CORE=N", |count| whole_number(count, 0..=10_000));
}

fn diameter(text: &str) -> Parsed<Length> {
    let is_wafer = |diameter: &Length| (1e4..=1e6).contains(&diameter.microns());
    Some(length(text)?)
        .filter(is_wafer)
        .ok_or("a wafer is 10mm to 1000mm across, and a bare length is in microns".into())
}

fn number(text: &str, range: std::ops::RangeInclusive<f64>) -> Parsed<f64> {
    let number = decimal(text.trim()).and_then(|number| number.to_f64()).filter(|number| range.contains(number));
    number.ok_or_else(|| format!("write a plain number from {:e} to {:e}", range.start(), range.end()))
}

impl PriceOptions {
    /// All the flags of the group.
    pub fn flags(&self) -> Vec<Flag> {
        given!(self; wafer, scribe, edge_exclusion, defect_density, clustering, wafer_cost, reticle, spare)
    }

    pub(crate) fn flag_rules(&self) -> Vec<FlagRule> {
        vec![
            FlagRule::Needs(given!(self; scribe, edge_exclusion, wafer_cost), given!(self; wafer)),
            FlagRule::Needs(given!(self; clustering, spare), given!(self; defect_density)),
        ]
    }

    /// The pricing, with no limits yet.
    pub(crate) fn read(&self, job: &Job<'_>) -> Result<Pricing> {
        // No length here is over a metre, so squares of them fit 64 bits.
        let nanometres = |length: &Length| num_integer::div_ceil(length.femtometres(), FEMTOMETRES).min(1_000_000_000);
        let exclusion = self.edge_exclusion.as_deref().map_or(EDGE_EXCLUSION, nanometres);
        let scribe = self.scribe.as_deref().map_or(SCRIBE, nanometres);
        let wafer = self.wafer.as_deref().map(|wafer| Wafer {
            diameter: nanometres(wafer) - 2 * exclusion,
            scribe,
            is_rough: false,
        });
        if wafer.is_some_and(|wafer| wafer.diameter <= 0) {
            return Err(SourceLocation::flag("--edge-exclusion").fail("it leaves nothing of the wafer"));
        } else if self.wafer_cost.is_some() && self.defect_density.is_none() {
            job.warn("with no --defect-density, die_cost counts every die as good".into());
        }
        let clustering = self.clustering.as_deref().copied().unwrap_or(CLUSTERING);
        let stated = self.reticle.as_deref().map(|[width, height]| Size::new(nanometres(width), nanometres(height)));
        let spares = self.spare.iter().map(|spare| Spares { core: spare.name.clone(), count: spare.value });
        Ok(Pricing {
            wafer,
            wafer_cost: self.wafer_cost.as_deref().copied(),
            defects: self.defect_density.as_deref().map(|per_cm2| Defects { per_mm2: per_cm2 / 100.0, clustering }),
            reticle: stated.or(wafer.map(|_| RETICLE)).map(|size| Reticle { size, is_stated: stated.is_some() }),
            spares: spares.collect(),
            ..Pricing::default()
        })
    }

    /// Refuses spares of a core that the inputs do not have, or that is not one of the job's.
    pub(crate) fn check_names(&self, catalog: &Catalog, is_used: impl Fn(&str) -> bool, job: &Job<'_>) -> Result<()> {
        for (at, spare) in self.spare.iter().enumerate() {
            find_once(catalog, &self.spare, at, "--spare")?;
            if !is_used(&spare.name) {
                job.no_effect("--spare", &format!("`{}` is not placed", spare.name))?;
            }
        }
        Ok(())
    }
}
