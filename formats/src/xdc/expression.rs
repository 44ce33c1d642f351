//! Tcl's `expr` on whole numbers and strings. Any other expression has a value that only Vivado knows.

use std::cmp::Ordering;
use std::iter::Peekable;

use num_integer::Integer;

use super::reader::Reader;
use super::script::{self, Part};
use super::value::{Class, Value};
use crate::{Error, Word};
use itertools::Itertools;

/// This bounds the depth of the parser's recursion.
const MOST_TOKENS: usize = 200;

/// The binary operators, from those that bind least. Tcl binds all six of equality alike, though its manual has three levels.
const LEVELS: [&[&str]; 6] =
    [&["||"], &["&&"], &["in", "ni", "eq", "ne", "==", "!="], &["<=", ">=", "<", ">"], &["+", "-"], &["*", "/", "%"]];
const OTHER_SIGNS: [&str; 9] = ["!", "(", ")", ",", "?", ":", "min", "max", "int"];

/// The text of an operand, or `None` if it is unknown.
type Operand = Option<String>;

#[derive(PartialEq)]
enum Token {
    Sign(&'static str),
    Operand(Operand),
}

/// A whole number. One with a leading zero is octal to some releases of Tcl, and not to others.
pub fn integer(text: &str) -> Option<i64> {
    let digits = text.trim().trim_start_matches(['-', '+']);
    text.trim().parse().ok().filter(|_| digits == "0" || !digits.starts_with('0'))
}

pub fn boolean(text: &str) -> Option<bool> {
    match text.trim().to_ascii_lowercase().as_str() {
        "true" | "yes" | "on" => Some(true),
        "false" | "no" | "off" => Some(false),
        number => integer(number).map(|number| number != 0),
    }
}

impl Reader<'_> {
    pub fn expression(&mut self, arguments: &[Value], offset: usize) -> Result<Value, Error> {
        let arguments = arguments.iter().map(|argument| self.as_text(argument)).collect::<Result<Vec<_>, _>>()?;
        let mut cause = arguments.iter().find_map(|argument| argument.unknown.clone());
        let text = arguments.iter().map(|argument| argument.word.text.as_str()).join(" ");
        self.spend(text.len(), offset)?;
        let mut lexer = Lexer { is_sound: cause.is_none(), ..Lexer::default() };
        for part in script::parts(&text, offset).unwrap_or_default() {
            if let Part::Text(text) = &part {
                lexer.text(text);
                continue;
            }
            let value = self.substitute(&[part], offset).and_then(|value| self.as_text(&value))?;
            lexer.operand(value.unknown.is_none().then_some(value.word.text));
            cause = cause.or(value.unknown);
        }
        let other = || "`expr` is followed only on whole numbers and strings".into();
        Ok(match lexer.evaluate() {
            Some(text) => Value::text(Word { text, offset }),
            None => Value::unknown(Class::Text, cause.unwrap_or_else(other), offset),
        })
    }
}

#[derive(Default)]
struct Lexer {
    tokens: Vec<Token>,
    /// The mark that ends the string that is open. That string is the last token.
    closing: Option<char>,
    is_sound: bool,
}

impl Lexer {
    fn operand(&mut self, operand: Operand) {
        match self.tokens.last_mut().filter(|_| self.closing.is_some()) {
            Some(Token::Operand(open)) => *open = open.take().zip(operand).map(|(start, more)| start + &more),
            _ => self.tokens.push(Token::Operand(operand)),
        }
    }

    fn text(&mut self, mut rest: &str) {
        while let Some(first) = rest.chars().next().filter(|_| self.is_sound) {
            let word = rest.find(|letter: char| !letter.is_ascii_alphanumeric() && letter != '.').unwrap_or(rest.len());
            let mut signs = LEVELS.into_iter().flatten().chain(&OTHER_SIGNS);
            let sign = signs.find(|sign| if word > 0 { rest[..word] == ***sign } else { rest.starts_with(**sign) });
            let length = match (self.closing, sign) {
                (Some(closing), _) if first == closing => {
                    self.closing = None;
                    1
                }
                (Some(closing), _) => {
                    let length = rest.find(closing).unwrap_or(rest.len());
                    self.operand(Some(rest[..length].into()));
                    length
                }
                (None, Some(sign)) => {
                    self.tokens.push(Token::Sign(sign));
                    sign.len()
                }
                (None, None) if first == '"' || first == '{' => {
                    self.operand(Some(String::new()));
                    self.closing = Some(if first == '{' { '}' } else { first });
                    1
                }
                (None, None) if word > 0 => {
                    self.operand(boolean(&rest[..word]).map(|_| rest[..word].into()));
                    word
                }
                (None, None) => {
                    self.is_sound = first.is_ascii_whitespace();
                    first.len_utf8()
                }
            };
            rest = &rest[length..];
        }
    }

