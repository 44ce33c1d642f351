#![no_main]

mod program;

const LINES: &[&str] = &[
    "check --lef tech.lef --lef soc.lef in.def",
    "place --lef tech.lef --lef soc.lef --def in.def --halo 1 -oout.def",
    "pack --lef soc.lef --def in.def --count ram=2",
    "pack --lef in.lef --die 900x900 --count cpu=2 -oout.gds",
    "device show in.xml",
    "check --device xc7z010 in.xdc",
    "defrag --device xc7z010 in.xdc -oout.xdc",
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| program::run(LINES, bytes));
