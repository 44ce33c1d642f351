//! Reads the shapes of `PORT` and `OBS` in a LEF file.

use super::{Form, Repeat, Shape};
use crate::Point;
use crate::tokens::{Names, Result, Tokens};

#[inline]
pub(super) fn point(tokens: &mut Tokens<'_>) -> Result<Point> {
    tokens.point(|tokens, _| tokens.length())
}

fn points(tokens: &mut Tokens<'_>, least: usize) -> Result<Vec<Point>> {
    let mut points = Vec::new();
    while points.len() < least || tokens.at_point() {
        points.push(point(tokens)?);
    }
    Ok(points)
}

/// Reads up to and including the bare `END`.
pub(super) fn read_shapes(tokens: &mut Tokens<'_>, names: &mut Names, shapes: &mut Vec<Shape>) -> Result<()> {
    let mut layer = None;
    let mut width = None;
    shapes.reserve_exact(1); // Most pins have one shape, and a vector would start with room for four.
    loop {
        let keyword = tokens.word()?;
        if keyword.is_any(&["RECT", "POLYGON", "PATH", "VIA"]) {
            let iterate = modifiers(tokens)?;
            let form = if keyword.is("RECT") {
                let [ax, ay] = point(tokens)?;
                let [bx, by] = point(tokens)?;
                Form::Rect([ax.min(bx), ay.min(by)], [ax.max(bx), ay.max(by)])
            } else if keyword.is("POLYGON") {
                Form::Polygon(points(tokens, 3)?)
            } else if keyword.is("PATH") {
                Form::Path(points(tokens, 1)?.into(), width)
            } else {
                Form::Via(point(tokens)?)
            };
            let layer = match form {
                Form::Via(_) => names.name(tokens.name()?.bytes),
                _ => layer.clone().ok_or_else(|| keyword.unexpected("a LAYER before the first shape"))?,
            };
            let repeat = if iterate { Some(Box::new(repeat(tokens)?)) } else { None };
            tokens.expect(";")?;
            shapes.push(Shape { layer, form, repeat });
        } else if keyword.is("END") {
            return Ok(());
        } else if keyword.is("LAYER") {
            layer = Some(names.name(tokens.name()?.bytes));
            width = None;
            tokens.skip_statement()?;
        } else if keyword.is("WIDTH") {
            width = Some(tokens.length()?);
            tokens.expect(";")?;
        } else if !keyword.is(";") {
            tokens.skip_statement()?;
        }
    }
}

/// Takes `MASK n` and `ITERATE` in either order, and says whether the shape repeats.
fn modifiers(tokens: &mut Tokens<'_>) -> Result<bool> {
    let iterate = tokens.eat("ITERATE");
    if tokens.eat("MASK") {
        tokens.name()?;
    }
    Ok(iterate || tokens.eat("ITERATE"))
}

fn repeat(tokens: &mut Tokens<'_>) -> Result<Repeat> {
    tokens.expect("DO")?;
    let columns = tokens.count()?;
    tokens.expect("BY")?;
    let rows = tokens.count()?;
    tokens.expect("STEP")?;
    Ok(Repeat { columns, rows, step: point(tokens)? })
}
