"""A generalised stochastic Petri net with single servers, and its markings."""
from collections import defaultdict
from dataclasses import dataclass, field

from .solver import State
from .strict import NAME, matched, require

MOST_MARKINGS = 200_000


@dataclass
class Transition:
    # The rate, or the weight of an immediate transition.
    value: float
    # 0 if it is timed.
    priority: int
    arcs: dict[str, dict[str, int]] = field(default_factory=lambda: {"input": {}, "output": {}, "inhibitor": {}})


@dataclass
class Net:
    places: dict[str, int] = field(default_factory=dict)
    transitions: dict[str, Transition] = field(default_factory=dict)
    failed: list[str] = field(default_factory=lambda: ["System_Failed"])
    names: set[str] = field(default_factory=set)

    def declare(self, name: str) -> str:
        require(matched(NAME, name)[0] not in self.names, f"{name} is declared twice")
        self.names.add(name)
        return name

    def place(self, name: str, tokens: int) -> None:
        self.places[self.declare(name)] = tokens

    def transition(self, name: str, value: float, priority: int) -> None:
        require(value > 0, f"{name} has the rate or weight {value}")
        self.transitions[self.declare(name)] = Transition(value, priority)

    def arc(self, kind: str, place: str, transition: str, weight: int) -> None:
        require(place in self.places and transition in self.transitions, f"no arc can join {place} and {transition}")
        arcs = self.transitions[transition].arcs[kind]
        require(place not in arcs and weight > 0, f"the {kind} arc of {place} and {transition} is double or empty")
        arcs[place] = weight

    def directed_arc(self, source: str, target: str, weight: int, is_inhibitor: bool = False) -> None:
        if source in self.places or is_inhibitor:
            self.arc("inhibitor" if is_inhibitor else "input", source, target, weight)
        else:
            self.arc("output", target, source, weight)

    def states(self) -> list[State]:
        """The initial marking comes first."""
        require(set(self.failed) <= self.places.keys(), f"there is no place {self.failed}")
        by_input: dict[str | None, list[Transition]] = defaultdict(list)
        for it in self.transitions.values():
            by_input[next(iter(it.arcs["input"]), None)].append(it)
        markings = [{place: tokens for place, tokens in self.places.items() if tokens}]
        numbers = {frozenset(markings[0].items()): 0}
        states = []
        for marking in markings:
            enabled = [it for key in (None, *marking) for it in by_input[key] if is_enabled(it, marking)]
            top = max((it.priority for it in enabled), default=0)
            successors: dict[int, float] = defaultdict(float)
            for it in enabled:
                if it.priority == top:
                    after = fired(it, marking)
                    number = numbers.setdefault(frozenset(after.items()), len(markings))
                    if number == len(markings):
                        markings.append(after)
                    successors[number] += it.value
            require(len(markings) <= MOST_MARKINGS, "the net has too many markings")
            states.append(State(successors, top > 0, any(place in marking for place in self.failed)))
        return states


def is_enabled(transition: Transition, marking: dict[str, int]) -> bool:
    return (all(marking.get(place, 0) >= weight for place, weight in transition.arcs["input"].items())
            and all(marking.get(place, 0) < weight for place, weight in transition.arcs["inhibitor"].items()))


def fired(transition: Transition, marking: dict[str, int]) -> dict[str, int]:
    after = dict(marking)
    for kind, sign in ("input", -1), ("output", 1):
        for place, weight in transition.arcs[kind].items():
            after[place] = after.get(place, 0) + sign * weight
    return {place: tokens for place, tokens in after.items() if tokens}
