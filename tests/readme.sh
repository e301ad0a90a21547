#!/usr/bin/env bash
# Checks that the README's commands give its pictures and its table of error rates.
# Usage: tests/readme.sh FOLDER_OF_CONVPOLAR    A debug build would take too long.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
PATH=$(cd "$1" && pwd):$PATH
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

sed -n '/^```sh$/,/^```$/{/```/!p;}' "$root/README.md" | bash -e >/dev/null
for picture in circuit fer; do cmp "$picture.svg" "$root/docs/figures/$picture.svg"; done

# The rates that a simulation prints, as the cells of a row.
cells() { awk '$1 ~ /^[0-9.]+$/ { printf " %s |", $5 }'; }
first=$(sed -n 's/^\$ cargo run --release -- \([^#]*\).*/\1/p' "$root/README.md")
# shellcheck disable=SC2086
for depth in 1 2; do grep -Fx "| FER of CP(2,$depth) |$(convpolar $first -d $depth | cells)" "$root/README.md"; done
