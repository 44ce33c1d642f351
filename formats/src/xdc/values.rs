//! Substitution: what the words of a command stand for.

use std::collections::{HashMap, HashSet};

use super::script::{self, Command, Part};
use super::{Constraints, matches};
use crate::{Error, Fault, Word, formula, tcl};

/// Variables can double a text at each step, and wildcards search every name. So a file has a budget of steps: this
/// many, and this many for each of its bytes. A step makes one byte of text, or compares 16.
const BUDGET: (usize, usize) = (1 << 24, 32);
/// The steps for each element of a list.
const ELEMENT: usize = 16;
/// How deeply `expr` may call itself.
const DEEPEST: usize = 8;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Class {
    Text,
    Pblocks,
    Cells,
    /// Or clock regions, or dies.
    Sites,
}

#[derive(Debug, Clone)]
pub struct Value {
    /// For objects, the list of their names.
    pub word: Word,
    pub class: Class,
    /// Why only Vivado knows the value, if that is so.
    pub unknown: Option<String>,
}

impl Value {
    pub fn text(word: Word) -> Self {
        Self { word, class: Class::Text, unknown: None }
    }

    pub fn list<'a>(class: Class, items: impl IntoIterator<Item = &'a str>, offset: usize) -> Self {
        let text = items.into_iter().map(tcl::word).collect::<Vec<_>>().join(" ");
        Self { word: Word { text, offset }, class, unknown: None }
    }

    pub fn unknown(class: Class, cause: String, offset: usize) -> Self {
        Self { unknown: Some(cause), ..Self::list(class, [], offset) }
    }
}

/// The state of a file that is being followed.
#[derive(Default)]
pub struct Reader {
    pub found: Constraints,
    pub variables: HashMap<String, Value>,
    /// What `current_instance` puts before the names of cells.
    pub instance: String,
    /// Whether any command was one of XDC's.
    pub is_xdc: bool,
    /// The index of each Pblock.
    pub indices: HashMap<String, usize>,
    /// Every cell that has been in a Pblock.
    pub assigned: HashSet<String>,
    /// The steps that are left.
    budget: usize,
    depth: usize,
}

impl Reader {
    /// For a file of so many bytes.
    pub fn new(bytes: usize) -> Self {
        Self { budget: bytes.saturating_mul(BUDGET.1).saturating_add(BUDGET.0), ..Self::default() }
    }

    pub fn spend(&mut self, steps: usize, offset: usize) -> Result<(), Error> {
        let cause = "the variables and wildcards expand to too much text for a file of this size";
        self.budget = self.budget.checked_sub(steps).ok_or_else(|| Fault::Invalid(cause.into()).at(offset))?;
        Ok(())
    }

    /// The elements of a list.
    pub fn items(&mut self, list: &Value) -> Result<Vec<Word>, Error> {
        let Word { text, offset } = &list.word;
        self.spend(text.split_ascii_whitespace().count() * ELEMENT, *offset)?;
        let elements = script::elements(text).ok_or_else(|| list.word.is_not("a list"))?;
        Ok(elements.into_iter().map(|element| list.word.with(element)).collect())
    }

    /// The value of the last command.
    pub fn script(&mut self, commands: &[Command], offset: usize) -> Result<Value, Error> {
        let mut last = Value::list(Class::Text, [], offset);
        for command in commands {
            let mut words = Vec::new();
            for token in command {
                let value = self.substitute(&token.parts, token.offset)?;
                if token.is_expanded && value.unknown.is_none() {
                    let class = value.class;
                    words.extend(self.items(&value)?.into_iter().map(|word| Value { word, class, unknown: None }));
                } else {
                    words.push(value);
                }
            }
            if let [name, arguments @ ..] = &words[..] {
                last = self.command(&name.word, arguments)?;
            }
        }
        Ok(last)
    }

    fn substitute(&mut self, parts: &[Part], offset: usize) -> Result<Value, Error> {
        let mut whole = Value::list(Class::Text, [], offset);
        for part in parts {
            let value = match part {
                Part::Text(text) => Value::text(whole.word.with(text)),
                Part::Script(commands) => self.script(commands, offset)?,
                Part::Variable(name) => self.variable(name, offset),
            };
            self.spend(value.word.text.len() + value.unknown.as_ref().map_or(0, String::len), offset)?;
            whole.word.text += &value.word.text;
            whole.unknown = whole.unknown.or(value.unknown);
            whole.class = if parts.len() == 1 { value.class } else { Class::Text };
        }
        Ok(whole)
    }

