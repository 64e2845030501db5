#!/bin/sh
# Attaches a headless Neovim to the server through editors/neovim/faultnet.lua.
set -eu
[ $# -eq 1 ] && [ -x "$1" ] || {
  echo "usage: $0 BINARY" >&2
  exit 2
}
binary=$(realpath "$1")
here=$(dirname "$(realpath "$0")")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

mkdir "$scratch/bin"
ln -s "$binary" "$scratch/bin/faultnet"
cp -r "$here/../../examples/computer" "$scratch/computer"
cp "$here/../../editors/neovim/faultnet.lua" "$here/test.lua" "$scratch"
cd "$scratch"
env -i HOME="$scratch" PATH="$scratch/bin:$PATH" \
  timeout 180 nvim --headless -n -i NONE -u faultnet.lua -c "luafile test.lua" </dev/null
