#!/usr/bin/env bash
# Installs KLayout, OpenROAD, Tcl and pandas, and has them read what Marquetry writes. Arguments go to pytest.
# It also needs yosys and nextpnr-ice40 on the PATH, as Debian packages them.
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/install-tools.sh
cargo build --locked --profile test
target/tools/bin/pytest "$@"
