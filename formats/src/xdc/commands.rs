//! Applies each XDC command to the Pblocks.

use std::collections::HashSet;

use super::reader::Reader;
use super::value::{Class, Value};
use super::{Change, Constraints, Pblock, Range, is_pattern};
use crate::{Error, Fault, Word};
use itertools::Itertools;

/// The prefixes of the other XDC commands.
const OTHERS: [&str; 14] = [
    "set_",
    "get_",
    "create_",
    "all_",
    "current_",
    "reset_",
    "group_path",
    "startgroup",
    "endgroup",
    "filter",
    "connect_debug_",
    "make_diff_pair_ports",
    "update_macro",
    "delete_macros",
];
/// The prefixes of the Vivado commands that may name a Pblock or a site, but change neither.
const READERS: [&str; 6] = ["report_", "write_", "send_msg", "common::send_msg", "highlight_", "select_"];
/// A command that is not followed may change the floorplan if one of its words, in capitals, holds one of these.
const SIGNS: [&str; 7] = ["_PBLOCK", "SET_PROPERTY", "PLACE_CELL", "SLICE_X", "CLOCKREGION_X", "SOURCE ", "READ_XDC"];

/// Real designs have a few hundred Pblocks at most, and nest them two deep.
const MOST_PBLOCKS: usize = 2_000;
const DEEPEST: usize = 50;
/// Each range is walked site by site, and each pattern is tried on every name.
const MOST_RANGES: usize = 20_000;
const MOST_PATTERNS: usize = 2_000;
const LONGEST_NAME: usize = 4_096;

/// Interprets the files. `files` has the name of each file, and its range in `bytes`.
pub fn follow<'a>(bytes: &'a [u8], files: Vec<(&'a str, std::ops::Range<usize>)>) -> Result<Constraints, Error> {
    let mut reader = Reader::new(bytes);
    let count = files.len();
    reader.control.files = files;
    (0..count).try_for_each(|index| reader.file(index))?;
    let pblocks = &reader.found.pblocks;
    let parents: Vec<_> = pblocks.iter().map(|pblock| reader.position(pblock.parent.as_ref()?)).collect();
    for (index, pblock) in pblocks.iter().enumerate() {
        let Some(parent) = &pblock.parent else { continue };
        let has_above = |count| std::iter::successors(Some(index), |&child| parents[child]).nth(count).is_some();
        if !has_above(1) {
            return Err(undefined(parent));
        } else if has_above(DEEPEST) {
            let fault =
                if has_above(pblocks.len()) { "form a loop".into() } else { format!("are over {DEEPEST} deep") };
            return Err(Fault::Invalid(format!("the parents of `{}` {fault}", pblock.name.text)).at(parent.offset));
        }
    }
    // A loop may have added the same note many times.
    for notes in [&mut reader.found.skipped, &mut reader.found.unknown_sites] {
        let mut seen = HashSet::new();
        notes.retain(|note| seen.insert(note.offset));
    }
    check_sizes(&reader.found).map(|()| reader.found)
}

fn check_sizes(found: &Constraints) -> Result<(), Error> {
    let refuse = |cause: String, offset| Err(Fault::Invalid(cause).at(offset));
    let cells = found.pblocks.iter().flat_map(|pblock| &pblock.cells).chain(&found.reconfigurable);
    let cells = cells.chain(found.locations.iter().map(|(cell, _)| cell));
    let cells = cells.chain(found.partition_pins.iter().flat_map(|entry| &entry.pins));
    if let Some(change) = found.pblocks.iter().flat_map(|pblock| &pblock.changes).nth(MOST_RANGES) {
        refuse(format!("the Pblocks have more than {MOST_RANGES} ranges"), change.range.offset)
    } else if let Some(cell) = cells.clone().find(|cell| cell.text.len() > LONGEST_NAME) {
        refuse(format!("the name of a cell has more than {LONGEST_NAME} bytes"), cell.offset)
    } else if let Some(cell) = cells.filter(|cell| is_pattern(&cell.text)).nth(MOST_PATTERNS) {
        refuse(format!("more than {MOST_PATTERNS} names of cells have wildcards"), cell.offset)
    } else {
        Ok(())
    }
}

