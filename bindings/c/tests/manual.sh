#!/usr/bin/env bash
# Writes each C example of a page of the manual to a file of its own: manual-1.c, and so on.
# Usage: bindings/c/tests/manual.sh PAGE FOLDER
set -euo pipefail

awk -v folder="$2" '
  /^```$/ { file = "" }
  file { print >file }
  /^```c$/ { file = folder "/manual-" ++count ".c" }' "$1"
