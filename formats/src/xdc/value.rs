//! A Tcl value: its text, the class of objects that it names, and whether only Vivado knows it.

use std::ops::Range;

use crate::{Word, tcl};
use itertools::Itertools;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Class {
    Text,
    Pblocks,
    Cells,
    Pins,
    /// Or clock regions, or dies.
    Sites,
    /// Tiles that hold no logic.
    HardTiles,
}

#[derive(Debug, Clone)]
pub struct Value {
    /// For objects, the list of their names.
    pub word: Word,
    pub class: Class,
    /// Why only Vivado knows the value, if that is so.
    pub unknown: Option<String>,
    /// The bytes of the files that spell it, if it stands in braces.
    pub body: Option<Range<usize>>,
}

impl Value {
    pub fn text(word: Word) -> Self {
        Self { word, class: Class::Text, unknown: None, body: None }
    }

    pub fn list<'a>(class: Class, items: impl IntoIterator<Item = &'a str>, offset: usize) -> Self {
        let text = items.into_iter().map(tcl::word).join(" ");
        Self { class, ..Self::text(Word { text, offset }) }
    }

    pub fn is(&self, keyword: &str) -> bool {
        self.word.text == keyword
    }

    pub fn empty(offset: usize) -> Self {
        Self::list(Class::Text, [], offset)
    }

    pub fn unknown(class: Class, cause: String, offset: usize) -> Self {
        Self { unknown: Some(cause), ..Self::list(class, [], offset) }
    }
}
