"""Times the five safety outputs on a large platform, and the counting of minimal cut sets beside SCRAM."""
import argparse
import json
import re
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from platform_model import Platform

sys.path.insert(0, str(Path(__file__).parents[1] / "tests/checks"))
from product import BINARY

# SCRAM writes its counts first and then lists every cut set. It is stopped where its report reaches this size.
REPORT_BYTES = 1 << 20
SCRAM_MEMORY_BYTES = 8 << 30


def timed(command: list[object], seconds: float, prepare: Callable[[], None] | None = None) -> tuple[str | None, float]:
    """The output and the seconds of one process. There is no output if it fails or runs out of time."""
    start = time.perf_counter()
    try:
        done = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=seconds, preexec_fn=prepare)
        output = done.stdout if done.returncode == 0 else None
    except subprocess.TimeoutExpired:
        output = None
    return output, time.perf_counter() - start


def confine_scram() -> None:
    for kind, limit in [(resource.RLIMIT_FSIZE, REPORT_BYTES), (resource.RLIMIT_AS, SCRAM_MEMORY_BYTES),
                        (resource.RLIMIT_CORE, 0)]:
        resource.setrlimit(kind, (limit, limit))


def count_with_scram(tree: Path, folder: Path, seconds: float) -> tuple[list[int] | None, float]:
    report = folder / "report.xml"
    report.write_text("")
    highest_order = tree.read_text().count("<define-basic-event")
    _, taken = timed(["scram", "--bdd", "--limit-order", highest_order, "-o", report, tree], seconds, confine_scram)
    counts = re.search(r'distribution="([\d ]+)"', report.read_text(errors="replace"))
    return [int(it) for it in counts[1].split()] if counts else None, taken


def count_with_faultnet(model: Path, seconds: float) -> tuple[list[int] | None, float]:
    output, taken = timed([BINARY, "cut-sets", model, "--root", "Plant.impl", "--format", "json"], seconds)
    answer = json.loads(output or "{}")
    return answer.get("orders") if answer.get("complete_up_to") is None else None, taken


def compare_trees(trees: list[Path], converter: Path, folder: Path, seconds: float) -> bool:
    """Whether the counts agree wherever both have them."""
    (folder / "faultnet.toml").write_text(f"[limits]\nseconds = {seconds}\n")
    model, is_agreed = folder / "tree.aadl", True
    pairs: list[tuple[float, float]] = []
    for tree in trees:
        model.write_bytes(subprocess.check_output([sys.executable, converter, tree]))
        (ours, our_time), (theirs, their_time) = count_with_faultnet(model, seconds), count_with_scram(tree, folder, seconds)
        line = ", ".join(f"{name} {f'counts {sum(counts):,}' if counts else 'has no count'} after {taken:.2f} s"
                         for name, counts, taken in [("faultnet", ours, our_time), ("SCRAM", theirs, their_time)])
        if ours and theirs:
            pairs.append((our_time, their_time))
            is_agreed &= ours == theirs
            line += f": {their_time / our_time:.2f} times as long" if ours == theirs else f": {ours} is not {theirs}"
        print(f"{tree.stem}: {line}", flush=True)
    if pairs:
        our_time, their_time = map(sum, zip(*pairs, strict=True))
        print(f"{len(pairs)} trees that both count: faultnet {our_time:.1f} s, SCRAM {their_time / our_time:.2f} times as long; "
              f"faultnet is quicker on {sum(ours < theirs for ours, theirs in pairs)}")
    return is_agreed


def time_outputs(functions: int, folder: Path, seconds: float) -> bool:
    """Whether all five were given."""
    model = folder / "platform.aadl"
    model.write_text(Platform("static", functions).text())
    total, is_complete = 0.0, True
    for command in ("solve", "tree", "cut-sets", "fmea", "fha", "report"):
        options = ["-o", folder / "report.html"] if command == "report" else ["--format", "json"]
        output, taken = timed([BINARY, command, model, "--time", 10, *options], seconds)
        print(f"{command} of static {functions}: {'no answer after ' if output is None else ''}{taken:.2f} s", flush=True)
        is_complete &= output is not None
        if command == "solve":
            solving = taken
        else:
            total += taken
    print(f"all five outputs: {total:.1f} s, {total / solving:.1f} times as long as solve")
    return is_complete


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trees", nargs="*", type=Path, help="fault trees in the Open-PSA format")
    parser.add_argument("--converter", type=Path, help="prints a tree as AADL [default: tree_to_aadl.py beside their folder]")
    parser.add_argument("--seconds", type=float, default=120, help="the limit for one process")
    parser.add_argument("--functions", type=int, default=1000, help="the size of the platform")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        is_right = time_outputs(options.functions, Path(folder), options.seconds)
        if options.trees:
            converter = options.converter or options.trees[0].resolve().parents[1] / "tree_to_aadl.py"
            is_right &= compare_trees(options.trees, converter, Path(folder), options.seconds)
    return is_right


if __name__ == "__main__":
    sys.exit(not main())
