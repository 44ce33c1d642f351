//! The formats that are written, and the extensions that ask for them.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Def,
    Gds,
    Lef,
    Svg,
    Json,
    Jsonl,
    Csv,
    Tcl,
    /// LibreLane's configuration.
    LaneYaml,
    LaneJson,
    Xdc,
    /// VPR's placement constraints.
    Xml,
    /// A script for nextpnr.
    Python,
    Html,
}

impl Format {
    pub const ALL: [Self; 14] = [
        Self::Def,
        Self::Gds,
        Self::Lef,
        Self::Svg,
        Self::Json,
        Self::Jsonl,
        Self::Csv,
        Self::Tcl,
        Self::LaneYaml,
        Self::LaneJson,
        Self::Xdc,
        Self::Xml,
        Self::Python,
        Self::Html,
    ];

    /// The usual one comes first.
    pub fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Def => &["def"],
            Self::Gds => &["gds", "gds2", "gdsii"],
            Self::Lef => &["lef"],
            Self::Svg => &["svg"],
            Self::Json => &["json"],
            Self::Jsonl => &["jsonl", "ndjson"],
            Self::Csv => &["csv"],
            Self::Tcl => &["tcl"],
            Self::LaneYaml => &["yaml", "yml"],
            Self::LaneJson => &["librelane.json"],
            Self::Xdc => &["xdc"],
            Self::Xml => &["xml"],
            Self::Python => &["py"],
            Self::Html => &["html", "htm"],
        }
    }
}
