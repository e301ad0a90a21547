# The stages about releases: that the next can be published, and that it keeps the promises of the earlier ones.

# Their commits. The files that they wrote are in tests/samples.
releases=(ee6d7bd 405f78d)
licences=(LICENSE-APACHE LICENSE-MIT)

has_history() {
  local release
  for release in "${releases[@]}"; do
    if ! git cat-file -e "$release^{commit}" 2>/dev/null; then
      echo "Not checked: this copy has no history that reaches $release." >&2
      return 1
    fi
  done
}

# Prints the name of each crate that is published.
published_crates() {
  cargo metadata --no-deps --format-version 1 | python3 -c '
import json, sys
for package in json.load(sys.stdin)["packages"]:
    if package["publish"] != []:
        print(package["name"])'
}

# Type-checks the library from these packages alone. Cargo's own verification would compile the codelets twice.
check_packages() {
  local unpacked package name
  local patches=()
  unpacked=$(mktemp -d)
  for package in "$@"; do
    name=$(basename "${package%-*}")
    mkdir "$unpacked/$name"
    tar -xzf "$package" -C "$unpacked/$name" --strip-components 1
    [ "$name" = convpolar ] || patches+=(--config "patch.crates-io.$name.path='$unpacked/$name'")
  done
  cargo check --manifest-path "$unpacked/convpolar/Cargo.toml" --target-dir target/packaged --no-default-features \
    "${patches[@]}"
  rm -r "$unpacked"
}

# Each published crate type-checks from its package, and carries the licences. Those are copies, since a
# checkout on Windows has no symbolic links.
stage_package() {
  local folder=target/packaged
  local crates crate licence copy
  local selection=()
  crates=$(published_crates)
  for crate in $crates; do
    selection+=(-p "$crate")
  done
  rm -rf "$folder/package"
  cargo package --locked --allow-dirty --no-verify --target-dir "$folder" "${selection[@]}"
  check_packages "$folder"/package/*.crate
  for crate in "$folder"/package/*.crate; do
    for licence in "${licences[@]}"; do
      if ! tar -xzOf "$crate" "$(basename "$crate" .crate)/$licence" | cmp - "$licence"; then
        echo "$crate needs a copy of $licence." >&2
        return 1
      fi
    done
  done
  for licence in "${licences[@]}"; do
    find bindings -name "$licence" -not -path '*/.*' | while read -r copy; do
      cmp "$copy" "$licence"
    done
  done
}

# The public Rust API of each release still holds.
stage_api() {
  has_history || return 0
  install_tool cargo-semver-checks@0.51.0
  # The tool gives each version a target folder of its own. With this they share their dependencies,
  # and today's version is documented only once.
  local -x CARGO_BUILD_BUILD_DIR=$PWD/target/api
  local -x CARGO_PROFILE_DEV_DEBUG=false
  local -x CARGO_INCREMENTAL=0
  local release
  for release in "${releases[@]}"; do
    cargo semver-checks -p convpolar --baseline-rev "$release" --release-type minor --only-explicit-features
  done
}

# The C ABI of each release still holds.
stage_abi() {
  has_history || return 0
  local prefix=$PWD/target/abi
  local release
  rm -rf "$prefix"
  bindings/c/install.sh "$prefix"
  for release in "${releases[@]}"; do
    .ci/abi.sh "$release" "$prefix"
  done
}
