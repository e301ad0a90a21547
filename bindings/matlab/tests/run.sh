#!/usr/bin/env bash
# Builds the binding as the manual says, and runs each test_*.m in an Octave of its own, so that a
# crash, even on the way out, shows. Needs Octave with mkoctfile.
set -euo pipefail

here=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
octave=(octave --no-gui --norc --no-history --quiet)

cd "$here/../../.."
CFLAGS="$(mkoctfile -p CFLAGS) -std=c99 -Wall -Wextra -Wno-unused-parameter -Werror" \
  "${octave[@]}" --eval "run bindings/matlab/build.m"
cd "$work"
for test in "$here"/test_*.m; do
  "${octave[@]}" --path "$here" --path "$here/.." --eval "$(basename "$test" .m)"
  echo "$(basename "$test") passed"
done
