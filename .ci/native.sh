# The stages that build and test for this machine.

stage_lint() {
  python3 .ci/circles.py
  cargo fmt --all --check
  cargo fmt --manifest-path fuzz/Cargo.toml --check
  cargo clippy --locked --workspace --all-targets --benches --bench instructions --bench cliffs -- -D warnings
  # Nothing is linked, so libFuzzer's C++ need not be compiled.
  CXX=true AR=true cargo clippy --locked --manifest-path fuzz/Cargo.toml --target-dir target --all-targets -- -D warnings
  cargo clippy --locked -p convpolar-lanes --features emulate-avx512 --all-targets -- -D warnings
}

stage_tests() {
  cargo test
  cargo test --tests -- --ignored --skip published:: --skip on_request::
  cargo test --locked -p convpolar-lanes --features emulate-avx512
}

stage_c() {
  cargo test --locked -p convpolar-header
  bindings/c/tests/run.sh
}

stage_matlab() {
  bindings/matlab/tests/run.sh
}

stage_python() {
  local venv=$tools/venv/bin
  python3 -m venv "$tools/venv"
  "$venv/pip" install --quiet maturin 'ruff~=0.17.0' mypy pytest numpy distributed matplotlib
  "$venv/ruff" check .
  "$venv/ruff" format --check .
  "$venv/mypy" --strict scripts .ci/circles.py
  (cd bindings/python && "$venv/mypy")
  rm -rf target/wheels
  "$venv/maturin" build --release --locked --manifest-path bindings/python/Cargo.toml
  "$venv/pip" install --quiet --force-reinstall --no-deps target/wheels/convpolar-*-abi3-*.whl
  "$venv/pytest" -q bindings/python/tests
}

# The instruction counts. Then the release binary: on CPUs without AVX-512 or AVX2,
# and on the README's commands.
stage_release() {
  install_tool iai-callgrind-runner@0.16.1
  cargo build --release --locked --bin convpolar --bench instructions
  cargo bench --locked --bench instructions
  local simulate=(target/release/convpolar simulate -N 256 --design-frames 256 --points 2 --max-frames 2000 --csv -)
  for decoder in "--precision i8" "--precision i16 --list 4" "--metric exact"; do
    for cpu in Nehalem:portable Haswell:avx2; do
      local emulate=(qemu-x86_64 -cpu "${cpu%:*}")
      # shellcheck disable=SC2086
      diff <("${simulate[@]}" $decoder | cut -d, -f1-5) <("${emulate[@]}" "${simulate[@]}" $decoder 2>/dev/null | cut -d, -f1-5)
      "${emulate[@]}" target/release/convpolar bench -N 16 --seconds 0 2>/dev/null | grep "${cpu#*:} back end"
    done
  done
  tests/readme.sh target/release
}

# The fuzz targets for a few seconds each, and those that run the engine under Valgrind too.
# AVX-512 is emulated, so that the code for its width is checked on any machine.
stage_fuzz() {
  command -v cargo-fuzz >/dev/null || install_tool cargo-fuzz
  local -x FUZZ_SEED=1
  local -x FUZZ_EMULATE=1
  local -x CARGO_PROFILE_RELEASE_OPT_LEVEL=1
  fuzz/run.sh 4
  FUZZ_VALGRIND=1 fuzz/run.sh 15 backends encoder
}
