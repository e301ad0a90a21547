#!/usr/bin/env bash
# Installs the library in a temporary folder, and builds and runs the tests, the manual's
# examples and both simulators against it. Needs a C and a C++ compiler, pkg-config, CMake and Valgrind.
set -euo pipefail

here=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
"$here/versions.sh"
"$here/../install.sh" "$work/prefix"
for licence in LICENSE-APACHE LICENSE-MIT; do
  cmp "$here/../../../$licence" "$work/prefix/share/doc/convpolar/$licence"
done

export PKG_CONFIG_PATH=$work/prefix/lib/pkgconfig
read -ra flags <<<"$(pkg-config --cflags --libs convpolar)"
"$here/manual.sh" "$here/../../../docs/c.md" "$work"
for source in "$here/api.c" "$work"/manual-*.c "$here/../examples/simulator.c"; do
  program=$work/$(basename "$source" .c)
  cc -std=c11 -O1 -Wall -Wextra -Wpedantic -Werror "$source" "${flags[@]}" -lm -Wl,-rpath,"$work/prefix/lib" -o "$program"
  "$program"
  # The threads that a design starts are still there at the end, so only true leaks count.
  valgrind --quiet --error-exitcode=1 --leak-check=full --show-leak-kinds=definite --errors-for-leak-kinds=definite "$program"
done
(ulimit -v 1000000 && "$work/api" limits)
(ulimit -v 150000 && "$work/api" capped)
"$work/api" threads

cmake -S "$here/../examples" -B "$work/build" -DCMAKE_PREFIX_PATH="$work/prefix" -DCMAKE_BUILD_TYPE=Release \
  -DCMAKE_CXX_FLAGS="-Wall -Wextra -Wpedantic -Werror" >/dev/null
cmake --build "$work/build" >/dev/null
"$work/build/simulator"
"$work/build/simulator_static"
