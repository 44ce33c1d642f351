#!/usr/bin/env bash
# Installs KLayout, OpenROAD, Tcl and pandas, and has them read what Marquetry writes. Arguments go to pytest.
# With MARQUETRY set, it tests that program in place of a new build.
# It also needs these of Debian's packages: yosys nextpnr-ice40 chromium munge slurmctld slurmd slurm-client.
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/install-tools.sh
[[ -n ${MARQUETRY:-} ]] || cargo build --locked --profile test
target/tools/bin/pytest "$@"
