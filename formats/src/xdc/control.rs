//! Interprets Tcl's conditions, loops and procedures.
//!
//! A body whose condition only Vivado can evaluate is followed once, *in doubt*. The variables that it sets become
//! unknown, and the file is refused if the body would change a Pblock.
//!
//! A *jump* is a `continue`, `break` or `return` that is on its way out; they are ordered so, by how far they reach.
//! `spend` counts work against a limit, so that an endless loop is refused.

use super::expression::boolean;
use super::is_pattern;
use super::reader::Reader;
use super::script::{self, Command};
use super::state::{Frame, Jump, Procedure};
use super::value::{Class, Value};
use crate::{Error, Fault, Word};

impl Reader<'_> {
    /// Follows one command.
    pub fn run(&mut self, name: &Value, words: &[Value]) -> Result<Value, Error> {
        let command = name.word.text.trim_start_matches("::");
        let offset = name.word.offset;
        if let Some(cause) = &name.unknown {
            return Err(Fault::Invalid(format!("the command is not known: {cause}")).at(offset));
        } else if let Some(procedure) = self.control.procedures.get(command).cloned() {
            return self.call(&name.word, &procedure, words);
        }
        let empty = Value::empty(offset);
        match (command, words) {
            ("if", _) => return self.branch(words, offset),
            ("foreach", [lists @ .., body]) if !lists.is_empty() && lists.len() % 2 == 0 => self.each(lists, body)?,
            ("while", [condition, body]) => self.repeat(condition, body, &[])?,
            ("for", [start, condition, next, body]) => {
                self.evaluate(start)?;
                let next = self.parse(next)?;
                self.repeat(condition, body, &next)?;
            }
            ("proc", [name, parameters, body]) => self.define(name, parameters, body)?,
            ("global" | "variable", [_]) | ("global", _) => {
                let names = words.iter().map(|name| name.word.text.clone());
                self.control.frames.last_mut().into_iter().for_each(|frame| frame.globals.extend(names.clone()));
            }
            ("break", []) => self.control.jump = Some(Jump::Break),
            ("continue", []) => self.control.jump = Some(Jump::Continue),
            ("return", [] | [_]) => {
                self.control.jump = Some(Jump::Return);
                self.control.returned = words.first().cloned();
            }
            // If the error is raised, nothing is built, so the rest of the file may assume that it is not.
            ("error" | "return" | "exit", _) if self.control.doubt.is_some() => {}
            ("error" | "return", _) => {
                return Err(Fault::Invalid("the script stops here with an error".into()).at(offset));
            }
            ("eval", [body]) => return self.evaluate(body),
            ("eval", _) => return self.lists("concat", words, offset)?.map_or(Ok(empty), |body| self.evaluate(&body)),
            ("catch", [body, results @ ..]) => {
                self.evaluate(body)?;
                let result = Value::unknown(Class::Text, "only Vivado knows whether `catch` catches".into(), offset);
                results.iter().for_each(|name| drop(self.control.set(name, result.clone())));
                return Ok(result);
            }
            ("source" | "read_xdc", _) => self.source(&name.word, words)?,
            ("expr", _) => return self.expression(words, offset),
            _ => {
                return self
                    .lists(command, words, offset)?
                    .map_or_else(|| self.command(&name.word.with(command), words), Ok);
            }
        }
        Ok(empty)
    }

    fn parse(&mut self, body: &Value) -> Result<Vec<Command>, Error> {
        self.spend(body.word.text.len(), body.word.offset)?;
        match (&body.unknown, &body.body) {
            (Some(cause), _) => {
                Err(Fault::Invalid(format!("these commands are not known: {cause}")).at(body.word.offset))
            }
            (None, Some(bytes)) => script::parse(self.bytes, bytes.clone()),
            (None, None) => script::parse_text(&body.word),
        }
    }

    fn evaluate(&mut self, body: &Value) -> Result<Value, Error> {
        let commands = self.parse(body)?;
        self.script(&commands, body.word.offset)
    }

    /// Whether a condition holds, or why that is not known.
    fn test(&mut self, condition: &Value) -> Result<Result<bool, String>, Error> {
        let value = self.expression(std::slice::from_ref(condition), condition.word.offset)?;
        Ok(value
            .unknown
            .map_or_else(|| boolean(&value.word.text).ok_or("the condition is not true or false".into()), Err))
    }

    /// Runs `work` as a body that may or may not run, for this `cause`. If it jumps, what follows is in doubt too.
    fn in_doubt(&mut self, cause: &str, work: impl FnOnce(&mut Self) -> Result<Value, Error>) -> Result<(), Error> {
        let before = self.control.doubt.replace(cause.to_owned());
        work(self)?;
        self.control.doubtful_jump = self.control.doubtful_jump.max(self.control.jump.take());
        if self.control.doubtful_jump.is_none() {
            self.control.doubt = before;
        }
        Ok(())
    }

    /// Runs `work`, and catches every jump up to `last`. A doubt left by such a jump ends here, and makes the value
    /// unknown.
    fn until(&mut self, last: Jump, work: impl FnOnce(&mut Self) -> Result<Value, Error>) -> Result<Value, Error> {
        let doubt = self.control.doubt.clone();
        let outer = self.control.doubtful_jump.take();
        let mut value = work(self)?;
        if self.control.jump.take_if(|jump| *jump <= last) == Some(Jump::Return) {
            value = self.control.returned.take().unwrap_or(Value::empty(value.word.offset));
        }
        if self.control.doubtful_jump.take_if(|jump| *jump <= last).is_some() {
            value.unknown = std::mem::replace(&mut self.control.doubt, doubt);
        }
        self.control.doubtful_jump = self.control.doubtful_jump.max(outer);
        Ok(value)
    }

    /// `words` follow an `if` or `elseif`.
    fn branch(&mut self, words: &[Value], offset: usize) -> Result<Value, Error> {
        let (condition, body, rest) = match words {
            [condition, then, body, rest @ ..] if then.is("then") => (condition, body, rest),
            [condition, body, rest @ ..] => (condition, body, rest),
            _ => return Err(Fault::Missing { owner: "`if`".into(), part: "body" }.at(offset)),
        };
        let otherwise = |reader: &mut Self| match rest {
            [] => Ok(Value::empty(offset)),
            [keyword, more @ ..] if keyword.is("elseif") => reader.deeper(offset, |reader| reader.branch(more, offset)),
            [keyword, body] if keyword.is("else") => reader.evaluate(body),
            [body] => reader.evaluate(body),
            [other, ..] => Err(other.word.is_not("`else` or `elseif`")),
        };
        match self.test(condition)? {
            Ok(true) => self.evaluate(body),
            Ok(false) => otherwise(self),
            Err(cause) => {
                self.in_doubt(&cause, |reader| reader.evaluate(body))?;
                self.in_doubt(&cause, otherwise)?;
                Ok(Value::unknown(Class::Text, cause, offset))
            }
        }
    }

    /// Runs one iteration of a loop. Returns whether the loop goes on.
    fn turn(&mut self, body: &[Command], offset: usize) -> Result<bool, Error> {
        self.spend(1, offset)?;
        self.until(Jump::Continue, |reader| reader.script(body, offset))?;
        Ok(self.control.jump.is_none())
    }

    /// Runs `foreach`. In `lists`, the names of variables precede each list of their values.
    fn each(&mut self, lists: &[Value], body: &Value) -> Result<(), Error> {
        let commands = self.parse(body)?;
        let offset = body.word.offset;
        let mut doubt = None;
        let mut columns = Vec::new();
        for [names, list] in lists.as_chunks().0 {
            let names = self.items(names)?;
            let items = self.items(list)?;
            // A wildcard or a range stands for any number of objects.
            let is_many = |item: &Word| is_pattern(&item.text) || list.class == Class::Sites && item.text.contains(':');
            let is_open = list.class != Class::Text && items.iter().any(is_many);
            doubt =
                doubt.or(list.unknown.clone()).or(is_open.then(|| "only Vivado knows what this query finds".into()));
            columns.extend((!names.is_empty()).then_some((names, items, list.class)));
        }
        let assign = |reader: &mut Self, turn: usize| {
            for (names, items, class) in &columns {
                for (at, name) in names.iter().enumerate() {
                    let item = items.get(turn * names.len() + at).map_or("", |item| &item.text);
                    let value = if *class == Class::Text {
                        Value::text(name.with(item))
                    } else {
                        Value::list(*class, [item], offset)
                    };
                    reader.spend(item.len() + 1, offset)?;
                    reader.control.set(&Value::text(name.clone()), value);
                }
            }
            reader.turn(&commands, offset)
        };
        let turns = columns.iter().map(|(names, items, _)| items.len().div_ceil(names.len())).max().unwrap_or(0);
        self.until(Jump::Break, |reader| {
            match &doubt {
                Some(cause) => reader.in_doubt(cause, |reader| assign(reader, 0).map(|_| Value::empty(offset)))?,
                None => {
                    for turn in 0..turns {
                        if !assign(reader, turn)? {
                            break;
                        }
                    }
                }
            }
            Ok(Value::empty(offset))
        })
        .map(drop)
    }

    /// Runs a `while` loop, or a `for` loop whose step is `next`.
    fn repeat(&mut self, condition: &Value, body: &Value, next: &[Command]) -> Result<(), Error> {
        let commands = self.parse(body)?;
        let offset = body.word.offset;
        let turn = |reader: &mut Self| Ok(reader.turn(&commands, offset)? && reader.turn(next, offset)?);
        self.until(Jump::Break, |reader| {
            loop {
                // After a `break` that is in doubt, it is not known how long the loop goes on.
                let doubt = reader.control.doubtful_jump.and(reader.control.doubt.clone());
                match doubt.map_or_else(|| reader.test(condition), |cause| Ok(Err(cause)))? {
                    Ok(true) if turn(reader)? => continue,
                    Ok(_) => {}
                    Err(cause) => reader.in_doubt(&cause, |reader| turn(reader).map(|_| Value::empty(offset)))?,
                }
                return Ok(Value::empty(offset));
            }
        })
        .map(drop)
    }

    fn define(&mut self, name: &Value, parameters: &Value, body: &Value) -> Result<(), Error> {
        let mut all = Vec::new();
        for parameter in self.items(parameters)? {
            let mut parts = self.items(&Value::text(parameter))?.into_iter();
            all.push((parts.next().map(|name| name.text).unwrap_or_default(), parts.next()));
        }
        let name = name.word.text.trim_start_matches("::");
        // If the procedure had no earlier definition, any call that succeeds uses this one.
        let doubt = self.control.doubt.clone().filter(|_| self.control.procedures.contains_key(name));
        let procedure = Procedure { parameters: all, body: self.parse(body)?, doubt };
        self.control.procedures.insert(name.to_owned(), procedure.into());
        Ok(())
    }

    fn call(&mut self, name: &Word, procedure: &Procedure, mut words: &[Value]) -> Result<Value, Error> {
        if let Some(cause) = &procedure.doubt {
            return Err(
                Fault::Invalid(format!("it is not known which `{}` this is: {cause}", name.text)).at(name.offset)
            );
        }
        let mut frame = Frame::default();
        let wrong = || Fault::Invalid(format!("`{}` takes another number of arguments", name.text)).at(name.offset);
        for (at, (parameter, default)) in procedure.parameters.iter().enumerate() {
            self.spend(parameter.len() + default.as_ref().map_or(1, |word| word.text.len()), name.offset)?;
            let value = match parameter == "args" && at + 1 == procedure.parameters.len() {
                true => self.lists("list", std::mem::take(&mut words), name.offset)?,
                false => words.split_off_first().cloned().or(default.clone().map(Value::text)),
            };
            frame.locals.insert(parameter.clone(), value.ok_or_else(wrong)?);
        }
        if !words.is_empty() {
            return Err(wrong());
        }
        self.control.frames.push(frame);
        let value = self.until(Jump::Return, |reader| reader.script(&procedure.body, name.offset));
        self.control.frames.pop();
        value
    }

    /// Runs `source`. No file is opened: one of the given files is followed here, unless it already has been.
    fn source(&mut self, command: &Word, words: &[Value]) -> Result<(), Error> {
        let path = words.iter().rev().map(|word| word.word.text.as_str()).find(|text| !text.starts_with('-'));
        let name = path.unwrap_or_default().rsplit(['/', '\\']).next().unwrap_or_default();
        match self.control.files.iter().position(|(file_name, _)| *file_name == name && !name.is_empty()) {
            Some(file) => self.file(file),
            None => {
                let cause = format!(
                    "`{}` reads a file that may hold Pblocks; give that file too, or remove this line",
                    command.text
                );
                Err(Fault::Invalid(cause).at(command.offset))
            }
        }
    }

    /// Follows the file with this index, unless it has been.
    pub fn file(&mut self, index: usize) -> Result<(), Error> {
        let commands = script::parse(self.bytes, std::mem::take(&mut self.control.files[index].1))?;
        let Some(offset) = commands.first().map(|first| first[0].offset) else { return Ok(()) };
        let instance = std::mem::take(&mut self.instance);
        let skipped = self.found.skipped.len();
        let understood = self.understood;
        self.until(Jump::Return, |reader| reader.script(&commands, offset))?;
        if self.understood == understood && self.found.skipped.len() > skipped {
            return Err(Fault::WrongFormat { wanted: "XDC", reason: "it has no command of XDC" }.at(offset));
        }
        self.instance = instance;
        Ok(())
    }
}
