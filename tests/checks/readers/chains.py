"""Markov chains in the PRISM language and in DRN. Each reader gives the states and the initial one.

The states with the label that is asked for count as failed.
"""
import math

from .solver import State
from .strict import Lines, matched, require

RATE = r"\d+(?:\.\d+)?(?:e-?\d+)?"


def chain(rows: list[list[tuple[int, float]]], failed: set[int], start: int) -> tuple[list[State], int]:
    for row in rows:
        require(row and len(dict(row)) == len(row), "a state has no successor, or one twice")
        require(all(target < len(rows) and rate > 0 for target, rate in row), f"{row} has no such state, or no rate")
    require(max(failed | {start}) < len(rows), "a label names no state")
    return [State(dict(row), False, index in failed) for index, row in enumerate(rows)], start


def prism(data: bytes, label: str = "failed") -> tuple[list[State], int]:
    lines = Lines("".join(f"{it.strip()}\n" for it in data.decode("ascii").splitlines() if it.strip()))
    lines.take("ctmc")
    lines.take("module chain")
    last, start = map(int, lines.take(r"s : \[0\.\.([1-9]\d*)\] init (\d+);").groups())
    rows: list[list[tuple[int, float]]] = []
    for command in lines.each(r"\[\] s=(\d+) -> (.+);"):
        require(int(command[1]) == len(rows) <= last, f"state {command[1]} is out of order or of range")
        updates = [matched(rf"({RATE}) : \(s'=(\d+)\)", it) for it in command[2].split(" + ")]
        rows.append([(int(it[2]), float(it[1])) for it in updates])
    lines.take("endmodule")

    def holders(condition: str) -> set[int]:
        ranges = [] if condition == "false" else [matched(r"\(s>=(\d+) & s<=(\d+)\)", it) for it in condition.split(" | ")]
        return {state for it in ranges for state in range(int(it[1]), int(it[2]) + 1)}

    labels = {"failed": holders(lines.take(r'label "failed" = (.+);')[1])}
    labels |= {it[1]: holders(it[2]) for it in lines.each(r'label "(catastrophic)" = (.+);')}
    require(label in labels, f"there is no label {label}")
    for pattern in 'rewards "time"', "true : 1;", "endrewards":
        lines.take(pattern)
    lines.end()
    return chain(rows, labels[label], start)


def drn(data: bytes, label: str = "failed") -> tuple[list[State], int]:
    lines = Lines(data.decode("ascii"))
    for pattern in "@type: CTMC", "@parameters", "", "@reward_models", "time", "@nr_states":
        lines.take(pattern)
    count = lines.take(r"\d+")[0]
    for pattern in "@nr_choices", count, "@model":
        lines.take(pattern)
    rows, starts, failed = [], [], set()
    for index in range(int(count)):
        state = lines.take(rf"state {index} !({RATE}) \[1\]( init)?( failed)?( catastrophic)?")
        lines.take(r"\s*action 0")
        rows.append([(int(it[1]), float(it[2])) for it in lines.each(rf"\s*(\d+) : ({RATE})")])
        require(math.isclose(float(state[1]), sum(rate for _, rate in rows[-1]), rel_tol=1e-12), f"{state[0]}: wrong exit rate")
        starts += [index] if state[2] else []
        failed |= {index} if f" {label}" in state.groups() else set()
    lines.end()
    require(len(starts) == 1, f"the initial states are {starts}")
    return chain(rows, failed, starts[0])
