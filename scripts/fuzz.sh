#!/usr/bin/env bash
# Fuzzes a target of .fuzz/targets for ten minutes, or for $2 seconds. Needs `cargo install --locked cargo-fuzz`.
# Overflow is checked. No sanitizer is used, as the code has no `unsafe`, so stable Rust will do.
set -euo pipefail
cd "$(dirname "$0")/.."
target=${1:?name a target of .fuzz/targets}
corpus=$PWD/.fuzz/corpus/$target
mkdir -p "$corpus"

# A seed is a file, after the letter that picks the command line if the target has several.
seed() {
    local letter=$1 file
    for file in "${@:2}"; do
        { printf %s "$letter" && cat "$file"; } >"$corpus/$letter${file##*/}"
    done
}
features=()
case $target in
lef | def | gds | xdc) seed '' fixtures/*."$target" ;;
device) seed '' fixtures/*.xml fpga/parts/families/*.xml ;;
report) seed '' fixtures/*.rpt ;;
*)
    features=(--features program)
    seeds=$(grep "^$target " .fuzz/seeds)
    while read -r _ letter text; do
        if [[ -f $text ]]; then seed "$letter" "$text"; else printf '%s%b' "$letter" "$text" >"$corpus/$letter"; fi
    done <<<"$seeds"
    ;;
esac
RAYON_NUM_THREADS=1 cargo fuzz run --fuzz-dir .fuzz --sanitizer none --codegen-units 16 "${features[@]}" "$target" \
    -- -max_total_time="${2:-600}" -max_len=4096 -timeout=20
