//! The values that flags take.

use std::ops::RangeInclusive;
use std::time::Duration;

use marquetry_formats::{Length, Point, gds};

use rust_decimal::Decimal;

use crate::floorplan::Symmetry;
use crate::geometry::Orient;
use crate::import::{Parsed, counts, decimal, offset};
pub use crate::import::{aspect, length, size};
use crate::search::Shard;

#[derive(Clone)]
pub struct Corners(pub Vec<Point>);

#[derive(Clone)]
pub struct FixedBlock {
    pub core: String,
    pub location: Point,
    pub orient: Orient,
}

#[derive(Clone)]
pub struct Limit {
    pub figure: String,
    pub is_least: bool,
    pub value: Decimal,
}

/// `LENGTH` or `CORE=LENGTH`.
pub fn halo(text: &str) -> Parsed<(Option<String>, Length)> {
    let (name, value) = maybe_named(text, "CORE=LENGTH")?;
    Ok((name, length(value)?))
}

/// `X,Y,R90` or `CORE=X,Y,R90`, with any of the three.
pub fn symmetry(text: &str) -> Parsed<(Option<String>, Symmetry)> {
    let (name, value) = maybe_named(text, "CORE=X,Y,R90")?;
    Ok((name, value.parse()?))
}

fn maybe_named<'a>(text: &'a str, form: &str) -> Parsed<(Option<String>, &'a str)> {
    if text.contains('=') { named(text, form).map(|(name, value)| (Some(name), value)) } else { Ok((None, text)) }
}

/// One step for both axes, or a size.
pub fn grid(text: &str) -> Parsed<Point> {
    if offset(text).is_ok() { size(&format!("{text}x{text}")) } else { size(text) }
}

/// Pairs of lengths, between any of spaces, commas, semicolons and brackets.
pub fn corners(text: &str) -> Parsed<Corners> {
    let words = text.split(|letter: char| letter.is_whitespace() || ",;(){}".contains(letter));
    let lengths: Vec<_> = words.filter(|word| !word.is_empty()).map(offset).collect::<Parsed<_>>()?;
    match lengths.as_chunks() {
        (corners, []) if corners.len() >= 4 => Ok(Corners(corners.to_vec())),
        _ => Err("write an x and a y for each of four or more corners, such as '0,0 9,0 9,4 5,4 5,8 0,8'".into()),
    }
}

/// `X,Y,WxH` or `LEFT,BOTTOM,RIGHT,TOP`, as two opposite corners.
pub fn area(text: &str) -> Parsed<[Point; 2]> {
    match text.split(',').collect::<Vec<_>>()[..] {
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

pub fn fixed_block(text: &str) -> Parsed<FixedBlock> {
    let (core, place) = text.rsplit_once('@').unwrap_or_default();
    let (x, y, turn) = match place.split(',').collect::<Vec<_>>()[..] {
        [x, y] => (x, y, "N"),
        [x, y, turn] => (x, y, turn),
        _ => return Err("write it as CORE@X,Y or CORE@X,Y,ORIENT".into()),
    };
    Ok(FixedBlock { core: core.trim().to_owned(), location: [offset(x)?, offset(y)?], orient: orient(turn.trim())? })
}

/// The first instance, and the columns and rows.
pub fn array(text: &str) -> Parsed<(FixedBlock, [u32; 2])> {
    let form = "write it as CORE@X,Y,COLUMNSxROWS, with ,ORIENT unless that is N";
    let (core, place) = text.rsplit_once('@').unwrap_or_default();
    let mut parts: Vec<_> = place.split(',').collect();
    let Some(Ok([columns, rows])) = (parts.len() > 2).then(|| cells(parts.remove(2))) else {
        return Err(form.into());
    };
    Ok((fixed_block(&format!("{core}@{}", parts.join(",")))?, [columns, rows]))
}

/// Columns and rows.
pub fn cells(text: &str) -> Parsed<[u32; 2]> {
    counts(text).and_then(|counts| counts.try_into().ok()).ok_or("expected columns and rows, such as 40x30".into())
}

/// `I/N`, counted from 1.
pub fn shard(text: &str) -> Parsed<Shard> {
    let numbers = text.split_once('/').map(|(number, count)| [number, count].map(|own| own.trim().parse::<u16>()));
    match numbers {
        Some([Ok(number), Ok(count)]) if (1..=count).contains(&number) => {
            Ok(Shard { number: number.into(), count: count.into() })
        }
        _ => Err("write it as I/N, with I from 1 to N, such as 2/8".into()),
    }
}

/// `FIGURE=N` or `FIGURE<=N` for at most, and `FIGURE>=N` for at least.
pub fn limit(text: &str) -> Parsed<Limit> {
    let (name, value) = named(text, "FIGURE=N, or 'FIGURE>=N'")?;
    let value = decimal(value).ok_or_else(|| format!("`{value}` is not a plain number"))?;
    Ok(Limit { figure: name.trim_end_matches(['<', '>']).trim().to_owned(), is_least: name.ends_with('>'), value })
}

/// A name may hold `=`, and no value does.
pub fn named<'a>(text: &'a str, form: &str) -> Parsed<(String, &'a str)> {
    let split = text.rsplit_once('=').filter(|(name, _)| !name.trim().is_empty());
    split.map(|(name, value)| (name.trim().to_owned(), value.trim())).ok_or_else(|| format!("write it as {form}"))
}

pub fn named_size(text: &str) -> Parsed<(String, Point)> {
    let (name, value) = named(text, "NAME=WxH")?;
    Ok((name, size(value)?))
}

/// `CORE=N`, or `CORE=LEAST..MOST` with either end left out.
pub fn named_counts(text: &str) -> Parsed<(String, RangeInclusive<u32>)> {
    let (name, value) = named(text, "CORE=N or CORE=LEAST..MOST")?;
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
    Ok((name, least..=most))
}

fn orient(text: &str) -> Parsed<Orient> {
    Orient::from_name(text).ok_or_else(|| format!("`{text}` is none of N, W, S, E, FN, FW, FS and FE"))
}

pub fn named_orient(text: &str) -> Parsed<(String, Orient)> {
    let (name, value) = named(text, "CORE=ORIENT")?;
    Ok((name, orient(value)?))
}

pub fn layer(text: &str) -> Parsed<gds::Layer> {
    text.parse().map_err(|_| "write a layer as NUMBER/DATATYPE, such as 235/4, or as a bare number".into())
}

/// Seconds, unless it has another unit.
pub fn seconds(text: &str) -> Parsed<Duration> {
    let (number, unit) = text.split_at(text.trim_end().trim_end_matches(char::is_alphabetic).len());
    let units = [("", 1.0), ("s", 1.0), ("ms", 1e-3), ("min", 60.0), ("h", 3600.0)];
    let seconds = number.trim().parse::<f64>().ok().zip(units.into_iter().find(|own| own.0 == unit.trim()));
    let seconds = seconds.and_then(|(number, (_, unit))| Duration::try_from_secs_f64(number * unit).ok());
    seconds.ok_or_else(|| "write a number of seconds, such as 30 or 0.5, or a time such as 10min".into())
}
