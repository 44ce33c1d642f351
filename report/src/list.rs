//! A list whose items are made only when it is written.

use serde::{Serialize, Serializer};

/// Items that are made only when they are written, so that a page costs nothing until then.
pub struct List<'a, T>(usize, Box<dyn Fn(usize) -> T + 'a>);

impl<'a, T> List<'a, T> {
    /// A list of `count` items, each made from its index.
    pub fn new(count: usize, item: impl Fn(usize) -> T + 'a) -> Self {
        Self(count, Box::new(item))
    }

    /// Makes the first item.
    pub fn first(&self) -> Option<T> {
        (self.0 > 0).then(|| self.1(0))
    }
}

impl<T> Default for List<'_, T> {
    fn default() -> Self {
        Self::new(0, |_| unreachable!("the list is empty"))
    }
}

impl<T: Serialize> Serialize for List<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        serializer.collect_seq((0..self.0).map(&self.1))
    }
}
