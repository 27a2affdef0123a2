#!/bin/sh
# A first look, on one screen. `make demo` runs this in its environment.
set -eu

# show TITLE STATUS LINES COMMAND prints the first LINES lines of what COMMAND says.
# It ends the demo unless the exit status is STATUS.
show() {
    printf '\n%s\n$ %s\n' "$1" "$4"
    status=0
    output=$(eval "$4") || status=$?
    printf '%s\n' "$output" | sed -n "1,$3p"
    if [ "$status" != "$2" ]; then
        echo "The demo failed: that command ended with status $status, not $2." >&2
        exit 1
    fi
}

show "Which occupations can triplets have? l[i] is the i-th largest, w1 >= w2 weights." 0 9 \
    'spinpoly constraints -N 4 -S 1 -d 4 -r 2'
show "Larger ensembles take a moment." 0 1 \
    'spinpoly constraints -N 24 -S 4 -d 24 -r 9'
show "One determinant is too pure for the weights 0.7 and 0.3." 1 2 \
    'spinpoly check --occupations 2,1,1,0 -S 1 -w 0.7,0.3'
show "A conjecture is decided for all N, d, r and w at once. K is N/2 - S." 0 2 \
    'spinpoly verify -S 0 "sum(1..K) <= N - 1 + w1"'
printf '\n%s\n' "Next: . .venv/bin/activate, then spinpoly --help, or sage. Or make notebook."
