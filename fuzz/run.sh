#!/usr/bin/env bash
# Runs fuzz targets on stable Rust, starting from the inputs in seeds/. Needs cargo-fuzz.
# Usage: fuzz/run.sh SECONDS_EACH [TARGET...]    The default is all targets.
# FUZZ_SEED fixes the random choices. FUZZ_VALGRIND=1 runs under Valgrind's memory checker.
# FUZZ_EMULATE=1 puts plain code in the place of AVX-512, which Valgrind and many CPUs lack.
set -euo pipefail

cd "$(dirname "$0")"
seconds=${1:?usage: $0 SECONDS_EACH [TARGET...]}
shift
# Tracing comparisons would slow the decoders several times over.
RUSTFLAGS="${RUSTFLAGS:-} -C debuginfo=0" cargo fuzz build --sanitizer none --no-trace-compares --codegen-units 16 \
  ${FUZZ_EMULATE:+--features emulate-avx512}
host=$(rustc -vV | sed -n 's/^host: //p')
for target in ${*:-$(cargo fuzz list)}; do
  mkdir -p "corpus/$target" "artifacts/$target"
  inputs=("corpus/$target")
  if [ -d "seeds/$target" ]; then inputs+=("seeds/$target"); fi
  log=artifacts/$target/log checker=()
  if [ -n "${FUZZ_VALGRIND:-}" ]; then
    # It would spend all its time on the inputs of earlier runs.
    checker=(valgrind --quiet --error-exitcode=1) inputs=()
  fi
  "${checker[@]}" "${CARGO_TARGET_DIR:-target}/$host/release/$target" "${inputs[@]}" -max_total_time="$seconds" -max_len=1024 \
    -len_control=0 -seed="${FUZZ_SEED:-0}" -artifact_prefix="artifacts/$target/" 2>"$log" || { tail -n 40 "$log"; exit 1; }
  echo "$target: $(tail -n 1 "$log")"
done
