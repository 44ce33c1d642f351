//! The values of the flags that describe cores, dies and placement rules.

use std::ops::RangeInclusive;

use itertools::Itertools;
use marquetry_base::flags::{MaybeNamed, Named, cells, named};
use marquetry_base::input::{self, Parsed, offset, size};
use marquetry_base::{Aspect, Orient, flag_values};
use marquetry_formats::{Length, Point, gds};

use crate::model::Symmetry;

/// An instance at a given location.
#[derive(Clone)]
pub struct FixedBlock {
    /// The name of the instance's core.
    pub core: String,
    /// The lower-left corner of the instance's box.
    pub location: Point,
    /// The DEF orientation.
    pub orient: Orient,
}

/// One step for both axes, or a size.
fn grid(text: &str) -> Parsed<Point> {
    if offset(text).is_ok() { size(&format!("{text}x{text}")) } else { size(text) }
}

/// One width all round, or one across and one up. As in a size, a unit at the end holds for both.
fn halo(text: &str) -> Parsed<Point> {
    let Some((across, up)) = text.split_once(['x', 'X', '×']) else { return input::length(text).map(|all| [all; 2]) };
    let is_bare = !across.trim_end().ends_with(char::is_alphabetic);
    let unit = if is_bare { &up[up.trim_end().trim_end_matches(char::is_alphabetic).len()..] } else { "" };
    Ok([input::length(&format!("{across}{unit}"))?, input::length(up)?])
}

/// Pairs of lengths, between any of spaces, commas, semicolons and brackets.
fn corners(text: &str) -> Parsed<Vec<Point>> {
    let words = text.split(|letter: char| letter.is_whitespace() || ",;(){}".contains(letter));
    let lengths: Vec<_> = words.filter(|word| !word.is_empty()).map(offset).collect::<Parsed<_>>()?;
    match lengths.as_chunks() {
        (corners, []) if corners.len() >= 4 => Ok(corners.to_vec()),
        _ => Err("write an x and a y for each of four or more corners, such as '0,0 9,0 9,4 5,4 5,8 0,8'".into()),
    }
}

/// `X,Y,WxH` or `LEFT,BOTTOM,RIGHT,TOP`, as two opposite corners.
fn area(text: &str) -> Parsed<[Point; 2]> {
    match text.split(',').collect_vec()[..] {
        [x, y, rest] => {
            let x = offset(x)?;
            let y = offset(y)?;
            let [width, height] = size(rest)?;
            Ok([[x, y], [x + width, y + height]])
        }
        [left, bottom, right, top] => {
            let low = [offset(left)?, offset(bottom)?];
            let high = [offset(right)?, offset(top)?];
            let has_area = low[0] < high[0] && low[1] < high[1];
            if has_area { Ok([low, high]) } else { Err("the upper-right corner must come second".into()) }
        }
        _ => Err("write it as X,Y,WxH or as LEFT,BOTTOM,RIGHT,TOP".into()),
    }
}

fn fixed_block(text: &str) -> Parsed<FixedBlock> {
    let (core, position) = text.rsplit_once('@').unwrap_or_default();
    let (x, y, turn) = match position.split(',').collect_vec()[..] {
        [x, y] => (x, y, "N"),
        [x, y, turn] => (x, y, turn),
        _ => return Err("write it as CORE@X,Y or CORE@X,Y,ORIENT".into()),
    };
    Ok(FixedBlock { core: core.trim().to_owned(), location: [offset(x)?, offset(y)?], orient: orient(turn.trim())? })
}

fn array(text: &str) -> Parsed<StatedArray> {
    let form = "write it as CORE@X,Y,COLUMNSxROWS, with ,ORIENT unless that is N";
    let (core, position) = text.rsplit_once('@').unwrap_or_default();
    let mut parts = position.split(',').collect_vec();
    let Some(Ok([columns, rows])) = (parts.len() > 2).then(|| cells(parts.remove(2))) else {
        return Err(form.into());
    };
    Ok(StatedArray { first: fixed_block(&format!("{core}@{}", parts.join(",")))?, columns, rows })
}

