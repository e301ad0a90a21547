#!/usr/bin/env bash
# Builds the C library, and installs it with its header, its pkg-config and CMake files and its licences.
# Usage: install.sh [PREFIX]    The default is /usr/local. DESTDIR is honoured.
set -euo pipefail

here=$(cd "$(dirname "$0")" && pwd)
prefix=${1:-/usr/local}
case $prefix in
  -*) echo "usage: $0 [PREFIX]" >&2; exit 2 ;;
  /*) ;;
  *) prefix=$PWD/$prefix ;;
esac
root=${DESTDIR:-}$prefix
mkdir -p "$root/include" "$root/lib/pkgconfig" "$root/lib/cmake/convpolar" "$root/share/doc/convpolar"

target=${CARGO_TARGET_DIR:-$here/../../target}
cargo build --release --locked --manifest-path "$here/Cargo.toml" --target-dir "$target"
version=$(cargo pkgid --manifest-path "$here/Cargo.toml" | sed 's/.*[@#]//')

if [ "$(uname)" = Darwin ]; then
  suffix=dylib shared=libconvpolar.0.dylib system_libraries="-lm"
else
  suffix=so shared=libconvpolar.so.0 system_libraries="-lpthread -ldl -lm"
fi
install -m 644 "$here/include/convpolar.h" "$root/include/"
install -m 644 "$here/../../LICENSE-APACHE" "$here/../../LICENSE-MIT" "$root/share/doc/convpolar/"
install -m 644 "$target/release/libconvpolar_c.a" "$root/lib/libconvpolar.a"
install -m 755 "$target/release/libconvpolar_c.$suffix" "$root/lib/$shared"
ln -sf "$shared" "$root/lib/libconvpolar.$suffix"

fill() {
  sed -e "s/@VERSION@/$version/" -e "s/@SHARED@/$shared/" -e "s/@SYSTEM_LIBRARIES@/$system_libraries/" \
    "$here/packaging/$1.in" >"$root/lib/$2/$1"
}
fill convpolar.pc pkgconfig
fill convpolar-config.cmake cmake/convpolar
fill convpolar-config-version.cmake cmake/convpolar
echo "installed convpolar $version in $root"
