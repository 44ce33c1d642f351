//! The tiles and the `<layout>` of a VTR architecture, expanded by the rules of VPR.

use super::own::optional;
use super::{MOST_CELLS, MOST_KINDS, MOST_PAINTED};
use crate::xml::Element;
use crate::{Error, Fault, Word, formula};

const EMPTY: &str = "EMPTY";

/// An `<architecture>`.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Architecture {
    /// The types of block.
    pub tiles: Vec<Tile>,
    /// The layouts, of which there is at least one.
    pub layouts: Vec<Layout>,
}

/// A `<tile>`, or a top `<pb_type>` in a file that has none.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Tile {
    /// The name by which layouts refer to the tile.
    pub name: String,
    /// The width and height, in cells.
    pub size: [u32; 2],
}

/// A `<fixed_layout>` or the `<auto_layout>`.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Layout {
    /// Where the element starts.
    pub offset: usize,
    /// The name, width and height of a fixed layout.
    pub fixed: Option<(String, [u32; 2])>,
    /// The width over the height, for the automatic layout.
    pub aspect_ratio: f64,
    layers: usize,
    rules: Vec<Rule>,
    /// The axis and the last column or row before each cut of an interposer.
    cuts: Vec<(usize, Word)>,
}

/// A layout at one size.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Grid {
    /// The blocks, by column and then by row. Cells that no block covers are `EMPTY`.
    pub blocks: Vec<Block>,
    /// The first column, and the first row, of each die but the first.
    pub cuts: [Vec<u32>; 2],
}

/// A tile in a grid.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Block {
    /// The index among the architecture's tiles.
    pub tile: usize,
    /// The lower left cell.
    pub at: [u32; 2],
}

/// Puts one tile at regular steps in a rectangle. Every tag of a layout becomes one or more rules.
#[derive(Debug, Clone)]
struct Rule {
    tile: Word,
    priority: i32,
    axes: [Axis; 2],
}

/// The formulas of a rule along one axis. The end is inclusive.
#[derive(Debug, Clone)]
struct Axis {
    start: Word,
    end: Word,
    step: Word,
    repeat: Option<Word>,
}

pub fn read(root: &Element) -> Result<Architecture, Error> {
    let layout = root.child("layout").ok_or_else(|| root.lacks("<layout>"))?;
    if layout.children.is_empty() && ["auto", "width"].iter().any(|key| layout.get(key).is_some()) {
        let cause = "this is the format of VTR 7, with <gridlocations>; convert it with VTR's upgrade_arch.py";
        return Err(Fault::Invalid(cause.into()).at(layout.offset));
    }
    let types = root.child("tiles").or(root.child("complexblocklist")).ok_or_else(|| root.lacks("<tiles>"))?;
    let tile = |element: &Element| {
        let size = [optional(element, "width")?.unwrap_or(1), optional(element, "height")?.unwrap_or(1)];
        Ok(Tile { name: element.need("name")?.text.clone(), size })
    };
    let tiles: Vec<_> = types.all("tile").chain(types.all("pb_type")).map(tile).collect::<Result<_, Error>>()?;
    if tiles.len() > MOST_KINDS {
        return Err(Fault::Invalid(format!("there are more than {MOST_KINDS} types of tile")).at(types.offset));
    }
    let layouts: Vec<_> = layout.children.iter().map(Layout::read).collect::<Result<_, _>>()?;
    if layouts.is_empty() {
        Err(layout.lacks("<auto_layout> or <fixed_layout>"))
    } else {
        Ok(Architecture { tiles, layouts })
    }
}