    pub fn variable(&self, name: &str, offset: usize) -> Value {
        let unset = || Value::unknown(Class::Text, format!("`${name}` is not set in this file"), offset);
        self.variables.get(name.trim_start_matches("::")).cloned().unwrap_or_else(unset)
    }

    pub fn expression(&mut self, arguments: &[Value], offset: usize) -> Result<Value, Error> {
        let text = arguments.iter().map(|each| each.word.text.as_str()).collect::<Vec<_>>().join(" ");
        let parts = script::parts(&text).filter(|_| self.depth < DEEPEST).unwrap_or_default();
        self.depth += 1;
        let formula = self.substitute(&parts, offset);
        self.depth -= 1;
        let formula = formula.map_err(|error| error.fault.at(offset))?;
        let is_known = arguments.iter().chain([&formula]).all(|each| each.unknown.is_none());
        let floor = |a: i64, b: i64| a.checked_div(b).map(|_| num_integer::div_floor(a, b));
        Ok(match formula::evaluate(&formula.word.text, &[], floor).filter(|_| is_known) {
            Some(number) => Value::text(formula.word.with(number.to_string())),
            None => Value::unknown(Class::Text, "`expr` is followed only for sums of whole numbers".into(), offset),
        })
    }

    /// `get_cells`, `get_pblocks` and the like. Filters and most relations need the design, so they give no names.
    pub fn query(&mut self, name: &Word, arguments: &[Value]) -> Result<Value, Error> {
        let (class, prefix) = match name.text.as_str() {
            "get_cells" => (Class::Cells, self.instance.clone()),
            "get_pblocks" => (Class::Pblocks, String::new()),
            "get_clock_regions" => (Class::Sites, "CLOCKREGION_".into()),
            _ => (Class::Sites, String::new()),
        };
        self.spend(prefix.len(), name.offset)?;
        let unknown = |cause| Ok(Value::unknown(class, cause, name.offset));
        let (mut patterns, mut related, mut is_range) = (Vec::new(), false, false);
        for argument in arguments {
            let text = argument.word.text.as_str();
            let is = |option: &str| text.len() > 1 && option.starts_with(text);
            if let Some(cause) = &argument.unknown {
                return unknown(cause.clone());
            } else if is("-of_objects") && class == Class::Pblocks {
                related = true;
            } else if is("-range") && name.text == "get_sites" {
                is_range = true;
            } else if !text.starts_with('-') {
                let items = self.items(argument)?;
                self.spend(items.len().saturating_mul(prefix.len()), name.offset)?;
                patterns.extend(items.into_iter().map(|item| format!("{prefix}{}", item.text)));
            } else if !["-quiet", "-verbose", "-hierarchical"].into_iter().any(is) {
                return unknown(format!("`{} {text}` needs the design or the part's tiles", name.text));
            }
        }
        let is_wild = patterns.is_empty() || patterns.iter().any(|pattern| pattern.contains(['*', '?']));
        if class == Class::Pblocks && (related || is_wild) {
            let cells = self.found.pblocks.iter().flat_map(|pblock| &pblock.cells).filter(|_| related);
            let searched = self.found.pblocks.iter().map(|pblock| &pblock.name).chain(cells);
            let searched: usize = searched.map(|name| name.text.len() + 1).sum();
            let passes = patterns.iter().map(|pattern| if pattern.contains(['*', '?']) { pattern.len() } else { 1 });
            self.spend(searched.saturating_mul(1 + passes.sum::<usize>()) / 16, name.offset)?;
            let suits = |name: &Word| patterns.iter().any(|pattern| matches(pattern, &name.text));
            let chosen = self.found.pblocks.iter().filter(|pblock| match related {
                true => pblock.cells.iter().any(suits),
                false => patterns.is_empty() || suits(&pblock.name),
            });
            return Ok(Value::list(class, chosen.map(|pblock| pblock.name.text.as_str()), name.offset));
        } else if is_wild && (class == Class::Sites || patterns.is_empty()) {
            return unknown(format!("this `{}` needs the design or the part's tiles", name.text));
        } else if is_range {
            patterns = vec![patterns.join(":")];
        }
        Ok(Value::list(class, patterns.iter().map(String::as_str), name.offset))
    }
}
