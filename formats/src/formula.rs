//! Evaluates the integer formulas in the layouts of VTR architecture files.

use nom::branch::alt;
use nom::character::complete::{alpha1, char, i64 as integer, multispace0, one_of};
use nom::combinator::{all_consuming, map_opt};
use nom::error::Error;
use nom::multi::many0;
use nom::sequence::{delimited, preceded, separated_pair};
use nom::{IResult, Parser};

/// This bounds the depth of the parser's recursion.
const LONGEST: usize = 400;

/// Evaluates a formula. Division truncates. Returns `None` for a malformed formula, an overflow, or a division by zero.
pub fn evaluate(text: &str, variables: &[(&str, i64)]) -> Option<i64> {
    let formula = Formula { variables };
    let text = Some(text).filter(|text| text.len() <= LONGEST)?;
    all_consuming(|rest| formula.sum(rest)).parse(text).ok().map(|(_, value)| value)
}

struct Formula<'a> {
    variables: &'a [(&'a str, i64)],
}

impl Formula<'_> {
    fn sum<'t>(&self, text: &'t str) -> IResult<&'t str, i64> {
        self.chain(text, "+-", |rest| self.chain(rest, "*/%", |rest| self.factor(rest)))
    }

    fn chain<'t>(
        &self,
        text: &'t str,
        signs: &str,
        operand: impl Fn(&'t str) -> IResult<&'t str, i64>,
    ) -> IResult<&'t str, i64> {
        let apply = |left: i64, (sign, right): (char, i64)| match sign {
            '+' => left.checked_add(right),
            '-' => left.checked_sub(right),
            '*' => left.checked_mul(right),
            '/' => left.checked_div(right),
            _ => left.checked_rem(right),
        };
        let terms = (&operand, many0((one_of(signs), &operand)));
        map_opt(terms, |(first, rest)| rest.into_iter().try_fold(first, apply)).parse(text)
    }

    fn factor<'t>(&self, text: &'t str) -> IResult<&'t str, i64> {
        let sum = |rest| self.sum(rest);
        let arguments = preceded(multispace0, delimited(char('('), separated_pair(sum, char(','), sum), char(')')));
        let call = map_opt((alpha1, arguments), |(name, (a, b)): (&str, (i64, i64))| match name {
            "min" => Some(a.min(b)),
            "max" => Some(a.max(b)),
            "gcd" | "lcm" if a <= 0 || b <= 0 => None,
            "gcd" => Some(num_integer::gcd(a, b)),
            "lcm" => (a / num_integer::gcd(a, b)).checked_mul(b),
            _ => None,
        });
        let variable =
            map_opt(alpha1::<_, Error<_>>, |name| Some(self.variables.iter().find(|each| each.0 == name)?.1));
        let negated = map_opt(preceded(char('-'), |rest| self.factor(rest)), i64::checked_neg);
        let plain = alt((integer, call, variable, negated, delimited(char('('), sum, char(')'))));
        delimited(multispace0, plain, multispace0).parse(text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_follow_precedence_and_never_overflow() {
        let value = |text| evaluate(text, &[("W", 25), ("w", 3)]);
        assert_eq!(
            ["W-1", " W/2 - w/2 ", "2+3*(W-w)%7", "max(w+1, W)", "-(7)/2"].map(value),
            [24, 11, 5, 25, -3].map(Some)
        );
        assert_eq!(["", "W/0", "H", "1 2", "(1", "9223372036854775807+1"].map(value), [None; 6]);
    }
}
