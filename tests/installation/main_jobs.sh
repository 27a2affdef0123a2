#!/bin/sh
# Run the installed command, by default the one on the path, in jobs that use all three kernels.
# Without a kernel a notice would come first, and so the job would fail.
set -eu
spinpoly=${1:-spinpoly}
"$spinpoly" constraints -N 24 -S 4 -d 24 -r 9 2>&1 | sed -n 1p |
    grep '1,244 constraints from 77,200 lineups'
"$spinpoly" constraints -N 3 --fermions -d 8 -w 1 --unrelaxed 2>&1 | sed -n 1p |
    grep 'unrelaxed: 32 constraints'
