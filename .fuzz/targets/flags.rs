#![no_main]

mod program;

const LINES: &[&str] = &[
    "pack --core={} --core={} --count={} --die={} --outline={} --halo={} --margin={} --grid={} --keep-out={} --fixed={} --orient={} --aspect={} --array={}",
    "family three-products.toml --max-die={} --aspect={} --halo={} --grid={} --margin={}",
    "noc map app.toml --mesh={} --pin={} --eta={} --router-area={} --tsv-area={} --link-cap={} --area-unit={} --area-weight={} --halo={} -oout.svg",
    "pblock --device xc7z010 design.toml --max-utilization={} --max-aspect={} --keep-out={}",
    "defrag --device virtex.xml layout.json --make-room={} --keep-out={} --column-time={} --max-moves={}",
    "simulate --device virtex.xml --tasks=9 --generate={} --load={} --durations={} --deadlines={} --column-time={}",
    "pack --core=a=30x20 --count=a=3 --die={} --wafer={} --scribe={} --defect-density={} --wafer-cost={} --reticle={} --spare={} --limit={} --logic={} --logic-width={} --edge={}",
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| program::run(LINES, bytes));
