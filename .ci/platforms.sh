# The stages for other platforms. They share one build folder, and so their build scripts and macros.

# Runs cargo with Debian's compiler, and with warnings denied.
cross_cargo() {
  RUSTC=$debian_rust/usr/bin/rustc \
    LD_LIBRARY_PATH=$debian_rust/usr/lib/x86_64-linux-gnu \
    RUSTFLAGS="--sysroot=$debian_rust/usr -D warnings" \
    RUSTC_BOOTSTRAP=1 \
    CARGO_TARGET_DIR=target/cross \
    cargo "$@"
}

# The library for AArch64 Linux, under emulation: the tests of its lanes, and the same results as here.
stage_aarch64() {
  unpack_debian_rust
  local target=aarch64-unknown-linux-gnu
  local -x CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
  local -x CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER="qemu-aarch64 -L /usr/aarch64-linux-gnu"
  cross_cargo test --locked --target "$target" -p convpolar-lanes
  cross_cargo run --locked --target "$target" -p convpolar-fingerprint >target/cross/fingerprint.txt
  # Beside the C library it gets the same features, and so shares that build of the engine.
  cargo build --locked --release -p convpolar-fingerprint -p convpolar-c
  target/release/convpolar-fingerprint | diff - target/cross/fingerprint.txt
}

# Type-checks all Rust of the workspace for a target.
type_check() {
  unpack_debian_rust
  # The benchmarks' harness has a file of C. Nothing is linked, so it needs no compiler for the target.
  local -x TARGET_CC=true
  local -x TARGET_AR=true
  cross_cargo check --locked -Zbuild-std --target "$1" --workspace --all-targets --bench instructions
}

stage_windows() {
  type_check x86_64-pc-windows-gnu
}

stage_macos() {
  type_check aarch64-apple-darwin
}

# The tests of the library and the command, built for Windows.
stage_wine() {
  install_packages gcc-mingw-w64-x86-64 wine wine64
  unpack_debian_rust
  local target=x86_64-pc-windows-gnu

  # Every program starts and ends with these two objects, which cargo does not build with the standard library.
  local libraries=$debian_rust/usr/lib/rustlib/$target/lib
  local object
  mkdir -p "$libraries"
  for object in rsbegin rsend; do
    LD_LIBRARY_PATH=$debian_rust/usr/lib/x86_64-linux-gnu RUSTC_BOOTSTRAP=1 "$debian_rust/usr/bin/rustc" \
      --target "$target" --emit "obj=$libraries/$object.o" "$debian_rust/usr/lib/rustlib/src/rust/library/rtstartup/$object.rs"
  done

  local -x WINEPREFIX=$tools/wine
  local -x WINEDEBUG=-all
  # Or Wine would offer to download .NET and a browser, and add to the user's menus.
  local -x WINEDLLOVERRIDES=mscoree,mshtml,winemenubuilder.exe=
  wineboot --init
  x86_64-w64-mingw32-gcc -shared -Wall -Wextra -Werror .ci/bcryptprimitives.c -ladvapi32 \
    -o "$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll"

  local -x CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER=wine
  cross_cargo test --locked -Zbuild-std --target "$target" --tests --no-fail-fast
}