    fn evaluate(self) -> Operand {
        let is_sound = self.is_sound && self.closing.is_none() && self.tokens.len() <= MOST_TOKENS;
        let mut parser = Parser(is_sound.then_some(self.tokens)?.into_iter().peekable());
        parser.choice().filter(|_| parser.0.next().is_none())?
    }
}

/// A recursive-descent parser. Each method returns `None` if the expression is malformed.
struct Parser(Peekable<std::vec::IntoIter<Token>>);

impl Parser {
    fn take(&mut self, sign: &'static str) -> Option<()> {
        self.0.next_if_eq(&Token::Sign(sign)).map(drop)
    }

    fn choice(&mut self) -> Option<Operand> {
        let condition = self.binary(0)?;
        if self.take("?").is_none() {
            return Some(condition);
        }
        let first = self.choice()?;
        let () = self.take(":")?;
        let second = self.choice()?;
        Some(condition.as_deref().and_then(boolean).and_then(|holds| if holds { first } else { second }))
    }

    fn binary(&mut self, level: usize) -> Option<Operand> {
        let mut left = self.unary()?;
        let next = |parser: &mut Self| {
            let signs = (level..LEVELS.len())
                .flat_map(|precedence| LEVELS[precedence].iter().map(move |&sign| (precedence, sign)));
            signs.into_iter().find(|&(_, sign)| parser.take(sign).is_some())
        };
        while let Some((precedence, sign)) = next(self) {
            left = apply(sign, left.as_deref(), self.binary(precedence + 1)?.as_deref());
        }
        Some(left)
    }

    fn unary(&mut self) -> Option<Operand> {
        let number = |operand: Operand| operand.as_deref().and_then(integer);
        Some(match self.0.next()? {
            Token::Operand(operand) => operand,
            Token::Sign(sign @ ("-" | "+")) => apply(sign, Some("0"), self.unary()?.as_deref()),
            Token::Sign("!") => self.unary()?.as_deref().and_then(boolean).map(|holds| flag(!holds)),
            Token::Sign("(") => self.choice().filter(|_| self.take(")").is_some())?,
            Token::Sign("int") => number(self.unary()?).map(|number| number.to_string()),
            Token::Sign(function @ ("min" | "max")) => {
                let () = self.take("(")?;
                let a = self.choice()?;
                let () = self.take(",")?;
                let b = self.choice()?;
                let () = self.take(")")?;
                number(a).zip(number(b)).map(|(a, b)| if function == "min" { a.min(b) } else { a.max(b) }.to_string())
            }
            Token::Sign(_) => return None,
        })
    }
}

fn flag(holds: bool) -> String {
    u8::from(holds).to_string()
}

fn apply(sign: &str, left: Option<&str>, right: Option<&str>) -> Operand {
    if let "&&" | "||" = sign {
        // One operand may decide the result, whatever the other is.
        let settling = sign == "||";
        let sides = [left, right].map(|side| side.and_then(boolean));
        return if sides.contains(&Some(settling)) { Some(settling) } else { sides[0].and(sides[1]) }.map(flag);
    }
    let left = left?;
    let right = right?;
    let numbers = integer(left).zip(integer(right));
    let is_word = |text: &str| text.trim().parse::<f64>().is_err() && !text.trim().starts_with("0x");
    let order = numbers.map(|(a, b)| a.cmp(&b)).or((is_word(left) || is_word(right)).then(|| left.cmp(right)));
    let compare = |holds: fn(Ordering) -> bool| order.map(holds).map(flag);
    let compute =
        |work: fn(i64, i64) -> Option<i64>| numbers.and_then(|(a, b)| work(a, b)).map(|number| number.to_string());
    match sign {
        "eq" | "ne" => Some(flag((left == right) == (sign == "eq"))),
        "in" | "ni" => Some(flag(script::elements(right)?.iter().any(|item| item == left) == (sign == "in"))),
        "==" => compare(Ordering::is_eq),
        "!=" => compare(Ordering::is_ne),
        "<" => compare(Ordering::is_lt),
        "<=" => compare(Ordering::is_le),
        ">" => compare(Ordering::is_gt),
        ">=" => compare(Ordering::is_ge),
        "+" => compute(i64::checked_add),
        "-" => compute(i64::checked_sub),
        "*" => compute(i64::checked_mul),
        "/" => compute(|a, b| a.checked_div(b).map(|_| Integer::div_floor(&a, &b))),
        _ => compute(|a, b| a.checked_rem(b).map(|_| a.mod_floor(&b))),
    }
}
