//! The core of the XDC interpreter: it substitutes variables and commands in words, within a budget of steps.

use std::collections::{HashMap, HashSet};

use super::Constraints;
use super::script::{self, Command, Part};
use super::state::Control;
use super::value::{Class, Value};
use crate::{Error, Fault, Word};

/// Variables can double a text at each step, wildcards search every name, and loops need not end. So a file has a
/// budget of steps: a base, and more for each of its bytes. A step makes one byte of text, or compares 16.
const BASE_BUDGET: usize = 1 << 24;
const BUDGET_PER_BYTE: usize = 32;
/// The steps for each element of a list, and for each command.
const ELEMENT: usize = 16;
/// How deeply brackets, bodies and procedures may lie within each other.
const DEEPEST: usize = 60;

/// The interpreter of a set of XDC files.
#[derive(Default)]
pub struct Reader<'a> {
    /// The bytes of all the files, one after another.
    pub bytes: &'a [u8],
    pub found: Constraints,
    pub control: Control<'a>,
    /// The prefix that `current_instance` puts before the names of cells.
    pub instance: String,
    /// The number of XDC commands that were recognized.
    pub understood: usize,
    /// The index of each Pblock.
    pub indices: HashMap<String, usize>,
    /// Every cell that has been in a Pblock.
    pub assigned: HashSet<String>,
    /// Every cell that has had a `LOC`.
    pub located: HashSet<String>,
    /// The steps that are left.
    budget: usize,
    depth: usize,
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self {
            bytes,
            budget: bytes.len().saturating_mul(BUDGET_PER_BYTE).saturating_add(BASE_BUDGET),
            ..Self::default()
        }
    }

    pub fn spend(&mut self, steps: usize, offset: usize) -> Result<(), Error> {
        let cause = "the variables, loops and wildcards expand to too much text for a file of this size";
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

    /// A value as text to compute with. What a query finds in the design or on the part is known only by its name.
    pub fn as_text(&mut self, value: &Value) -> Result<Value, Error> {
        let offset = value.word.offset;
        Ok(match value.class {
            _ if value.unknown.is_some() => value.clone(),
            Class::Text => value.clone(),
            Class::Pblocks => {
                let names = self.items(value)?;
                let names = names.iter().map(|name| name.text.as_str());
                Value::list(Class::Text, names.filter(|&name| self.indices.contains_key(name)), offset)
            }
            _ => Value::unknown(Class::Text, "only Vivado knows what this query finds".into(), offset),
        })
    }

    /// The value of the last command.
    pub fn script(&mut self, commands: &[Command], offset: usize) -> Result<Value, Error> {
        self.deeper(offset, |reader| {
            let mut last = Value::empty(offset);
            for command in commands {
                let words = reader.words(command)?;
                if reader.control.jump.is_none()
                    && let [name, arguments @ ..] = &words[..]
                {
                    reader.spend(ELEMENT, name.word.offset)?;
                    last = reader.run(name, arguments)?;
                }
                if reader.control.jump.is_some() {
                    break;
                }
            }
            Ok(last)
        })
    }

    pub fn deeper<T>(&mut self, offset: usize, work: impl FnOnce(&mut Self) -> Result<T, Error>) -> Result<T, Error> {
        if self.depth == DEEPEST {
            return Err(Fault::Invalid("commands are nested too deeply".into()).at(offset));
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    fn words(&mut self, command: &Command) -> Result<Vec<Value>, Error> {
        let mut words = Vec::new();
        for token in command {
            let value = self.substitute(&token.parts, token.offset)?;
            if token.is_expanded && value.unknown.is_none() {
                let class = value.class;
                words.extend(self.items(&value)?.into_iter().map(|word| Value { class, ..Value::text(word) }));
            } else {
                words.push(Value { body: token.body.clone(), ..value });
            }
        }
        Ok(words)
    }

    pub fn substitute(&mut self, parts: &[Part], offset: usize) -> Result<Value, Error> {
        let mut whole = Value::empty(offset);
        for part in parts {
            let value = match part {
                Part::Text(text) => Value::text(whole.word.with(text)),
                Part::Script(commands) => self.script(commands, offset)?,
                Part::Variable(name) => self.element(name, offset)?,
            };
            self.spend(value.word.text.len() + value.unknown.as_ref().map_or(0, String::len), offset)?;
            whole.word.text += &value.word.text;
            whole.unknown = whole.unknown.or(value.unknown);
            whole.class = if parts.len() == 1 { value.class } else { Class::Text };
        }
        Ok(whole)
    }

    /// A variable, or an element of an array, whose index is substituted first.
    fn element(&mut self, name: &str, offset: usize) -> Result<Value, Error> {
        let Some(parts) = name.contains('(').then(|| script::parts(name, offset)).flatten() else {
            return Ok(self.control.variable(name, offset));
        };
        let name = self.deeper(offset, |reader| reader.substitute(&parts, offset))?;
        Ok(if name.unknown.is_some() { name } else { self.control.variable(&name.word.text, offset) })
    }
}
