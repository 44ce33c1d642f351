//! Looks up the macro of each DEF component, which DEF calls its model.

use std::collections::HashMap;

use marquetry_base::input::Text;
use marquetry_base::{Orient, Rect, Result, Size, Warn};
use marquetry_formats::Length;
use marquetry_formats::def::{self, Component};
use marquetry_formats::lef::{self, Class};

use super::catalog::Catalog;
use super::def_geometry::DefGeometry;
use super::entry::{Entry, MacroClass};

/// The most rows that a standard cell spans. The tallest in real libraries are banks of flip-flops.
const TALLEST_CELL: i64 = 8;

pub struct ComponentModels {
    /// The entry of each macro, in the order of first use.
    pub entries: Vec<Entry>,
    /// For each component, the index of its entry.
    pub of: Vec<usize>,
}

impl ComponentModels {
    pub fn new(text: &Text, file: &def::Design, catalog: &Catalog, warn: &dyn Warn) -> Result<Self> {
        let mut indices = HashMap::new();
        let mut models = Self { entries: Vec::new(), of: Vec::new() };
        for Component { name, model, offset, .. } in &file.components {
            let index = *indices.entry(model).or_insert(models.entries.len());
            if index == models.entries.len() {
                let entry = catalog.find(model, || text.locate(*offset));
                models
                    .entries
                    .push(entry.map_err(|failure| failure.adding(format!(", which the component `{name}` needs")))?);
            }
            models.of.push(index);
        }
        if let Some(row_height) = row_height(file, catalog) {
            models.entries.iter_mut().for_each(|entry| promote_if_tall(entry, row_height, catalog, warn));
        }
        Ok(models)
    }

    pub fn entry(&self, component: usize) -> &Entry {
        &self.entries[self.of[component]]
    }

    /// The size of a component before it is turned.
    pub fn size(&self, geometry: &DefGeometry<'_>, component: usize) -> Size {
        geometry.scale.covering(self.entry(component).bounds()).size()
    }

    /// The box and orientation of a component, unless it is unplaced.
    pub fn placed(&self, geometry: &DefGeometry<'_>, component: usize) -> Option<(Rect, Orient)> {
        let placement = geometry.file.components[component].placement?;
        let orient = Orient::from(placement.orient);
        Some((Rect::at(geometry.point(placement.location), orient.size(self.size(geometry, component))), orient))
    }
}

/// The height of the lowest site that the rows have, or else of the lowest for standard cells.
fn row_height(file: &def::Design, catalog: &Catalog) -> Option<Length> {
    let sites = &catalog.technology.sites;
    let height = |site: &lef::Site| {
        Some(site.size?[1]).filter(|&height| height > Length::ZERO && site.class != Some(Class::Pad))
    };
    let of_rows = file.rows.iter().filter_map(|row| height(sites.get(&row.site)?)).min();
    of_rows.or_else(|| sites.values().filter_map(height).min())
}

/// Makes a block of a cell that is too tall for a placer of standard cells. Some memory compilers write `CLASS CORE`.
fn promote_if_tall(entry: &mut Entry, row_height: Length, catalog: &Catalog, warn: &dyn Warn) {
    // The corner cells of a pad ring are tall too.
    let is_endcap = catalog.abstract_of(&entry.name).is_some_and(|found| found.class == Some(Class::Endcap));
    let is_tall = entry.size[1].femtometres() > TALLEST_CELL * row_height.femtometres();
    if entry.kind == MacroClass::Cell && is_tall && !is_endcap {
        entry.kind = MacroClass::Block;
        let name = &entry.name;
        warn.warn(format!(
            "`{name}` is not of CLASS BLOCK, but counts as a macro: it is over {TALLEST_CELL} rows high"
        ));
    }
}
