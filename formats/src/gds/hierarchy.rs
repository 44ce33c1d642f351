//! Computes the bounding box of each GDS cell, including the cells below it.

use super::Entry;
use super::extent::Extent;
use crate::{Error, Fault, text};

/// The most levels of cells. Real layouts have a few dozen.
const DEEPEST: usize = 10_000;

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    New,
    Open,
    Done,
}

/// Adds to each cell's extents those of the cells below it, and refuses a cell that contains itself.
///
/// The traversal keeps an explicit stack, so that a deep hierarchy cannot overflow the call stack.
pub fn measure(entries: &mut [Entry]) -> Result<(), Error> {
    let mut visits = vec![Visit::New; entries.len()];
    let mut levels = vec![1; entries.len()];
    for root in 0..entries.len() {
        // Each open cell, with how many of its references are counted.
        let mut stack = vec![(root, 0)];
        while let Some(&(index, counted)) = stack.last().filter(|_| visits[root] != Visit::Done) {
            visits[index] = Visit::Open;
            let Some(reference) = entries[index].references.get(counted) else {
                let cell = &mut entries[index];
                cell.shapes = cell.layers.values().copied().fold(cell.shapes, Extent::union);
                visits[index] = Visit::Done;
                stack.pop();
                continue;
            };
            let target = reference.target;
            match visits[target] {
                Visit::New => stack.push((target, 0)),
                Visit::Open => {
                    let open = stack.iter().map(|&(index, _)| index).skip_while(|&index| index != target);
                    let names = open.chain([target]).map(|index| text::string(&entries[index].name));
                    return Err(Fault::Cycle(names.collect()).at(reference.offset));
                }
                Visit::Done if levels[target] == DEEPEST => {
                    let name = text::string(&entries[index].name);
                    let cause = format!("the hierarchy below cell `{name}` is more than {DEEPEST} levels deep");
                    return Err(Fault::Invalid(cause).at(reference.offset));
                }
                Visit::Done => {
                    levels[index] = levels[index].max(levels[target] + 1);
                    let below = [entries[target].shapes, entries[target].labels];
                    let [shapes, labels] = below.map(|extent| extent.placed(reference.transform, reference.origins));
                    entries[target].is_referred_to = true;
                    let cell = &mut entries[index];
                    cell.shapes = cell.shapes.union(shapes);
                    cell.labels = cell.labels.union(labels);
                    *stack.last_mut().expect("the loop has just read it") = (index, counted + 1);
                }
            }
        }
    }
    Ok(())
}
