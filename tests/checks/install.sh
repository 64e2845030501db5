#!/bin/sh
# Installs faultnet from a git URL and from its packaged crates, and runs each outside the checkout on built-in libraries.
set -eu
repository=$(cd "$(dirname "$0")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export CARGO_TARGET_DIR="$repository/target/install"
cp -r "$repository/examples/pumps" "$scratch"

(cd "$repository" && cargo package --quiet --workspace --exclude faultnet-fuzz --locked --no-verify --allow-dirty)
cd "$scratch"
# With no optimised dependencies, both builds share them.
cargo install --quiet --debug --locked --config 'profile.dev.package."*".opt-level=0' --root from-git --git "file://$repository" faultnet

# The crates are in no registry, so they find each other by a patch.
mkdir .cargo
echo "[patch.crates-io]" > .cargo/config.toml
for crate in "$CARGO_TARGET_DIR"/package/*.crate; do
  tar xzf "$crate"
  folder=$(basename "$crate" .crate)
  [ "${folder%-*}" = faultnet ] || echo "${folder%-*} = { path = \"$folder\" }" >> .cargo/config.toml
done
cargo install --quiet --debug --config profile.dev.debug=false --root from-crates --path faultnet-[0-9]*

for way in from-git from-crates; do
  "$way/bin/faultnet" solve pumps | grep "^unavailability"
done
