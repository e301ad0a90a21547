# Installs what the stages need: Debian's packages on the system, and all else under target/tools.

tools=$PWD/target/tools
debian_rust=$tools/debian-rust
export PATH=$PATH:$tools/bin

# Installs those of these Debian packages that are missing.
install_packages() {
  local package
  local missing=()
  for package in "$@"; do
    if [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" != installed ]; then
      missing+=("$package")
    fi
  done
  [ ${#missing[@]} != 0 ] || return 0
  local sudo=()
  [ "$(id -u)" = 0 ] || sudo=(sudo)
  "${sudo[@]}" apt-get update -q
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qy --no-install-recommends "${missing[@]}"
}

# What the default stages need. It is installed before the lanes start, since apt runs only once at a time.
install_basics() {
  local packages=(g++ cmake pkgconf valgrind qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross octave octave-dev)
  # Even a type check of the standard library for Windows calls dlltool.
  packages+=(binutils-mingw-w64-x86-64)
  python3 -c 'import ensurepip' 2>/dev/null || packages+=(python3-venv)
  install_packages "${packages[@]}"
  if ! cargo fmt --version >/dev/null 2>&1 || ! cargo clippy --version >/dev/null 2>&1; then
    rustup component add rustfmt clippy
  fi
}

# These tools do little work themselves, so they are not worth optimising.
install_tool() {
  cargo install --quiet --debug --locked --root "$tools" --config 'profile.dev.package."*".opt-level=0' \
    --config 'profile.dev.debug=false' --config 'profile.dev.incremental=false' "$@"
}

# Debian's Rust comes with the standard library for AArch64 Linux, and with its source for any other
# target. Its packages conflict with rustup's, so they are only unpacked.
unpack_debian_rust() {
  [ ! -f "$debian_rust/unpacked" ] || return 0
  mkdir -p "$debian_rust/lists/partial"
  local apt=(-o "Dir::State::Lists=$debian_rust/lists" -o "Dir::Cache=$debian_rust" -o APT::Architectures=amd64,arm64)
  apt-get -qq "${apt[@]}" update
  local std llvm package
  std=$(apt-cache "${apt[@]}" depends libstd-rust-web-dev | awk '/Depends: libstd-rust/ { print $2 }')
  llvm=$(apt-cache "${apt[@]}" depends "$std" | awk '/Depends: libllvm/ { print $2 }')
  install_packages "$llvm"
  (
    cd "$debian_rust"
    apt-get -qq "${apt[@]}" download rustc-web "$std" libstd-rust-web-dev libstd-rust-web-dev:arm64 rust-web-src
    # The rest of the source is the compiler's.
    dpkg --fsys-tarfile rust-web-src_*.deb | tar -x --wildcards --no-wildcards-match-slash './usr/src/*/library'
    rm rust-web-src_*.deb
    for package in *.deb; do
      dpkg -x "$package" .
      rm "$package"
    done
    mkdir -p usr/lib/rustlib/src
    ln -sfnr usr/src/rustc-* usr/lib/rustlib/src/rust
    touch unpacked
  )
}
