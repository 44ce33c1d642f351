//! The state of the Tcl interpreter: variables, procedures, and any pending `break`, `continue` or `return`.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::rc::Rc;

use super::script::Command;
use super::value::{Class, Value};
use crate::Word;

#[derive(Default)]
pub struct Control<'a> {
    globals: HashMap<String, Value>,
    /// One for each procedure that is running.
    pub frames: Vec<Frame>,
    pub procedures: HashMap<String, Rc<Procedure>>,
    /// The name and the byte range of each file. The range is empty once the file has been followed.
    pub files: Vec<(&'a str, Range<usize>)>,
    /// The pending jump, until a loop, procedure or file catches it.
    pub jump: Option<Jump>,
    /// The value of the last `return`.
    pub returned: Option<Value>,
    /// If it is unknown whether the present command runs, the reason.
    pub doubt: Option<String>,
    /// A jump that may or may not have happened. Everything that it may have skipped is in doubt.
    pub doubtful_jump: Option<Jump>,
}

#[derive(Default)]
pub struct Frame {
    pub locals: HashMap<String, Value>,
    pub globals: HashSet<String>,
}

pub struct Procedure {
    /// Each parameter with its default.
    pub parameters: Vec<(String, Option<Word>)>,
    pub body: Vec<Command>,
    /// If it is unknown whether this definition ran, the reason.
    pub doubt: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Jump {
    Continue,
    Break,
    Return,
}

impl Control<'_> {
    /// The scope that holds a variable, and its key there.
    fn scope<'n>(&mut self, name: &'n str) -> (&mut HashMap<String, Value>, &'n str) {
        let array = name.split('(').next().unwrap_or(name);
        match self.frames.last_mut().filter(|frame| !name.starts_with("::") && !frame.globals.contains(array)) {
            Some(frame) => (&mut frame.locals, name),
            None => (&mut self.globals, name.trim_start_matches("::")),
        }
    }

    pub fn get(&mut self, name: &str) -> Option<&Value> {
        let (scope, key) = self.scope(name);
        scope.get(key)
    }

    pub fn variable(&mut self, name: &str, offset: usize) -> Value {
        let unset = || Value::unknown(Class::Text, format!("`${name}` is not set in these files"), offset);
        self.get(name).cloned().unwrap_or_else(unset)
    }

    pub fn set(&mut self, name: &Value, value: Value) -> Value {
        let stored = Value { unknown: value.unknown.clone().or(self.doubt.clone()), ..value.clone() };
        if let Some(cause) = &name.unknown {
            self.forget(|_| true, cause);
        } else {
            let (scope, key) = self.scope(&name.word.text);
            scope.insert(key.to_owned(), stored);
        }
        value
    }

    /// How many variables there are.
    pub fn count(&self) -> usize {
        self.globals.len() + self.frames.iter().map(|frame| frame.locals.len()).sum::<usize>()
    }

    /// Makes unknown each variable or array whose name `is_changed`.
    pub fn forget(&mut self, is_changed: impl Fn(&str) -> bool, cause: &str) {
        let all = self.frames.iter_mut().flat_map(|frame| &mut frame.locals).chain(&mut self.globals);
        for (_, value) in all.filter(|(name, _)| is_changed(name) || name.split('(').next().is_some_and(&is_changed)) {
            value.unknown.get_or_insert_with(|| cause.to_owned());
        }
    }
}