/// `CORE=N`, or `CORE=LEAST..MOST` with either end left out.
fn named_counts(text: &str) -> Parsed<Named<RangeInclusive<u32>>> {
    let Named { name, value } = named(text, "CORE=N or CORE=LEAST..MOST")?;
    let count =
        |text: &str| text.trim().parse().map_err(|_| format!("`{text}` is not a whole number from 0 to {}", u32::MAX));
    let end = |text: &str, open: u32| if text.trim().is_empty() { Ok(open) } else { count(text) };
    let (least, most) = match value.split_once("..") {
        Some((least, most)) => (end(least, 0)?, end(most, u32::MAX)?),
        None => (count(value)?, count(value)?),
    };
    if least > most {
        return Err(format!("the least count of `{name}`, {least}, is above the most, {most}"));
    }
    Ok(Named { name, value: least..=most })
}

fn orient(text: &str) -> Parsed<Orient> {
    Orient::from_name(text).ok_or_else(|| format!("`{text}` is none of N, W, S, E, FN, FW, FS and FE"))
}

fn layer(text: &str) -> Parsed<gds::Layer> {
    text.parse().map_err(|_| "write a layer as NUMBER/DATATYPE, such as 235/4, or as a bare number".into())
}

flag_values! {
    /// A length from zero up, in microns or with a unit: `5`, `0.2mm`.
    pub LengthArg(Length) = input::length;
    /// A width and a height: `16mmx16mm`.
    pub SizeArg(Point) = size;
    /// One grid step, or one across and one up: `0.46x2.72`.
    pub GridArg(Point) = grid;
    /// A range of width over height: `0.5..2`.
    pub AspectArg(Aspect) = input::aspect;
    /// A GDS layer: `235/4`.
    pub LayerArg(gds::Layer) = layer;
    /// The corners of a rectilinear die: `0,0 9,0 9,4 5,4 5,8 0,8`.
    pub CornersArg(Vec<Point>) = corners;
    /// A rectangle, as its lower-left and upper-right corners: `X,Y,WxH` or `LEFT,BOTTOM,RIGHT,TOP`.
    pub RectArg([Point; 2]) = area;
    /// A halo for all cores or for one, across and up: `5`, `5x3`, `sram=10`.
    pub HaloArg(MaybeNamed<Point>) = |text| MaybeNamed::parse(text, "CORE=LENGTH", halo);
    /// How far rows are cut from a macro, across and up: `2`, `2x1`.
    pub RowHaloArg(Point) = halo;
    /// A symmetry for all cores or for one: `X,Y`, `sram=X,Y,R90`.
    pub SymmetryArg(MaybeNamed<Symmetry>) = |text| MaybeNamed::parse(text, "CORE=X,Y,R90", str::parse);
    /// A core and its size: `cpu=500x380`.
    pub CoreSizeArg(Named<Point>) = |text| Named::parse(text, "NAME=WxH", size);
    /// A core and its DEF orientation: `sram=FN`.
    pub CoreOrientArg(Named<Orient>) = |text| Named::parse(text, "CORE=ORIENT", orient);
    /// A core and a count or a range of counts: `cpu=4`, `cpu=2..`.
    pub CoreCountArg(Named<RangeInclusive<u32>>) = named_counts;
    /// A fixed instance: `pll@0,0,FN`.
    pub FixedBlockArg(FixedBlock) = fixed_block;
    /// An array of instances: `sram@0,0,4x2`.
    pub ArrayArg(StatedArray) = array;
}

/// Instances in rows and columns.
#[derive(Clone)]
pub struct StatedArray {
    /// The instance at the lower left.
    pub first: FixedBlock,
    /// The instances in each row.
    pub columns: u32,
    /// The instances in each column.
    pub rows: u32,
}
