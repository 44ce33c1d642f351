//! Reads the top level of a LEF file, and its technology: units, layers and sites.

use super::block::block;
use super::macros::{class, read_macro, size, symmetry};
use super::{Layer, Library, Macro, Site};
use crate::tokens::{Names, Result, Tokens, Word};
use crate::{Error, Fault, Length, Point};

/// Blocks that end with `END` and their own keyword.
const KEYWORD_BLOCKS: [&str; 5] = ["PROPERTYDEFINITIONS", "SPACING", "IRDROP", "NOISETABLE", "CORRECTIONTABLE"];
/// Blocks that end with `END` and their name.
const NAMED_BLOCKS: [&str; 3] = ["VIA", "VIARULE", "ARRAY"];
/// Words with which a LEF file can start.
const OPENINGS: [&str; 24] = [
    "VERSION",
    "NAMESCASESENSITIVE",
    "BUSBITCHARS",
    "DIVIDERCHAR",
    "NOWIREEXTENSIONATPIN",
    "FIXEDMASK",
    "USEMINSPACING",
    "CLEARANCEMEASURE",
    "UNITS",
    "MANUFACTURINGGRID",
    "PROPERTYDEFINITIONS",
    "LAYER",
    "MAXVIASTACK",
    "VIA",
    "VIARULE",
    "NONDEFAULTRULE",
    "SPACING",
    "SITE",
    "ARRAY",
    "MACRO",
    "BEGINEXT",
    "&ALIAS",
    "&DEFINE",
    "&DEFINES",
];

fn not_lef(reason: &'static str, offset: usize) -> Error {
    Fault::WrongFormat { wanted: "a LEF file", reason }.at(offset)
}

/// Reads a LEF file, or several joined into one.
pub fn read(input: &[u8]) -> Result<Library> {
    let mut tokens = Tokens::new(input);
    let at_opening = |tokens: &Tokens<'_>| tokens.peek().is_ok_and(|word| word.is_any(&OPENINGS));
    if tokens.at_end() {
        return Err(not_lef("it holds no statement", 0));
    } else if !at_opening(&tokens) {
        return Err(not_lef("it does not start with a LEF statement", tokens.offset()));
    }
    let mut library = Library::default();
    let mut names = Names::default();
    while !tokens.at_end() {
        let keyword = tokens.word()?;
        tokens.inside = (keyword.bytes, b"");
        if keyword.is("END") {
            tokens.expect("LIBRARY")?;
            library.lacks_end = false;
            if !at_opening(&tokens) {
                break;
            }
        } else {
            statement(&mut tokens, keyword, &mut library, &mut names)?;
        }
    }
    Ok(library)
}

fn statement<'a>(tokens: &mut Tokens<'a>, keyword: Word<'a>, library: &mut Library, names: &mut Names) -> Result<()> {
    let mut name = || tokens.name().inspect(|name| tokens.inside.1 = name.bytes);
    if keyword.is("MACRO") {
        let name = name()?;
        library.macros.push(Macro { bus_brackets: library.bus_brackets, ..read_macro(tokens, keyword, name, names)? });
    } else if keyword.is("LAYER") {
        let name = name()?;
        library.layers.push(layer(tokens, name)?);
    } else if keyword.is("SITE") {
        let name = name()?;
        library.sites.push(site(tokens, name)?);
    } else if keyword.is("NONDEFAULTRULE") {
        let name = name()?;
        skip_rule(tokens, name)?;
    } else if keyword.is_any(&NAMED_BLOCKS) {
        let name = name()?;
        tokens.skip_block(name.bytes)?;
    } else if keyword.is_any(&KEYWORD_BLOCKS) {
        tokens.skip_block(keyword.bytes)?;
    } else if keyword.is("UNITS") {
        library.units_per_micron = library.units_per_micron.or(units(tokens)?);
    } else if keyword.is("MANUFACTURINGGRID") {
        let word = tokens.peek()?;
        let grid = tokens.length()?;
        if grid < Length::ZERO {
            return Err(word.unexpected("a grid that is not negative"));
        }
        library.manufacturing_grid = Some(grid).filter(|&grid| grid > Length::ZERO);
        tokens.expect(";")?;
    } else if keyword.is("BUSBITCHARS") {
        library.bus_brackets = Some(tokens.bus_brackets()?);
    } else if keyword.is("VERSION") {
        library.lacks_end = tokens.peek()?.bytes < b"5.6".as_slice();
        tokens.name()?;
        tokens.expect(";")?;
    } else if keyword.is("BEGINEXT") {
        tokens.skip_text("ENDEXT")?;
    } else if keyword.is("&ALIAS") {
        tokens.skip_text("&ENDALIAS")?;
    } else if keyword.is_any(&["DESIGN", "DIEAREA", "COMPONENTS"]) {
        return Err(not_lef("it is a DEF file", keyword.offset));
    } else if !keyword.is(";") {
        tokens.skip_statement()?;
    }
    Ok(())
}

