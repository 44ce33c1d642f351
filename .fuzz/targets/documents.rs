#![no_main]

mod program;

const LINES: &[&str] = &[
    "check in.json",
    "defrag --device virtex.xml in.json",
    "simulate --device virtex.xml in.json",
    "simulate --device xc7z010 in.json",
    "family in.toml --lef cores.lef",
    "noc map in.toml -oout.svg",
    "pblock --device xc7z010 in.toml -oout.xdc",
    "codesign in.toml camera.csv --lef cores.lef --deadline 33",
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| program::run(LINES, bytes));