impl Layout {
    fn read(element: &Element) -> Result<Self, Error> {
        let side = |key| optional(element, key)?.ok_or_else(|| element.lacks(key));
        let fixed = match element.name.as_str() {
            "auto_layout" => None,
            "fixed_layout" => Some((element.need("name")?.text.clone(), [side("width")?, side("height")?])),
            _ => return Err(element.unexpected(&["<auto_layout>", "<fixed_layout>"])),
        };
        let ratio = |word: &Word| {
            let ratio = word.text.trim().parse().ok().filter(|ratio: &f64| ratio.is_normal() && *ratio > 0.0);
            ratio.ok_or_else(|| word.is_not("a ratio above 0"))
        };
        let aspect_ratio = element.get("aspect_ratio").map_or(Ok(1.0), ratio)?;
        let layers = element.all("layer").count();

        let mut layout = Self { offset: element.offset, fixed, aspect_ratio, layers, rules: vec![], cuts: vec![] };
        for tag in &element.child("layer").unwrap_or(element).children {
            if tag.name == "interposer_cut" {
                let cut = tag.get("x").map(|x| (0, x.clone())).or(tag.get("y").map(|y| (1, y.clone())));
                layout.cuts.push(cut.ok_or_else(|| tag.lacks("x or y"))?);
            } else {
                layout.rules.extend(rules_of(tag)?);
            }
        }
        Ok(layout)
    }
}

fn rules_of(tag: &Element) -> Result<Vec<Rule>, Error> {
    let here = |text: &str| Word { text: text.into(), offset: tag.offset };
    let stated = |key: &str, axis: usize| tag.get(&format!("{key}{}", ["x", "y"][axis])).cloned();
    let last = ["W-1", "H-1"];
    let own = ["w", "h"];
    let between = |axis: usize, start: Word, end: Word| {
        let step = stated("incr", axis).unwrap_or(here(own[axis]));
        Axis { start, end, step, repeat: stated("repeat", axis) }
    };
    let span = |axis: usize| {
        between(axis, stated("start", axis).unwrap_or(here("0")), stated("end", axis).unwrap_or(here(last[axis])))
    };
    let one = |axis: usize, key| {
        let start = tag.need(key)?;
        Ok::<_, Error>(between(axis, start.clone(), start.with(format!("({})+{}-1", start.text, own[axis]))))
    };
    let boxes = |boxes: &[[&str; 4]]| {
        boxes
            .iter()
            .map(|[left, right, bottom, top]| {
                [between(0, here(left), here(right)), between(1, here(bottom), here(top))]
            })
            .collect()
    };
    let [w, h] = last;
    let (keys, areas): (&[&str], Vec<_>) = match tag.name.as_str() {
        "fill" => (&[], vec![[span(0), span(1)]]),
        "perimeter" => (&[], boxes(&[["0", "0", "0", h], [w, w, "0", h], ["1", "W-2", h, h], ["1", "W-2", "0", "0"]])),
        "corners" => (&[], boxes(&[["0", "0", "0", "0"], ["0", "0", h, h], [w, w, "0", "0"], [w, w, h, h]])),
        "single" => (&["x", "y"], vec![[one(0, "x")?, one(1, "y")?]]),
        "col" => (&["startx", "repeatx", "starty", "incry"], vec![[one(0, "startx")?, span(1)]]),
        "row" => (&["starty", "repeaty", "startx", "incrx"], vec![[span(0), one(1, "starty")?]]),
        "region" => {
            (&["startx", "endx", "repeatx", "incrx", "starty", "endy", "repeaty", "incry"], vec![[span(0), span(1)]])
        }
        _ => return Err(tag.unexpected(&["fill", "perimeter", "corners", "single", "col", "row", "region"])),
    };
    tag.allow(&[&["type", "priority"], keys].concat())?;
    let tile = tag.need("type")?;
    let priority = tag.need("priority")?.number()?;
    Ok(areas.into_iter().map(|axes| Rule { tile: tile.clone(), priority, axes }).collect())
}

fn value(formula: &Word, variables: &[(&str, i64)]) -> Result<i64, Error> {
    let value = formula::evaluate(&formula.text, variables).filter(|&value| i32::try_from(value).is_ok());
    value.ok_or_else(|| formula.is_not("a formula of whole numbers, W, H, w and h"))
}

