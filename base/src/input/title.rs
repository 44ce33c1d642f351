//! The title of a column of a table: its name, and its unit.

use marquetry_formats::Length;

use super::quantity::split_area;
use itertools::Itertools;

/// Words that only say what the rows are, as in `Core name` and `source core`.
const SUBJECTS: [&str; 7] = ["core", "macro", "cell", "block", "product", "task", "time"];
const NOTES: [&str; 4] = ["note", "comment", "description", "remark"];
const TIMES: [&str; 9] = ["ns", "us", "µs", "μs", "ms", "s", "seconds", "cycles", "ticks"];

/// The title of a column, split into its name and its unit.
pub struct Title {
    /// As it is written.
    pub text: String,
    /// Its words before the unit, in lower case and with `_` between them.
    key: String,
    /// Such as `mm`, if the title states one.
    pub unit: Option<String>,
}

impl Title {
    /// The unit is what stands in brackets, or else a last word that is known as one: `Width (mm)`, `width in mm`,
    /// `width_mm`, `Width/mm`.
    pub fn new(text: &str) -> Self {
        let bracketed =
            text.split_once(['(', '[']).map(|(name, rest)| (name, rest.split([')', ']']).next().unwrap_or(rest)));
        let last = |between: &[char]| text.rsplit_once(between).filter(|(_, unit)| is_unit(unit.trim()));
        let (name, unit) = bracketed.or_else(|| last(&[' ', '_', ','])).or_else(|| last(&['/'])).unwrap_or((text, ""));
        let words = name.split(|letter: char| !letter.is_alphanumeric()).map(str::to_lowercase);
        let key = words.filter(|word| !["", "in"].contains(&word.as_str())).join("_");
        let unit = unit.trim().trim_start_matches("in ").trim();
        Self { text: text.into(), key, unit: (!unit.is_empty()).then(|| unit.into()) }
    }

    /// The title as it is written, without anything in brackets.
    pub fn name(&self) -> &str {
        self.text.split(['(', '[']).next().unwrap_or_default().trim()
    }

    /// Whether the title's words, in lower case and joined by `_`, are one of `names`.
    pub fn is(&self, names: &[&str]) -> bool {
        names.contains(&self.key.as_str())
    }

    /// Its words before the unit, in lower case.
    pub fn words(&self) -> impl Iterator<Item = &str> {
        self.key.split('_')
    }

    /// Whether the column is for people only: it has notes, or numbers the rows.
    pub fn is_notes(&self) -> bool {
        self.words().next().is_some_and(|first| NOTES.contains(&first.trim_end_matches('s')))
            || self.text == "#"
            || self.text.starts_with("Unnamed: ")
    }

    fn is_about(&self, names: &[&str]) -> bool {
        let words: Vec<_> = self.words().filter(|word| !SUBJECTS.contains(word)).collect();
        names.contains(&words.join("_").as_str())
    }
}

/// The columns that have one of these `names`, or else have one beside a word such as `core`.
pub fn columns(titles: &[Title], names: &[&str]) -> Vec<usize> {
    let those =
        |suits: fn(&Title, &[&str]) -> bool| Vec::from_iter((0..titles.len()).filter(|&at| suits(&titles[at], names)));
    Some(those(Title::is)).filter(|found| !found.is_empty()).unwrap_or_else(|| those(Title::is_about))
}

/// The first of the columns that have one of these `names`.
pub fn column(titles: &[Title], names: &[&str]) -> Option<usize> {
    columns(titles, names).first().copied()
}

/// The unit of length in a caption such as `All sizes in mm`. One after a number, as in `28 nm`, belongs to that.
pub fn unit_in_caption(caption: &str) -> Option<String> {
    let words: Vec<_> =
        caption.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let follows_number = |at: usize| at > 0 && words[at - 1].ends_with(|last: char| last.is_ascii_digit());
    let mut free = (0..words.len()).filter(|&at| !follows_number(at)).map(|at| words[at].to_lowercase());
    free.find_map(|word| match word.as_str() {
        "nm" | "mm" | "cm" => Some(word),
        _ => word.starts_with("millimet").then(|| "mm".into()),
    })
}

/// Whether a word is a unit of length, area, time or rate.
fn is_unit(word: &str) -> bool {
    let word = word.to_lowercase();
    let is_rate = word.ends_with("/s") || word.ends_with("bps");
    is_rate || TIMES.contains(&word.as_str()) || Length::parse("1", &word).is_ok() || split_area(&word).1.is_some()
}

/// Whether two units are one. Case counts, as in `Mb/s` and `MB/s`, unless one of the two is all in capitals.
pub fn is_same_unit(a: &str, b: &str) -> bool {
    let [a, b] = [a, b].map(|unit| unit.replace(['µ', 'μ'], "u"));
    a == b || a == b.to_uppercase() || b == a.to_uppercase()
}

/// The number of a cell such as `5 ms` or `0.1W`, and its unit.
pub fn split_unit(cell: &str) -> (&str, Option<&str>) {
    let is_letter = |letter: char| letter.is_alphabetic() || letter == '/';
    let (number, unit) =
        cell.split_once(char::is_whitespace).unwrap_or_else(|| cell.split_at(cell.trim_end_matches(is_letter).len()));
    let has_unit = number.ends_with(|last: char| last.is_ascii_digit()) && unit.trim().starts_with(char::is_alphabetic);
    if has_unit { (number, Some(unit.trim())) } else { (cell, None) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_title_is_the_same_however_it_states_its_unit() {
        for text in
            ["Width (mm)", "WIDTH[mm]", "width in mm", "width_mm", "Width/mm", "Width, mm", "Core width (in mm)"]
        {
            let titles = [Title::new("name"), Title::new(text)];
            assert_eq!((column(&titles, &["width"]), titles[1].unit.as_deref()), (Some(1), Some("mm")), "{text}");
        }
        assert_eq!(Title::new("Bandwidth MB/s").unit.as_deref(), Some("MB/s"));
        assert_eq!(columns(&["cell width", "width", "width of wires"].map(Title::new), &["width"]), [1]);
    }
}
