"""Compares `faultnet uncertainty` with SCRAM's uncertainty analysis of the exported tree.

usage: uncertainty.py [--functions N] [--samples N]
"""
import argparse
import math
import subprocess
import sys
import tempfile
import time
import xml.etree.ElementTree as xml
from pathlib import Path

from product import REPOSITORY, as_json, run

sys.path.insert(0, str(REPOSITORY / "benches"))
from platform_model import Platform

HOURS, ERROR_FACTOR, Z95 = 10, 3, 1.6448536269514727


def with_spreads(tree: Path) -> None:
    """Gives each rate of an export the lognormal distribution that `--error-factor` does."""
    document = xml.parse(tree)
    for law in document.iter("exponential"):
        deviate = xml.Element("lognormal-deviate")
        for value in (math.log(float(law[0].attrib["value"])), math.log(ERROR_FACTOR) / Z95):
            xml.SubElement(deviate, "float", value=repr(value))
        law[0] = deviate
    document.write(tree)


def by_scram(tree: Path, samples: int) -> tuple[float, float, list[tuple[float, float]]]:
    """The mean, its standard error, and pairs of a share and its quantile."""
    command = ["scram", "--bdd", "--probability", "true", "--uncertainty", "true", "--num-trials", str(samples),
               "--num-quantiles", "20", "--seed", "1", "--limit-order", "1", "--mission-time", str(HOURS), str(tree)]
    [measure] = xml.fromstring(subprocess.run(command, capture_output=True, text=True, check=True).stdout).iter("measure")
    mean, deviation = (float(next(measure.iter(it)).attrib["value"]) for it in ("mean", "standard-deviation"))
    quantiles = [(float(it.attrib["value"]), float(it.attrib["upper-bound"])) for it in measure.iter("quantile")]
    return mean, deviation / math.sqrt(samples), quantiles


def compare(functions: int, samples: int, folder: Path) -> bool:
    model, tree = folder / "platform.aadl", folder / "tree.xml"
    model.write_text(Platform("static", functions).text())
    run("tree", model, "--time", HOURS, "-o", tree)
    with_spreads(tree)
    start = time.perf_counter()
    ours = as_json("uncertainty", model, "--time", HOURS, "--error-factor", ERROR_FACTOR, "--samples", samples)
    middle = time.perf_counter()
    mean, error, quantiles = by_scram(tree, samples)
    our_time, their_time = middle - start, time.perf_counter() - middle
    print(f"{samples} samples of static {functions}: faultnet {our_time:.2f} s, SCRAM {their_time / our_time:.1f} times as long")
    found, agrees = ours["measures"]["unreliability"], True
    theirs = {"mean": (mean, error)}
    for key, share in [("p05", 0.05), ("median", 0.5), ("p95", 0.95)]:
        index = min(range(len(quantiles)), key=lambda it: abs(quantiles[it][0] - share))
        # The density beside a quantile, as that of a lognormal distribution through our own percentiles.
        width = math.log(found["p95"] / found["p05"]) / (2 * Z95)
        density = math.exp(0 if key == "median" else -Z95 ** 2 / 2) / (math.sqrt(math.tau) * width * found[key])
        theirs[key] = (quantiles[index][1], math.sqrt(share * (1 - share) / samples) / density)
    for key, (value, error) in theirs.items():
        distance = abs(found[key] - value) / math.hypot(error, found["errors"][key])
        print(f"  {key}: {found[key]:.5e}, SCRAM {value:.5e}, {distance:.1f} standard errors apart")
        agrees &= distance < 4
    return agrees


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--functions", type=int, default=100, help="the size of the platform")
    parser.add_argument("--samples", type=int, default=10_000)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        return compare(options.functions, options.samples, Path(folder))


if __name__ == "__main__":
    sys.exit(not main())
