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

# Each published crate builds from its package, and carries the licences. Those are copies, since a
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
  # Nothing of this build is run, and the main crate's package has the workspace's profiles.
  local unoptimised=(
    --config profile.dev.opt-level=0
    --config profile.dev.debug=false
    --config profile.dev.incremental=false
    --config profile.dev.package.convpolar-codelets.opt-level=0
  )
  cargo package --locked --allow-dirty --no-default-features --target-dir "$folder" "${unoptimised[@]}" "${selection[@]}"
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
