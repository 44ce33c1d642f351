//! What each command does to the Pblocks.

use std::collections::HashSet;

use super::script::Command;
use super::values::{Class, Reader, Value};
use super::{Change, Constraints, Pblock, Range, is_pattern};
use crate::{Error, Fault, Word};

/// How the names of XDC's other commands start.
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
const PBLOCK_PROPERTIES: [&str; 3] = ["PARENT", "SNAPPING_MODE", "RESET_AFTER_RECONFIG"];

/// Real designs have a few hundred at most, and nest them two deep.
const MOST_PBLOCKS: usize = 2_000;
const DEEPEST: usize = 50;
/// Each range is walked site by site, and each pattern is tried on every name.
const MOST_RANGES: usize = 20_000;
const MOST_PATTERNS: usize = 2_000;
const LONGEST_NAME: usize = 4_096;

/// `bytes` is the size of the file.
pub fn follow(script: &[Command], bytes: usize) -> Result<Constraints, Error> {
    let mut reader = Reader::new(bytes);
    reader.script(script, 0)?;
    if let Some(first) = script.first().filter(|_| !reader.is_xdc) {
        return Err(Fault::WrongFormat { wanted: "XDC", reason: "it has no command of XDC" }.at(first[0].offset));
    }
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
    check_sizes(&reader.found).map(|()| reader.found)
}

fn check_sizes(found: &Constraints) -> Result<(), Error> {
    let refuse = |cause: String, offset| Err(Fault::Invalid(cause).at(offset));
    let cells = found.pblocks.iter().flat_map(|pblock| &pblock.cells).chain(&found.reconfigurable);
    let cells = cells.chain(found.locations.iter().map(|(cell, _)| cell));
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

fn undefined(name: &Word) -> Error {
    Fault::Undefined { kind: "Pblock", name: name.text.clone() }.at(name.offset)
}

/// The arguments of a command, whose options may be shortened as in Vivado.
struct Arguments<'a> {
    options: Vec<(&'static str, &'a Value)>,
    plain: Vec<&'a Value>,
}

