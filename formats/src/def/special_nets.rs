//! Reads the `SPECIALNETS` section of a DEF file, which has the power grid.

use super::items::section;
use crate::tokens::{Result, Tokens, Word};

/// One of the `SPECIALNETS`.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SpecialNet {
    /// Its name as spelt.
    pub name: String,
    /// Its `USE` in capitals.
    pub usage: Option<String>,
    /// The pins that it names.
    pub connections: Vec<SpecialConnection>,
    /// Its wires and rectangles. Vias and polygons are left out.
    pub wires: Vec<Wire>,
}

/// A pin of some components.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SpecialConnection {
    /// The name of a component, in which `*` is any text.
    pub components: String,
    /// The name of the pin.
    pub pin: String,
}

/// A straight piece of a special net.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Wire {
    /// The name of its layer.
    pub layer: String,
    /// The ends of its centre line, or the corners of a `RECT`.
    pub ends: [[i32; 2]; 2],
    /// Its width, which is 0 for a `RECT`.
    pub width: i32,
    /// Whether its `SHAPE` is `FOLLOWPIN`, so that it is the rail of a row.
    pub is_rail: bool,
}

const STATUSES: [&str; 4] = ["ROUTED", "FIXED", "COVER", "NOSHIELD"];
const WIRES: [&str; 4] = ["SHIELD", "RECT", "POLYGON", "VIA"];

/// Reads the section after its keyword. Gives how many of the nets have any wires or vias.
pub(super) fn read(tokens: &mut Tokens<'_>, nets: &mut Vec<SpecialNet>) -> Result<usize> {
    let mut routed = 0;
    section(tokens, "SPECIALNETS", |tokens, name| {
        let mut reader =
            NetReader { net: SpecialNet { name: name.text(), ..Default::default() }, ..Default::default() };
        while !tokens.eat(";") {
            reader.next(tokens)?;
        }
        routed += usize::from(reader.is_routed);
        nets.push(reader.net);
        Ok(())
    })?;
    Ok(routed)
}

#[derive(Default)]
struct NetReader {
    net: SpecialNet,
    is_routed: bool,
    has_options: bool,
    /// The wire or rectangle that the next points belong to.
    path: Option<Wire>,
    last_point: Option<[i32; 2]>,
}

impl NetReader {
    fn next(&mut self, tokens: &mut Tokens<'_>) -> Result<()> {
        match tokens.word()? {
            word if word.is("-") => return Err(word.unexpected("`;`")),
            word if word.is("(") && self.has_options => self.point(tokens)?,
            word if word.is("(") => {
                let components = tokens.name()?.text();
                self.net.connections.push(SpecialConnection { components, pin: tokens.name()?.text() });
                while !tokens.name()?.is(")") {}
            }
            word if word.is("NEW") => self.start_path(tokens)?,
            word if word.is("+") => self.option(tokens)?,
            _ => {}
        }
        Ok(())
    }

    fn option(&mut self, tokens: &mut Tokens<'_>) -> Result<()> {
        let keyword = tokens.name()?;
        self.has_options = true;
        self.is_routed |= keyword.is_any(&STATUSES) || keyword.is_any(&WIRES);
        if keyword.is("SHAPE") {
            let is_rail = tokens.name()?.is("FOLLOWPIN");
            self.path.iter_mut().for_each(|path| path.is_rail = is_rail);
        } else if keyword.is_any(&STATUSES) {
            self.start_path(tokens)?;
        } else if keyword.is("RECT") {
            self.path = Some(Wire { layer: tokens.name()?.text(), ..Wire::default() });
            self.last_point = None;
        } else if keyword.is("USE") {
            self.net.usage = Some(tokens.name()?.text().to_ascii_uppercase());
        } else if !keyword.is_any(&["STYLE", "MASK"]) {
            self.path = None;
        }
        Ok(())
    }

    /// Takes a layer and a width if they come next. A path with no width only holds a via.
    fn start_path(&mut self, tokens: &mut Tokens<'_>) -> Result<()> {
        self.path = None;
        self.last_point = None;
        if !tokens.peek()?.is_any(&["+", ";"]) {
            let layer = tokens.name()?;
            let width = number(tokens.peek()?).filter(|&width| width > 0);
            self.path = width.map(|width| Wire { layer: layer.text(), width, ..Wire::default() });
        }
        Ok(())
    }

    /// Reads a point after its `(`. A `*` repeats the coordinate before it.
    fn point(&mut self, tokens: &mut Tokens<'_>) -> Result<()> {
        let Some(path) = &self.path else { return Ok(()) };
        let mut point = self.last_point.unwrap_or_default();
        for coordinate in &mut point {
            if !tokens.eat("*") {
                *coordinate = tokens.integer()?;
            }
        }
        if let Some(from) = self.last_point.replace(point) {
            self.net.wires.push(Wire { ends: [from, point], ..path.clone() });
        }
        Ok(())
    }
}

fn number(word: Word<'_>) -> Option<i32> {
    std::str::from_utf8(word.bytes).ok()?.parse().ok()
}
