#!/usr/bin/env bash
# Checks which installed versions CMake's find_package accepts. Needs CMake 3.19, for ranges.
set -euo pipefail

here=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
touch "$work/convpolar-config.cmake"

while read -r installed expected request; do
  sed "s/@VERSION@/$installed/" "$here/../packaging/convpolar-config-version.cmake.in" \
    >"$work/convpolar-config-version.cmake"
  echo "find_package(convpolar $request REQUIRED CONFIG PATHS $work NO_DEFAULT_PATH)" >"$work/find.cmake"
  if cmake -P "$work/find.cmake" >/dev/null 2>&1; then result=accepted; else result=refused; fi
  if [ "$result" != "$expected" ]; then
    echo "find_package(convpolar $request) $result version $installed" >&2
    exit 1
  fi
done <<'END'
3.0.0 accepted
0.1.0 accepted 0.1
0.2.0 accepted 0.1
0.1.0 refused 0.2
3.0.0 refused 0.1
0.1.0 accepted 0.1.0 EXACT
0.1.1 refused 0.1.0 EXACT
0.1.5 accepted 0.1...<0.2
0.2.0 refused 0.1...<0.2
3.0.0 refused 0.1...<0.2
0.2.0 accepted 0.1...0.2
0.1.0 refused 0.2...0.3
3.0.0 accepted 0.1...<4
END
