#![no_main]

mod program;

const LINES: &[&str] = &[
    "lib --cores in.csv",
    "explore --cores in.csv --die 90x90 --maximize perf --limit power=9",
    "family in.csv --lef cores.lef",
    "noc size in.csv --lef cores.lef -oout.def",
    "noc map in.csv --lef cores.lef",
    "simulate --device virtex.xml in.csv",
    "simulate --device xc7z010 in.csv",
    "codesign processors.toml in.csv --lef cores.lef --deadline 33",
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| program::run(LINES, bytes));