pub fn undefined(name: &Word) -> Error {
    Fault::Undefined { kind: "Pblock", name: name.text.clone() }.at(name.offset)
}

fn is_pblock_command(name: &str) -> bool {
    name.to_ascii_lowercase().contains("pblock") && !name.starts_with("get_")
}

/// The arguments of a command, whose options may be shortened as in Vivado.
struct Arguments<'a> {
    options: Vec<(&'static str, &'a Value)>,
    plain: Vec<&'a Value>,
}

impl<'a> Arguments<'a> {
    /// A switch is listed with itself as its value.
    fn new(words: &'a [Value], valued: &[&'static str], switches: &[&'static str]) -> Result<Self, Error> {
        let mut arguments = Self { options: Vec::new(), plain: Vec::new() };
        let mut words = words.iter();
        let known = || valued.iter().chain(switches).chain(&["-quiet", "-verbose"]).copied();
        while let Some(word) = words.next() {
            let text = &word.word.text;
            if !text.strip_prefix('-').is_some_and(|rest| rest.starts_with(char::is_alphabetic)) {
                arguments.plain.push(word);
                continue;
            }
            let option = known().find(|option| option.starts_with(text));
            let option = option.ok_or_else(|| word.word.is_not(&format!("one of {}", known().join(" "))))?;
            let value = if valued.contains(&option) { words.next() } else { Some(word) };
            let missing = || Fault::Missing { owner: format!("`{option}`"), part: "value" }.at(word.word.offset);
            arguments.options.push((option, value.ok_or_else(missing)?));
        }
        Ok(arguments)
    }

    fn values(&self, options: &[&str]) -> Vec<&'a Value> {
        self.options.iter().filter(|(option, _)| options.contains(option)).map(|&(_, value)| value).collect()
    }

    /// The first plain argument, and the others.
    fn first(&self, command: &Word) -> Result<(&'a Value, &[&'a Value]), Error> {
        let missing = || Fault::Missing { owner: format!("`{}`", command.text), part: "Pblock" }.at(command.offset);
        self.plain.split_first().map(|(first, rest)| (*first, rest)).ok_or_else(missing)
    }

    fn only(&self, command: &Word) -> Result<&'a Value, Error> {
        match self.first(command)? {
            (only, []) => Ok(only),
            (_, [second, ..]) => Err(second.word.is_not("one Pblock, and each list of ranges in braces")),
        }
    }
}