fn units(tokens: &mut Tokens<'_>) -> Result<Option<u32>> {
    let mut per_micron = None;
    block(tokens, Word { bytes: b"UNITS", offset: 0 }, |tokens, keyword| {
        if !keyword.is("DATABASE") {
            return tokens.skip_statement();
        }
        tokens.expect("MICRONS")?;
        per_micron = Some(tokens.units_per_micron()?);
        tokens.expect(";")
    })?;
    Ok(per_micron)
}

fn layer(tokens: &mut Tokens<'_>, name: Word<'_>) -> Result<Layer> {
    let one_or_two = |tokens: &mut Tokens<'_>| -> Result<Point> {
        let x = tokens.length()?;
        Ok([x, if tokens.at_point() { tokens.length()? } else { x }])
    };
    let mut layer = Layer { name: name.text(), ..Layer::default() };
    block(tokens, name, |tokens, keyword| {
        if keyword.is("TYPE") {
            layer.kind = tokens.name()?.text().to_ascii_uppercase();
        } else if keyword.is("DIRECTION") {
            layer.direction = Some(tokens.name()?.text().to_ascii_uppercase());
        } else if keyword.is("PITCH") {
            layer.pitch = Some(one_or_two(tokens)?);
        } else if keyword.is("OFFSET") {
            layer.offset = Some(one_or_two(tokens)?);
        } else if keyword.is("WIDTH") {
            layer.width = Some(tokens.length()?);
        } else if keyword.is_any(&["ACCURRENTDENSITY", "DCCURRENTDENSITY"]) {
            // A table is several statements, and one of them may start with WIDTH.
            tokens.name()?;
            while !tokens.at_point() && !tokens.eat("TABLEENTRIES") {
                tokens.skip_statement()?;
            }
        }
        tokens.skip_statement()
    })?;
    Ok(layer)
}

fn site(tokens: &mut Tokens<'_>, name: Word<'_>) -> Result<Site> {
    let mut site = Site { name: name.text(), ..Site::default() };
    block(tokens, name, |tokens, keyword| {
        if keyword.is("CLASS") {
            site.class = Some(class(tokens)?);
        } else if keyword.is("SYMMETRY") {
            site.symmetry = Some(symmetry(tokens)?);
        } else if keyword.is("SIZE") {
            site.size = Some(size(tokens)?);
        } else {
            tokens.skip_statement()?;
        }
        Ok(())
    })?;
    Ok(site)
}

/// A non-default rule holds blocks of its own, which may share its name, and its `END` may leave the name out.
fn skip_rule(tokens: &mut Tokens<'_>, name: Word<'_>) -> Result<()> {
    while !tokens.eat("END") {
        let keyword = tokens.word()?;
        if keyword.is_any(&["LAYER", "VIA"]) {
            let inner = tokens.name()?;
            tokens.skip_block(inner.bytes)?;
        } else if keyword.is("SPACING") {
            tokens.skip_block(keyword.bytes)?;
        } else {
            tokens.skip_statement()?;
        }
    }
    if tokens.peek()?.is_any(&OPENINGS) && tokens.peek()?.bytes != name.bytes || tokens.peek()?.is("END") {
        return Ok(());
    }
    tokens.expect_closing(name)
}