impl<'a> Arguments<'a> {
    /// A switch is listed with itself as its value.
    fn new(words: &'a [Value], valued: &[&'static str], switches: &[&'static str]) -> Result<Self, Error> {
        let (mut arguments, mut words) = (Self { options: Vec::new(), plain: Vec::new() }, words.iter());
        let known = || valued.iter().chain(switches).chain(&["-quiet", "-verbose"]).copied();
        while let Some(word) = words.next() {
            let text = &word.word.text;
            if !text.strip_prefix('-').is_some_and(|rest| rest.starts_with(char::is_alphabetic)) {
                arguments.plain.push(word);
                continue;
            }
            let option = known().find(|option| option.starts_with(text));
            let option =
                option.ok_or_else(|| word.word.is_not(&format!("one of {}", known().collect::<Vec<_>>().join(" "))))?;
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

impl Reader {
    pub fn command(&mut self, name: &Word, words: &[Value]) -> Result<Value, Error> {
        let (offset, was_xdc) = (name.offset, std::mem::replace(&mut self.is_xdc, true));
        match (name.text.as_str(), words) {
            ("set", [variable]) => return Ok(self.variable(&variable.word.text, offset)),
            ("set", [variable, value]) => {
                self.variables.insert(variable.word.text.trim_start_matches("::").to_owned(), value.clone());
                return Ok(value.clone());
            }
            ("list", _) => {
                let class = words.first().map_or(Class::Text, |first| first.class);
                let mut items = Vec::new();
                for word in words {
                    items.extend(if word.class == Class::Text { vec![word.word.clone()] } else { self.items(word)? });
                }
                let list = Value::list(class, items.iter().map(|item| item.text.as_str()), offset);
                return Ok(Value { unknown: words.iter().find_map(|word| word.unknown.clone()), ..list });
            }
            ("expr", _) => return self.expression(words, offset),
            ("get_cells" | "get_pblocks" | "get_sites" | "get_clock_regions" | "get_slrs", _) => {
                return self.query(name, words);
            }
            ("create_pblock", _) => return self.create(Arguments::new(words, &[], &[])?.only(name)?),
            ("resize_pblock", _) => self.resize(name, words)?,
            ("add_cells_to_pblock" | "remove_cells_from_pblock", _) => self.assign(name, words)?,
            ("delete_pblock" | "delete_pblocks", _) => {
                let names = self.names(&Arguments::new(words, &[], &["-hier"])?.plain)?;
                let names: HashSet<_> = names.into_iter().map(|name| name.text).collect();
                self.found.pblocks.retain(|pblock| !names.contains(&pblock.name.text));
                self.indices = self.found.pblocks.iter().map(|pblock| pblock.name.text.clone()).zip(0..).collect();
                self.spend(self.indices.keys().map(|name| name.len() + 1).sum(), offset)?;
            }
            ("set_property", _) => self.set_properties(name, words)?,
            ("current_instance", _) => match self.names(&Arguments::new(words, &[], &[])?.plain)?.first() {
                None => self.instance.clear(),
                Some(inner) => self.instance += &format!("{}/", inner.text),
            },
            (other, _) if OTHERS.iter().any(|start| other.starts_with(start)) => {}
            (other, _) => {
                self.is_xdc = was_xdc;
                self.found.skipped.push(name.with(format!("`{other}` is no command of XDC")));
            }
        }
        Ok(Value::unknown(Class::Text, format!("only Vivado knows what `{}` gives", name.text), offset))
    }

    /// The elements of these lists. One that is not known is noted, and left out.
    fn names(&mut self, lists: &[&Value]) -> Result<Vec<Word>, Error> {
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
        let names = self.names(lists)?;
        let parts = names.iter().flat_map(|name| name.text.split([',', ' ']).map(|part| name.with(part)));
        parts.filter(|part| !part.text.is_empty()).map(|part| Range::parse(&part)).collect()
    }

    fn position(&self, name: &Word) -> Option<usize> {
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
        let (cells, changes) = (Vec::new(), Vec::new());
        self.found.pblocks.push(Pblock {
            name: name.word.clone(),
            cells,
            cells_are_known: true,
            changes,
            parent: None,
            snapping: None,
            reset: false,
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
        let is_known = cells.iter().all(|cells| cells.unknown.is_none());
        let (pblock, cells, is_added) = (self.pblock(pblock)?, self.names(cells)?, name.text.starts_with("add"));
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
            self.found.pblocks[pblock].cells_are_known &= is_known;
        }
        Ok(())
    }

    fn set_properties(&mut self, name: &Word, words: &[Value]) -> Result<(), Error> {
        // The value of a property may start with a dash, so only these are options.
        let is = |word: &Value, options: &[&str]| options.contains(&word.word.text.as_str());
        let words: Vec<_> =
            words.iter().filter(|word| !is(word, &["-quiet", "-verbose", "-name", "-value", "-objects"])).collect();
        match &words[..] {
            [dict, list, objects @ ..] if is(dict, &["-dict"]) && !objects.is_empty() => {
                let items = if list.unknown.is_some() { Vec::new() } else { self.items(list)? };
                items
                    .chunks_exact(2)
                    .try_for_each(|pair| self.set_property(&pair[0], &Value::text(pair[1].clone()), objects))
            }
            [key, value, objects @ ..] if !objects.is_empty() => self.set_property(&key.word, value, objects),
            _ => Err(Fault::Invalid("`set_property` needs a name, a value and objects".into()).at(name.offset)),
        }
    }

    fn set_property(&mut self, key: &Word, value: &Value, objects: &[&Value]) -> Result<(), Error> {
        let (key, class) = (key.text.to_ascii_uppercase(), objects[0].class);
        let is_of_pblock = PBLOCK_PROPERTIES.contains(&key.as_str());
        let is_location = key == "LOC" && class == Class::Cells && Range::parse(&value.word).is_ok();
        if !(is_of_pblock || is_location || key == "HD.RECONFIGURABLE" || key == "PROHIBIT" && class == Class::Sites) {
            return Ok(());
        } else if let Some(cause) = &value.unknown {
            self.found.skipped.push(value.word.with(cause));
            return Ok(());
        }
        let (value, setting) = (&value.word, value.word.text.to_ascii_uppercase());
        let flag = || match setting.as_str() {
            "1" | "TRUE" | "YES" | "ON" => Ok(true),
            "0" | "FALSE" | "NO" | "OFF" => Ok(false),
            _ => Err(value.is_not("true or false")),
        };
        self.spend(objects.iter().map(|object| 1 + object.word.text.len()).sum(), value.offset)?;
        for name in self.names(objects)? {
            let searched = if key == "HD.RECONFIGURABLE" { self.found.reconfigurable.len() } else { 0 };
            self.spend(searched + value.text.len(), name.offset)?;
            let pblock = self.position(&name).map(|index| &mut self.found.pblocks[index]);
            match (key.as_str(), pblock) {
                ("LOC", _) => self.found.locations.push((name, Range::parse(value)?)),
                // Package pins are sites too.
                ("PROHIBIT", _) => {
                    self.found.prohibited.extend(Range::parse(&name).ok().filter(|_| flag() == Ok(true)))
                }
                ("HD.RECONFIGURABLE", _) => {
                    self.found.reconfigurable.retain(|cell| cell.text != name.text);
                    self.found.reconfigurable.extend(flag()?.then_some(name));
                }
                (_, None) => return Err(undefined(&name)),
                ("PARENT", Some(pblock)) => {
                    pblock.parent = Some(value.clone()).filter(|_| !["", "ROOT"].contains(&setting.as_str()))
                }
                ("RESET_AFTER_RECONFIG", Some(pblock)) => pblock.reset = flag()?,
                (_, Some(pblock)) => {
                    let is_known = ["OFF", "ON", "ROUTING", "NESTED", "FINE_GRAINED"].contains(&setting.as_str());
                    pblock.snapping =
                        Some(is_known.then_some(setting != "OFF").ok_or_else(|| value.is_not("OFF, ON or ROUTING"))?);
                }
            }
        }
        Ok(())
    }
}
