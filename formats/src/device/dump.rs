//! The tiles and sites of a part, as `marquetry::dump_device` takes them from Vivado.

use super::check_version;
use crate::xml::Element;
use crate::{Error, Fault, Word, coordinates};

/// A `<vivado-grid>`.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Dump {
    /// Vivado's name for the part.
    pub part: Word,
    /// The type, X and Y of each tile of logic or interconnect.
    pub tiles: Vec<(String, u32, u32)>,
    /// The type, X and Y of each site of logic, and the X of its clock region.
    pub sites: Vec<(String, u32, u32, u32)>,
    /// For each die of a stacked part, the Y of each of its clock regions.
    pub dies: Vec<Vec<u32>>,
}

pub fn read(root: &Element) -> Result<Dump, Error> {
    check_version(root)?;
    let words =
        |element: &Element| Word { text: element.text.clone(), offset: element.offset }.parts().collect::<Vec<_>>();
    let list = |name: &'static str| root.child(name).map(words).ok_or_else(|| root.lacks(name));
    let named = |word: &Word| {
        let (stem, x, y) = coordinates(&word.text).ok_or_else(|| word.is_not("a name that ends as in _X0Y0"))?;
        Ok((stem.to_owned(), x, y))
    };
    let region = |word: &Word| {
        coordinates(&format!("R_{}", word.text)).map(|(_, x, y)| (x, y)).ok_or_else(|| word.is_not("a clock region"))
    };
    let sites = list("sites")?;
    let regions = list("clock-regions")?;
    if sites.len() != regions.len() {
        let cause = format!("there are {} sites, but clock regions for {}", sites.len(), regions.len());
        return Err(Fault::Invalid(cause).at(root.offset));
    }
    let site = |(site, its_region)| named(site).and_then(|(stem, x, y)| Ok((stem, x, y, region(its_region)?.0)));
    let die = |die| words(die).iter().map(|name| Ok(region(name)?.1)).collect();
    Ok(Dump {
        part: root.need("part")?.clone(),
        tiles: list("tiles")?.iter().map(named).collect::<Result<_, Error>>()?,
        sites: sites.iter().zip(&regions).map(site).collect::<Result<_, Error>>()?,
        dies: root.all("die").map(die).collect::<Result<_, Error>>()?,
    })
}
