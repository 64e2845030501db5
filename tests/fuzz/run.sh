#!/bin/sh
# Fuzzes one target with libFuzzer, starting from the repository's models and any further folders.
# usage: run.sh parsers|nets SECONDS [FOLDER...]      Inputs that fail are written to target/fuzzing.
set -eu
cd "$(dirname "$0")/../.."
target=$1 seconds=$2
shift 2
host=$(rustc --print host-tuple)
coverage="-Cllvm-args=-sanitizer-coverage"
RUSTFLAGS="-Cpasses=sancov-module $coverage-level=3 $coverage-inline-8bit-counters $coverage-pc-table" \
  cargo build --profile fuzz --target "$host" --package faultnet-fuzz
mkdir -p "target/fuzzing/$target"
git ls-files '*.aadl' '*.slim' | xargs -I {} cp {} "target/fuzzing/$target"
RAYON_NUM_THREADS=1 exec "target/$host/fuzz/$target" -max_total_time="$seconds" -max_len=12000 -timeout=20 \
  -rss_limit_mb=4000 -artifact_prefix=target/fuzzing/ "target/fuzzing/$target" "$@"
