#!/usr/bin/env bash
# Installs Marquetry from a git URL, from its crates and from the static archive. Each must then work outside the
# checkout. Nothing is optimised, and the dependencies are those that the tests have built.
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/install-tools.sh
root=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
quickly=(--profile dev --config profile.dev.debug=false --target-dir "$root/target")

try() (
    export PATH=$1/bin:$PATH
    [[ $(command -v marquetry) == "$1/bin/marquetry" ]]
    cd "$(mktemp -d -p "$scratch")"
    marquetry example pack | tail -n +2 | sed 's/$/ --effort quick/' | bash -e
    marquetry check --lef tech.lef --lef cores.lef --halo 5 chip.def
    [[ -s chip.gds && -s chip.html ]]
    marquetry example pblock | tail -n +2 | bash -e
    marquetry check --device xc7z020 pblocks.xdc
    marquetry tcl --install packages
    echo 'lappend auto_path packages; package require marquetry
        puts [dict get [marquetry::pack -core a=1x1 -die 3x3 -effort quick] metrics counts a]' >fill.tcl
    [[ $("$root/target/tools/bin/tclsh8.5" fill.tcl) == 9 ]]
)

# The files as they are now, committed or not.
mkdir "$scratch/repository"
git ls-files --cached --others --exclude-standard -z | tar --create --null --ignore-failed-read --files-from - |
    tar --extract --directory "$scratch/repository"
git=(git -C "$scratch/repository" -c user.name=Marquetry -c user.email= -c commit.gpgsign=false)
"${git[@]}" init --quiet && "${git[@]}" add --all && "${git[@]}" commit --quiet --message 'Install'
# Cargo does not look for changes in its own checkouts, and would link what an earlier run built from other sources.
cargo clean --quiet --package=marquetry{,-asic,-base,-formats,-fpga,-report}
(cd "$scratch" && cargo install --locked --git "file://$scratch/repository" --root git "${quickly[@]}")
rm -rf "$scratch/repository"
try "$scratch/git"

cargo package --locked --workspace --allow-dirty --no-verify --target-dir "$scratch/sources"
(
    cd "$scratch/sources"
    for crate in package/*.crate; do tar --extract --file "$crate"; done
    for part in asic base formats fpga report; do
        echo "patch.crates-io.marquetry-$part.path = '$(echo "$PWD/marquetry-$part"-*)'"
    done >parts.toml
    patch=(--config "$PWD/parts.toml")
    cd marquetry-[0-9]*
    cargo update --workspace "${patch[@]}"
    cargo install --locked --path . --root "$scratch/crates" "${quickly[@]}" "${patch[@]}"
)
rm -rf "$scratch/sources"
try "$scratch/crates"

tar --extract --file "$(scripts/build-static.sh "${quickly[@]}")" --directory "$scratch"
static=$(echo "$scratch"/marquetry-*)
try "$static"
grep -q '^\.TH' "$static/share/man/man1/marquetry-pack.1"
bash -c 'source "$0" && complete -p marquetry' "$static/share/bash-completion/completions/marquetry"