impl Axis {
    /// Where blocks of this `length` start, on an axis of `cells`.
    fn starts(&self, length: i64, cells: i64, variables: &[(&str, i64)]) -> Result<Vec<u32>, Error> {
        let start = value(&self.start, variables)?;
        let end = value(&self.end, variables)?;
        let step = value(&self.step, variables)?;
        if !(0..cells).contains(&start) {
            return Ok(Vec::new());
        }
        let repeat = self.repeat.as_ref().map(|repeat| Ok((value(repeat, variables)?, repeat))).transpose()?;
        if end < start {
            return Err(self.end.is_not(&format!("an end no less than the start, {start}")));
        } else if step < length {
            return Err(self.step.is_not(&format!("a step no less than the block, {length}")));
        } else if let Some((_, repeat)) = repeat.filter(|&(repeat, _)| repeat <= end - start) {
            return Err(repeat.is_not(&format!("a repeat no less than the region, {}", end - start + 1)));
        }
        let shifts = (0..cells - start).step_by(repeat.map_or(cells, |(repeat, _)| repeat) as usize);
        let within = |shift: i64| (start + shift..=(end + shift).min(cells - 1) + 1 - length).step_by(step as usize);
        Ok(shifts.flat_map(within).map(|at| at as u32).collect())
    }
}

impl Architecture {
    /// Expands a layout to this width and height.
    ///
    /// A block is not put where any cell has a higher priority. Of equals the later wins, and a block that is partly
    /// covered goes whole.
    pub fn grid(&self, layout: &Layout, [width, height]: [u32; 2]) -> Result<Grid, Error> {
        let refuse = |cause: String| Err(Fault::Invalid(cause).at(layout.offset));
        if layout.layers > 1 {
            return refuse(format!("this layout stacks {} layers, and only one is supported", layout.layers));
        } else if u64::from(width) * u64::from(height) > MOST_CELLS {
            return refuse(format!("{width} x {height} is more than {MOST_CELLS} cells"));
        }
        let covered = |[x, y]: [u32; 2], [across, up]: [u32; 2]| {
            (x..x + across).flat_map(move |x| (y..y + up).map(move |y| (x * height + y) as usize))
        };
        let mut cells: Vec<(i32, Option<Block>)> = vec![(i32::MIN, None); (width * height) as usize];
        let sides = [width, height].map(i64::from);
        let mut painted = 0;
        for Rule { tile: name, priority, axes } in &layout.rules {
            let tile = self.tiles.iter().position(|tile| tile.name == name.text);
            if tile.is_none() && name.text != EMPTY {
                return Err(Fault::Undefined { kind: "tile", name: name.text.clone() }.at(name.offset));
            }
            let size = tile.map_or([1, 1], |tile| self.tiles[tile].size);
            let variables = [("W", sides[0]), ("H", sides[1]), ("w", size[0].into()), ("h", size[1].into())];
            let [xs, ys] = [0, 1].map(|axis| axes[axis].starts(size[axis].into(), sides[axis], &variables));
            let xs = xs?;
            let ys = ys?;
            // Finding the places takes a look at each column and row.
            painted += (xs.len() * ys.len()) as u64 * u64::from(size[0]) * u64::from(size[1]);
            painted += u64::from(width) + u64::from(height);
            if painted > MOST_PAINTED {
                return refuse(format!("the tags of this layout cover more than {MOST_PAINTED} cells in all"));
            }
            for at in xs.iter().flat_map(|&x| ys.iter().map(move |&y| [x, y])) {
                if covered(at, size).any(|cell| cells[cell].0 > *priority) {
                    continue;
                }
                for cell in covered(at, size) {
                    if let Some(old) = cells[cell].1 {
                        covered(old.at, self.tiles[old.tile].size).for_each(|cell| cells[cell] = (i32::MIN, None));
                    }
                }
                covered(at, size).for_each(|cell| cells[cell] = (*priority, tile.map(|tile| Block { tile, at })));
            }
        }
        let mut cuts = [Vec::new(), Vec::new()];
        for (axis, formula) in &layout.cuts {
            let first = value(formula, &[("W", sides[0]), ("H", sides[1])])? + 1;
            cuts[*axis].extend((1..sides[*axis]).contains(&first).then_some(first as u32));
        }
        // Each block is listed once, at its lower left cell.
        let blocks = cells
            .into_iter()
            .zip(0..)
            .filter_map(|((_, block), cell)| block.filter(|block| block.at[0] * height + block.at[1] == cell));
        Ok(Grid { blocks: blocks.collect(), cuts })
    }
}
