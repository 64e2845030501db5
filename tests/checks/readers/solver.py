"""The measures of a semi-Markov process, by eliminating one state after another. It never subtracts."""
import math
from dataclasses import dataclass
from typing import NamedTuple

from .strict import require

START = -1


@dataclass
class State:
    # Rates, or weights if the state is vanishing.
    successors: dict[int, float]
    is_vanishing: bool
    is_failed: bool


class Measures(NamedTuple):
    unavailability: float
    mttf: float


def reduced(states: list[State], start: int) -> tuple[float, list[tuple[float, float]]]:
    """The time until a closed class is entered, and for each its probability and the share of its time that is failed.

    A state's times are scaled like its row: divided by the sum of the row, they are those of one visit.
    """
    rows = {index: dict(it.successors) for index, it in enumerate(states)} | {START: {start: 1.0}}
    time = {index: float(not it.is_vanishing) for index, it in enumerate(states)} | {START: 0.0}
    failed = {index: time[index] * it.is_failed for index, it in enumerate(states)} | {START: 0.0}
    sources: dict[int, set[int]] = {index: set() for index in rows}
    for index, row in rows.items():
        for target in row:
            sources[target].add(index)
    for index in sorted(range(len(states)), key=lambda it: (not states[it].is_vanishing, -it)):
        row = rows[index]
        row.pop(index, None)
        sources[index].discard(index)
        if not row:
            require(time[index], "time stands still")
            continue
        total = sum(row.values())
        for target in row:
            sources[target].remove(index)
        for source in sources[index]:
            own = rows[source]
            share = own.pop(index) / total
            time[source] += share * time[index]
            failed[source] += share * failed[index]
            for target, value in row.items():
                own[target] = own.get(target, 0.0) + share * value
                sources[target].add(source)
    return time[START], [(probability, failed[index] / time[index]) for index, probability in rows[START].items()]


def measures(states: list[State], start: int = 0) -> Measures:
    _, classes = reduced(states, start)
    until_failure = [State({}, False, True) if it.is_failed and not it.is_vanishing else it for it in states]
    time, ends = reduced(until_failure, start)
    return Measures(sum(probability * share for probability, share in classes),
                    time if all(share for _, share in ends) else math.inf)