impl Reader<'_> {
    pub fn command(&mut self, name: &Word, words: &[Value]) -> Result<Value, Error> {
        let offset = name.offset;
        self.understood += 1;
        if ["create_pblock", "resize_pblock", "delete_pblock", "delete_pblocks", "current_instance"]
            .contains(&&*name.text)
        {
            self.check_certain(name)?;
        }
        match (name.text.as_str(), words) {
            (
                "get_cells" | "get_pins" | "get_pblocks" | "get_sites" | "get_tiles" | "get_clock_regions" | "get_slrs",
                _,
            ) => {
                return self.query(name, words);
            }
            ("create_pblock", _) => return self.create(Arguments::new(words, &[], &[])?.only(name)?),
            ("resize_pblock", _) => self.resize(name, words)?,
            ("add_cells_to_pblock" | "remove_cells_from_pblock", _) => self.assign(name, words)?,
            ("delete_pblock" | "delete_pblocks", _) => {
                let names = self.known_names(&Arguments::new(words, &[], &["-hier"])?.plain, "the Pblock")?;
                let names: HashSet<_> = names.into_iter().map(|name| name.text).collect();
                self.found.pblocks.retain(|pblock| !names.contains(&pblock.name.text));
                self.indices = self.found.pblocks.iter().map(|pblock| pblock.name.text.clone()).zip(0..).collect();
                self.spend(self.indices.keys().map(|name| name.len() + 1).sum(), offset)?;
            }
            ("set_property", _) => self.set_properties(name, words)?,
            ("reset_property", _) => self.reset_properties(name, &Arguments::new(words, &[], &[])?.plain)?,
            ("place_cell", _) => self.place_cells(name, &Arguments::new(words, &[], &[])?.plain)?,
            ("current_instance", _) => {
                match self.known_names(&Arguments::new(words, &[], &[])?.plain, "the instance")?.first() {
                    None => self.instance.clear(),
                    Some(inner) => self.instance += &format!("{}/", inner.text),
                }
            }
            (other, _) if OTHERS.iter().any(|start| other.starts_with(start)) && !is_pblock_command(other) => {}
            _ => self.pass_over(name, words)?,
        }
        Ok(Value::unknown(Class::Text, format!("only Vivado knows what `{}` gives", name.text), offset))
    }

    /// Notes a command that is not followed, or refuses it if it may change the floorplan.
    fn pass_over(&mut self, name: &Word, words: &[Value]) -> Result<(), Error> {
        let command = &name.text;
        let texts = || words.iter().map(|word| word.word.text.as_str());
        self.understood -= 1;
        self.spend(texts().map(str::len).sum::<usize>() + self.control.count(), name.offset)?;
        if !READERS.iter().any(|start| command.starts_with(start)) {
            let is_gap = |letter: char| letter.is_whitespace() || "{}[];\"".contains(letter);
            let named: HashSet<_> =
                texts().flat_map(|text| text.split(is_gap)).map(|word| word.trim_start_matches("::")).collect();
            let has_sign = |text: String| SIGNS.iter().any(|sign| text.contains(sign));
            if is_pblock_command(command)
                || texts().map(str::to_ascii_uppercase).any(has_sign)
                || named.iter().any(|&word| self.control.procedures.contains_key(word))
            {
                let cause =
                    format!("`{command}` is not followed, and may change the floorplan; write out what it does");
                return Err(Fault::Invalid(cause).at(name.offset));
            }
            let is_changed =
                |variable: &str| ["upvar", "uplevel"].contains(&command.as_str()) || named.contains(variable);
            self.control.forget(is_changed, &format!("`{command}` may have changed the variable"));
        }
        self.found.skipped.push(name.with(format!("`{command}` is no command of XDC")));
        Ok(())
    }

    /// Refuses a `command` that changes a Pblock, if only Vivado knows whether it runs.
    pub fn check_certain(&self, command: &Word) -> Result<(), Error> {
        self.control.doubt.as_ref().map_or(Ok(()), |cause| {
            Err(Fault::Invalid(format!("it is not known whether or how often this runs: {cause}")).at(command.offset))
        })
    }

    /// The elements of these lists, which must be known. `what` describes them in an error.
    pub fn known_names(&mut self, lists: &[&Value], what: &str) -> Result<Vec<Word>, Error> {
        match lists.iter().find_map(|list| Some((list.unknown.as_ref()?, list.word.offset))) {
            Some((cause, offset)) => Err(Fault::Invalid(format!("{what} is not known: {cause}")).at(offset)),
            None => self.names(lists),
        }
    }

    /// The elements of these lists. One that is not known is noted, and left out.
    pub fn names(&mut self, lists: &[&Value]) -> Result<Vec<Word>, Error> {
        let mut names = Vec::new();
        for list in lists {
            match &list.unknown {
                Some(cause) => {
                    self.spend(cause.len(), list.word.offset)?;
                    self.found.skipped.push(list.word.with(cause));
                }
                None => names.extend(self.items(list)?),
            }
        }
        Ok(names)
    }

    /// Vivado prints lists of ranges with commas.
    fn ranges(&mut self, lists: &[&Value]) -> Result<Vec<Range>, Error> {
        let names = self.known_names(lists, "the range")?;
        let parts = names.iter().flat_map(|name| name.text.split([',', ' ']).map(|part| name.with(part)));
        parts.filter(|part| !part.text.is_empty()).map(|part| Range::parse(&part)).collect()
    }

    pub fn position(&self, name: &Word) -> Option<usize> {
        self.indices.get(&name.text).copied()
    }

    /// The index of the one Pblock that a command works on.
    fn pblock(&mut self, value: &Value) -> Result<usize, Error> {
        match (&value.unknown, self.position(&value.word)) {
            (Some(cause), _) => Err(Fault::Invalid(format!("the Pblock is not known: {cause}")).at(value.word.offset)),
            (None, Some(index)) if value.class == Class::Text => Ok(index),
            (None, _) => match &self.items(value)?[..] {
                [name] => self.position(name).ok_or_else(|| undefined(name)),
                _ => Err(value.word.is_not("one Pblock")),
            },
        }
    }

    fn create(&mut self, name: &Value) -> Result<Value, Error> {
        let Word { text, offset } = &name.word;
        if let Some(cause) = &name.unknown {
            return Err(Fault::Invalid(format!("the Pblock's name is not known: {cause}")).at(*offset));
        } else if self.position(&name.word).is_some() {
            return Err(Fault::Invalid(format!("there is already a Pblock `{text}`")).at(*offset));
        } else if self.indices.len() == MOST_PBLOCKS {
            return Err(Fault::Invalid(format!("there are more than {MOST_PBLOCKS} Pblocks")).at(*offset));
        }
        self.indices.insert(text.clone(), self.found.pblocks.len());
        let cells = Vec::new();
        let changes = Vec::new();
        self.found.pblocks.push(Pblock {
            name: name.word.clone(),
            cells,
            cells_are_known: true,
            changes,
            parent: None,
            snapping: None,
            is_nested: false,
            reset: false,
            states_reset: false,
            holds_top: false,
        });
        Ok(Value::list(Class::Pblocks, [text.as_str()], *offset))
    }

    /// Removal comes first: dragging an edge in Vivado writes the new shape with `-add` and the old with `-remove`.
    fn resize(&mut self, name: &Word, words: &[Value]) -> Result<(), Error> {
        let arguments = Arguments::new(words, &["-add", "-remove", "-from", "-to", "-locs"], &["-replace"])?;
        let pblock = self.pblock(arguments.only(name)?)?;
        if !arguments.values(&["-replace"]).is_empty() {
            self.found.pblocks[pblock].changes.clear();
        }
        for (is_added, options) in [(false, ["-remove", "-from"]), (true, ["-add", "-to"])] {
            let ranges = self.ranges(&arguments.values(&options))?;
            self.found.pblocks[pblock].changes.extend(ranges.into_iter().map(|range| Change { is_added, range }));
        }
        Ok(())
    }

    /// A cell is in one Pblock at a time.
    fn assign(&mut self, name: &Word, words: &[Value]) -> Result<(), Error> {
        let arguments = Arguments::new(words, &[], &["-top", "-add_primitives", "-clear_locs"])?;
        let (pblock, cells) = arguments.first(name)?;
        if let Some(cause) = self.control.doubt.clone() {
            let pblock = self.pblock(pblock)?;
            self.found.pblocks[pblock].cells_are_known = false;
            self.found.skipped.push(name.with(cause));
            return Ok(());
        }
        let is_known = cells.iter().all(|cells| cells.unknown.is_none());
        let pblock = self.pblock(pblock)?;
        let cells = self.names(cells)?;
        let is_added = name.text.starts_with("add");
        let moved: HashSet<_> =
            cells.iter().map(|cell| &cell.text).filter(|&cell| self.assigned.contains(cell)).collect();
        if !moved.is_empty() {
            let searched =
                self.found.pblocks.iter().flat_map(|other| &other.cells).map(|cell| 1 + cell.text.len() / 16);
            self.spend(searched.sum::<usize>() + self.found.pblocks.len(), name.offset)?;
            for (_, other) in self.found.pblocks.iter_mut().enumerate().filter(|&(at, _)| is_added || at == pblock) {
                other.cells.retain(|cell| !moved.contains(&cell.text));
            }
        }
        if is_added {
            self.assigned.extend(cells.iter().map(|cell| cell.text.clone()));
            self.found.pblocks[pblock].cells.extend(cells);
            self.found.pblocks[pblock].holds_top |= !arguments.values(&["-top"]).is_empty();
        }
        self.found.pblocks[pblock].cells_are_known &= is_known;
        Ok(())
    }
}
