//! Looks up the macro of each DEF component, which DEF calls its model.

use std::collections::HashMap;

use marquetry_base::input::Text;
use marquetry_base::{Orient, Rect, Result, Size};
use marquetry_formats::def::{self, Component};

use super::catalog::Catalog;
use super::def_geometry::DefGeometry;
use super::entry::Entry;

pub struct ComponentModels {
    /// The entry of each macro, in the order of first use.
    pub entries: Vec<Entry>,
    /// For each component, the index of its entry.
    pub of: Vec<usize>,
}

impl ComponentModels {
    pub fn new(text: &Text, file: &def::Design, catalog: &Catalog) -> Result<Self> {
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
