"""An EMV2 platform of any number of functions, with the closed form of its unavailability.

Two supplies feed a row of computers, each of which needs one of them. A function has a main replica on one computer,
a backup on the next, and a voter; four functions share a pair of computers. The platform has failed when some function
has lost both replicas. No two rates are equal.

  static   a lost computer only hides its replicas, so the platform is a fault tree with shared events
  latched  a lost computer fails its replicas; without repair the figures are those of `static`
  standby  a backup is cold, and cannot fail until its main replica is lost

usage: platform_model.py SHAPE FUNCTIONS [--repair] [--exact HOURS]
"""
import argparse
import math
from dataclasses import dataclass

SHAPES = ("static", "latched", "standby")
FUNCTIONS_ON_A_PAIR = 4
REPAIR_RATE = 0.1


def occurrence(rate: float, part: str, event: str) -> str:
    value = f"[OccurrenceRate => {rate:.10e}; Distribution => Poisson;]"
    return f"EMV2::OccurrenceDistribution => {value} applies to ^{part}@{event};"


@dataclass(frozen=True)
class Platform:
    shape: str
    functions: int
    repair: bool = False

    @property
    def computers(self) -> int:
        return math.ceil(self.functions / FUNCTIONS_ON_A_PAIR) + 1

    def rates(self) -> dict[str, float]:
        """The failure rate of each part, per hour."""
        rates = {"supply0": 2e-5, "supply1": 3e-5}
        for index in range(self.computers):
            rates[f"computer{index}"] = 1e-5 + index * 1e-8
        for index in range(self.functions):
            rates[f"main{index}"] = 4e-6 + index * 4e-10
            rates[f"backup{index}"] = 6e-6 + index * 6e-10
        return rates

    def unavailability(self, hours: float, changed: dict[str, float] | None = None) -> float:
        """At a time, or in the long run for `math.inf`. `changed` replaces the rates of some parts."""
        if self.shape == "standby" or (self.shape == "latched" and self.repair):
            raise ValueError("this shape has no closed form")
        mending = REPAIR_RATE if self.repair else 0.0
        down = {part: -math.expm1(-(rate + mending) * hours) * rate / (rate + mending)
                for part, rate in (self.rates() | (changed or {})).items()}

        def either(one: float, other: float) -> float:
            return one + (1 - one) * other

        def loss_on_pair(pair: int, is_left_down: bool, is_right_down: bool) -> float:
            loss = 0.0
            for index in range(self.functions)[pair * FUNCTIONS_ON_A_PAIR:][:FUNCTIONS_ON_A_PAIR]:
                main = 1.0 if is_left_down else down[f"main{index}"]
                loss = either(loss, main * (1.0 if is_right_down else down[f"backup{index}"]))
            return loss

        def averaged(computer: int, if_up: float, if_down: float) -> float:
            return if_up * (1 - down[f"computer{computer}"]) + if_down * down[f"computer{computer}"]

        # From the last computer back: the chance of a loss to the right of one, if it is up and if it is down.
        further = [0.0, 0.0]
        for pair in reversed(range(self.computers - 1)):
            further = [averaged(pair + 1, either(loss_on_pair(pair, is_down, False), further[0]),
                                either(loss_on_pair(pair, is_down, True), further[1])) for is_down in (False, True)]
        return either(down["supply0"] * down["supply1"], averaged(0, further[0], further[1]))

    def _part(self, name: str, inputs: list[str], transitions: str = "", lost_when: str = "", states: str = "Part") -> str:
        ports = "".join(f"{it}: in data port; " for it in inputs)
        points = "".join(f"{it}: in propagation {{Loss}}; " for it in inputs)
        mending = " Failed -[Repair]-> Working;" if self.repair else ""
        passing = f" all -[{lost_when}]-> output{{Loss}};" if lost_when else ""
        return f"""  device {name}
  features {ports}output: out data port;
    annex EMV2 {{**
      use types Platform; use behavior Platform::{states};
      error propagations {points}output: out propagation {{Loss}}; end propagations;
      component error behavior
      transitions Working -[Failure]-> Failed;{mending}{transitions}
      propagations Failed -[]-> output{{Loss}};{passing}
      end component;
    **}};
  end {name};"""

    def _parts(self) -> list[str]:
        latch, hidden = (" Working -[host{Loss}]-> Failed;", "") if self.shape == "latched" else ("", "host{Loss}")
        parts = [self._part("Supply", []), self._part("Computer", ["left", "right"], "", "left{Loss} and right{Loss}"),
                 self._part("Replica", ["host"], latch, hidden)]
        if self.shape == "standby":
            waking = " Cold -[peer{Loss}]-> Working; Working -[peer{NoError}]-> Cold;"
            parts.append(self._part("ColdReplica", ["host", "peer"], waking, hidden, "Spare"))
        return parts

    def text(self) -> str:
        is_cold = self.shape == "standby"
        members = ["supply0: device Supply;", "supply1: device Supply;"]
        links: list[tuple[str, str]] = []
        for index in range(self.computers):
            members.append(f"computer{index}: device Computer;")
            links += [("supply0", f"computer{index}.left"), ("supply1", f"computer{index}.right")]
        for index in range(self.functions):
            main, backup, voter, pair = f"main{index}", f"backup{index}", f"voter{index}", index // FUNCTIONS_ON_A_PAIR
            members += [f"{main}: device Replica;", f"{backup}: device {'ColdReplica' if is_cold else 'Replica'};",
                        f"{voter}: system Voter;"]
            links += [(f"computer{pair}", f"{main}.host"), (f"computer{pair + 1}", f"{backup}.host"),
                      (main, f"{voter}.left"), (backup, f"{voter}.right")]
            if is_cold:
                links.append((main, f"{backup}.peer"))
        values = [occurrence(rate, part, "Failure") for part, rate in self.rates().items()]
        if self.repair:
            values += [occurrence(REPAIR_RATE, part, "Repair") for part in self.rates()]
        events = "events Failure: error event;" + (" Repair: repair event;" if self.repair else "")
        connections = [f"link{index}: port {source}.output -> {target};" for index, (source, target) in enumerate(links)]
        voters = ", ".join(f"voter{index}.Failed" for index in range(self.functions))
        line, deeper = "\n    ", "\n        "
        parts = "\n".join(self._parts())
        return f"""package Platform
public
  with EMV2;
  annex EMV2 {{**
    error types Loss: type; end types;
    error behavior Part {events} states Working: initial state; Failed: state; end behavior;
    error behavior Spare {events} states Cold: initial state; Working: state; Failed: state; end behavior;
    error behavior Service states Working: initial state; Failed: state; end behavior;
  **}};
{parts}
  system Voter
  features left: in data port; right: in data port;
    annex EMV2 {{**
      use types Platform; use behavior Platform::Service;
      error propagations left: in propagation {{Loss}}; right: in propagation {{Loss}}; end propagations;
      component error behavior
      transitions Working -[left{{Loss}} and right{{Loss}}]-> Failed; Failed -[left{{NoError}} or right{{NoError}}]-> Working;
      end component;
    **}};
  end Voter;
  system Top
  end Top;
  system implementation Top.impl
  subcomponents
    {line.join(members)}
  connections
    {line.join(connections)}
    annex EMV2 {{**
      use types Platform; use behavior Platform::Service;
      composite error behavior states [1 ormore ({voters})]-> Failed; end composite;
      properties
        {deeper.join(values)}
    **}};
  end Top.impl;
end Platform;
"""


def main() -> None:
    parser = argparse.ArgumentParser(description="Prints an EMV2 platform, or its exact unavailability.")
    parser.add_argument("shape", choices=SHAPES)
    parser.add_argument("functions", type=int)
    parser.add_argument("--repair", action="store_true", help="repair every part, in 10 h on average")
    parser.add_argument("--exact", type=float, metavar="HOURS", help="print the unavailability; `inf` for the long run")
    options = parser.parse_args()
    if options.functions < 1:
        parser.error("at least one function is needed")
    platform = Platform(options.shape, options.functions, options.repair)
    try:
        print(platform.text().rstrip() if options.exact is None else platform.unavailability(options.exact))
    except ValueError as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
