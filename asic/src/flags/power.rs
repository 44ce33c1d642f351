//! The flags that describe the power grid which the flow will build.

use clap::Args;
use marquetry_base::flags::Flag;
use marquetry_base::input::{Parsed, length, offset};
use marquetry_base::{flag_values, given};
use marquetry_formats::Length;
use serde::{Deserialize, Serialize};

use super::values::RowHaloArg;
use crate::read::{PowerChoices, StatedStraps};

const KEYS: [&str; 5] = ["pitch", "width", "offset", "spacing", "starts_with"];

/// The straps, and how the rows are cut.
#[derive(Debug, Clone, Default, Args, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(next_help_heading = "Power grid")]
pub struct PowerOptions {
    /// Power and ground straps on one layer, as add_pdn_stripe has them: 'met5 pitch=27.2 width=1.6 offset=13.6'. More
    /// keys are spacing and starts_with. May be repeated [default: those of the DEF]
    #[arg(long, value_name = "STRAPS")]
    pub straps: Vec<StrapsArg>,

    /// How far from each macro the flow cuts the rows: all round, or across and up [default: 2, as tapcell does]
    #[arg(long, value_name = "LENGTH[xLENGTH]", allow_hyphen_values = true)]
    pub row_halo: Option<RowHaloArg>,
}

impl PowerOptions {
    /// All the flags of the group.
    pub fn flags(&self) -> Vec<Flag> {
        given!(self; straps, row_halo)
    }

    pub(crate) fn choices(&self) -> PowerChoices {
        let straps = self.straps.iter().map(|straps| StatedStraps::clone(straps)).collect();
        PowerChoices { straps, row_halo: self.row_halo.as_deref().copied(), flow_halo: None }
    }
}

fn straps(text: &str) -> Parsed<StatedStraps> {
    let form = "write it as 'LAYER pitch=LENGTH width=LENGTH offset=LENGTH'";
    let mut words = text.split_whitespace();
    let layer = words.next().filter(|word| !word.contains('=')).ok_or(form)?;
    let mut values = [None; KEYS.len()];
    for word in words {
        let (key, value) = word.split_once('=').ok_or(form)?;
        let at = KEYS.iter().position(|&known| known == key);
        let at = at.ok_or_else(|| format!("`{key}` is none of {}", KEYS.join(", ")))?;
        if values[at].replace(value).is_some() {
            return Err(format!("`{key}` is given twice"));
        }
    }
    let [pitch, width, start, spacing, starts_with] = values;
    let straps = StatedStraps {
        layer: layer.to_owned(),
        pitch: length(pitch.ok_or(form)?)?,
        width: length(width.ok_or(form)?)?,
        offset: offset(start.unwrap_or("0"))?,
        spacing: spacing.map(length).transpose()?.filter(|&spacing| spacing > Length::ZERO),
        starts_with_power: match starts_with.map(str::to_ascii_lowercase).as_deref() {
            Some("power") => true,
            None | Some("ground") => false,
            Some(other) => return Err(format!("`{other}` is neither power nor ground")),
        },
    };
    let pair = straps.width + straps.width + straps.spacing.unwrap_or_default();
    if straps.width == Length::ZERO || pair >= straps.pitch {
        return Err("the width must be above zero, and a pair of straps narrower than the pitch".into());
    }
    Ok(straps)
}

flag_values! {
    /// The straps of one layer: `met5 pitch=27.2 width=1.6 offset=13.6`.
    pub StrapsArg(StatedStraps) = straps;
}
