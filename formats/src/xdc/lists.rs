//! Interprets Tcl's commands on variables, lists and strings.

use super::expression::integer;
use super::reader::Reader;
use super::script::elements;
use super::value::{Class, Value};
use crate::{Error, Word};
use itertools::Itertools;

/// The widest field of `format`.
const WIDEST: usize = 64;

impl Reader<'_> {
    /// The value of a command, if it is one of these in a form that is followed.
    pub fn lists(&mut self, command: &str, words: &[Value], offset: usize) -> Result<Option<Value>, Error> {
        let text = |text: String| Value::text(Word { text, offset });
        let mut read = |name: &Value| {
            let value = self.control.variable(&name.word.text, offset);
            Value { unknown: name.unknown.clone().or(value.unknown.clone()), ..value }
        };
        Ok(Some(match (command, words) {
            ("set", [name]) => read(name),
            ("set", [name, value]) => {
                self.understood += 1;
                self.store(name, value.clone())?
            }
            ("incr", [name, step @ ..]) if step.len() < 2 => {
                let terms = [read(name), step.first().cloned().unwrap_or(text("1".into()))];
                let sum = self
                    .compute(&terms, |terms| Some(integer(terms[0])?.checked_add(integer(terms[1])?)?.to_string()))?;
                self.store(name, sum)?
            }
            ("append" | "lappend", [name, more @ ..]) => {
                let before = self.control.get(&name.word.text).cloned().unwrap_or(Value::empty(offset));
                let value = match command {
                    "append" => self.compute(&[&[before], more].concat(), |parts| Some(parts.concat()))?,
                    _ => concat(&[before, self.list(more, offset)?], offset),
                };
                self.store(name, value)?
            }
            ("lassign", [list, names @ ..]) => {
                let items = self.items(list)?;
                for (at, name) in names.iter().enumerate() {
                    let item = items.get(at).map(|item| item.text.clone()).unwrap_or_default();
                    self.store(name, Value { unknown: list.unknown.clone(), class: list.class, ..text(item) })?;
                }
                let rest = items.iter().skip(names.len()).map(|item| item.text.as_str());
                Value { unknown: list.unknown.clone(), ..Value::list(list.class, rest, offset) }
            }
            ("array", [action, name, list]) if action.is("set") && list.unknown.is_none() => {
                for [key, value] in self.items(list)?.as_chunks().0 {
                    let element = Value { word: key.with(format!("{}({})", name.word.text, key.text)), ..name.clone() };
                    self.store(&element, Value::text(value.clone()))?;
                }
                Value::empty(offset)
            }
            ("info", [action, name]) if action.is("exists") => {
                Value { unknown: read(name).unknown, ..text("1".into()) }
            }
            ("list", _) => self.list(words, offset)?,
            ("concat", _) => concat(words, offset),
            ("llength", [_]) => self.compute(words, |words| Some(elements(words[0])?.len().to_string()))?,
            ("lindex", [_, _]) => self.compute(words, |words| {
                let items = elements(words[0])?;
                let at =
                    if words[1] == "end" { items.len().checked_sub(1)? } else { integer(words[1])?.try_into().ok()? };
                Some(items.get(at).cloned().unwrap_or_default())
            })?,
            ("join", [_] | [_, _]) => self.compute(words, |words| {
                let separator = words.get(1).copied().unwrap_or(" ");
                elements(words[0]).filter(|_| separator.len() <= WIDEST).map(|items| items.join(separator))
            })?,
            ("format", [_, ..]) => self.compute(words, |words| format(words[0], &words[1..]))?,
            ("puts", _) => Value::empty(offset),
            _ => return Ok(None),
        }))
    }

    fn store(&mut self, name: &Value, value: Value) -> Result<Value, Error> {
        let searched = if name.unknown.is_some() { self.control.count() } else { 0 };
        self.spend(searched + name.word.text.len() + value.word.text.len() / 16, name.word.offset)?;
        Ok(self.control.set(name, value))
    }

    /// Runs `list`. A list of objects is spliced in, so that the result is still a list of objects.
    fn list(&mut self, words: &[Value], offset: usize) -> Result<Value, Error> {
        let mut items = Vec::new();
        for word in words {
            items.extend(if word.class == Class::Text { vec![word.word.clone()] } else { self.items(word)? });
        }
        let class = words.first().map_or(Class::Text, |first| first.class);
        let list = Value::list(class, items.iter().map(|item| item.text.as_str()), offset);
        Ok(Value { unknown: words.iter().find_map(|word| word.unknown.clone()), ..list })
    }

    /// Applies `work` to the texts of the words, if they are all known.
    fn compute(&mut self, words: &[Value], work: impl FnOnce(&[&str]) -> Option<String>) -> Result<Value, Error> {
        let words = words.iter().map(|word| self.as_text(word)).collect::<Result<Vec<_>, _>>()?;
        let texts = Vec::from_iter(words.iter().map(|word| word.word.text.as_str()));
        let offset = words[0].word.offset;
        self.spend(texts.iter().map(|text| text.len()).sum(), offset)?;
        let cause = words.iter().find_map(|word| word.unknown.clone());
        Ok(match cause.is_none().then(|| work(&texts)).flatten() {
            Some(text) => Value::text(Word { text, offset }),
            None => {
                Value::unknown(Class::Text, cause.unwrap_or("this form of the command is not followed".into()), offset)
            }
        })
    }
}

fn concat(lists: &[Value], offset: usize) -> Value {
    let filled = || lists.iter().filter(|list| !list.word.text.trim().is_empty());
    let text = filled().map(|list| list.word.text.trim()).join(" ");
    let class = filled().next().map_or(Class::Text, |first| first.class);
    Value { class, unknown: lists.iter().find_map(|list| list.unknown.clone()), ..Value::text(Word { text, offset }) }
}

/// Tcl's `format`, for `%s`, `%d` and `%02d`.
fn format(pattern: &str, values: &[&str]) -> Option<String> {
    let mut parts = pattern.split('%');
    let mut values = values.iter();
    parts.next().map(String::from).and_then(|start| {
        parts.try_fold(start, |text, part| {
            let (width, rest) = part.split_at(part.find(|letter: char| !letter.is_ascii_digit())?);
            let digits = if width.is_empty() { 0 } else { width.parse().ok().filter(|&digits| digits <= WIDEST)? };
            let field = match rest.as_bytes()[0] {
                b's' if width.is_empty() => values.next()?.to_string(),
                b'd' if width.is_empty() || width.starts_with('0') => format!("{:0digits$}", integer(values.next()?)?),
                _ => return None,
            };
            Some(text + &field + &rest[1..])
        })
    })
}
