//! Families of parts, and the spelling of their names.

/// The family whose rules a device follows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Family {
    Seven,
    UltraPlus,
    Ice40,
    /// A VTR architecture, or a device that names no family.
    Plain,
}

impl Family {
    pub const NAMED: [Self; 3] = [Self::Seven, Self::UltraPlus, Self::Ice40];

    pub fn name(self) -> Option<&'static str> {
        match self {
            Self::Seven => Some("7-series"),
            Self::UltraPlus => Some("UltraScale+"),
            Self::Ice40 => Some("iCE40"),
            Self::Plain => None,
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::NAMED.into_iter().find(|family| family.name().is_some_and(|known| known.eq_ignore_ascii_case(name)))
    }

    /// Whether Vivado builds for this family, so that regions are written and checked as Pblocks.
    pub fn has_pblocks(self) -> bool {
        matches!(self, Self::Seven | Self::UltraPlus)
    }
}

/// A part's name in lower case, without its grade, package, speed or temperature: `7z020` for `XC7Z020-CLG400-1`.
pub fn bare_part(name: &str) -> String {
    let name = name.trim().to_ascii_lowercase();
    let name =
        ["xcr", "xqr", "xc", "xa", "xq", "ice40"].iter().find_map(|grade| name.strip_prefix(grade)).unwrap_or(&name);
    let name = name.trim_start_matches(['-', '_', ' ']);
    let name = name.split(['-', '_', ' ']).next().unwrap_or_default();
    // A package is letters and then three digits or more, and follows the number that gives the size.
    let before_pins = name.trim_end_matches(|letter: char| letter.is_ascii_digit());
    let sized = before_pins.trim_end_matches(|letter: char| letter.is_ascii_alphabetic());
    let has_package = name.len() - before_pins.len() >= 3 && sized.len() > 1;
    let (sized, letters) = if has_package { before_pins.split_at(sized.len()) } else { (name, "") };
    let suffixes = ["eg", "ev", "cg", "dr", "tcg", "teg", "t", "p", "k"];
    let suffix = suffixes
        .iter()
        .filter(|suffix| letters.starts_with(**suffix) && letters.len() > suffix.len() + 1)
        .max_by_key(|suffix| suffix.len());
    let name = format!("{sized}{}", suffix.unwrap_or(&""));
    // Low-power grades of the 7 series add a letter.
    if name.starts_with('7') { name.trim_end_matches(['i', 'l']).to_owned() } else { name }
}

/// The family of an AMD part, whether it is supported or not.
pub fn family_name(part: &str) -> Option<&'static str> {
    let part = bare_part(part);
    let letters = part.trim_start_matches(|letter: char| letter.is_ascii_digit());
    let (series, size) = letters.split_at(letters.find(|letter: char| letter.is_ascii_digit())?);
    Some(match (&part[..part.len() - letters.len()], series) {
        ("7", "a" | "k" | "s" | "v" | "vx" | "vh" | "z") => "7-series",
        ("", "ku" | "vu") if !size.contains('p') => "UltraScale",
        ("", "zu" | "ku" | "vu" | "au" | "su" | "k" | "u" | "ux") => "UltraScale+",
        ("", "vc" | "ve" | "vm" | "vp" | "vh" | "vr" | "v") | ("2", "ve" | "vm") => "Versal",
        ("6", "slx") => "Spartan-6",
        ("3", "s" | "sd") => "Spartan-3",
        ("2" | "4" | "5" | "6", _) if series.starts_with('v') => "Virtex, before the 7 series",
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_part_is_known_however_it_is_spelt() {
        for (bare, spellings) in [
            ("7z020", "XC7Z020 7z020clg400-1 xc7z020-clg400-1 xa7z020clg484-1Q xc7z020iclg400-1L"),
            ("7a35t", "xc7a35t 7a35ticsg324-1L xc7a35tcpg236-1 xc7a35ti xc7a35tl-ftg256"),
            ("7k325t", "xc7k325t xc7k325tffg900-2"),
            ("zu3eg", "xczu3egsbva484-1 xczu3eg-sbva484-1-e zu3eg"),
            ("k26", "xck26-sfvc784-2LV-c xck26sfvc784-2LV"),
            ("ku3p", "xcku3pffva676-2"),
            ("ku040", "xcku040 xcku040ffva1156-2"),
            ("hx8k", "iCE40HX8K-CT256 ice40-hx8k hx8k hx8kct256"),
        ] {
            spellings.split(' ').for_each(|spelling| assert_eq!(bare_part(spelling), bare, "{spelling}"));
        }
        let families =
            ["xc7vx485tffg1761-2", "xcu50fsvh2104-2", "xcvu440", "xcvc1902-vsva2197", "xc6slx45", "board", "µ"];
        let names = ["7-series", "UltraScale+", "UltraScale", "Versal", "Spartan-6", "", ""];
        assert_eq!(families.map(|part| family_name(part).unwrap_or_default()), names);
    }
}
