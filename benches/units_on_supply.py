"""The benchmark's model, in AADL and in PRISM: repairable units that share one supply.

A spike of the supply stops every unit, and the system is out while three or more are stopped. Units with different
rates give 2^(count + 1) states.

usage: units_on_supply.py {aadl,prism} COUNT [--identical]
"""
import argparse

SPIKE_RATE, RECOVERY_RATE, REPAIR_RATE = 1e-7, 0.5, 0.1
STOPPED_FOR_OUTAGE = 3


def failure_rates(count: int, identical: bool = False) -> list[float]:
    """Each unit's rate is a tenth of the first one's above the one before."""
    return [(10 if identical else 10 + unit) / 100_000 for unit in range(count)]


def occurrence(rate: float) -> str:
    return f"Occurrence => poisson {rate:.15e}"


def aadl(rates: list[float]) -> str:
    """The system is `Plant.impl`."""
    units = {f"unit{number}": rate for number, rate in enumerate(rates)}
    implementations = "".join(
        f"  device implementation Consumer.{unit}\n"
        f"    annex Error_Model {{** Model => Wear.impl; {occurrence(rate)} applies to error Breaks; **}};\n"
        f"  end Consumer.{unit};\n"
        for unit, rate in units.items()
    )
    subcomponents = "".join(f"    {unit}: device Consumer.{unit};\n" for unit in units)
    connections = "".join(f"    to_{unit}: port source.feed -> {unit}.feed;\n" for unit in units)
    stopped = ", ".join(f"{unit}[Stopped]" for unit in units)
    return f"""package Units_On_Supply
public
  annex Error_Model {{**
    error model Outage features Up: initial error state; Failed: error state; end Outage;

    error model Wear
    features
      Running: initial error state;
      Stopped: error state;
      Spike: in error propagation;
      Breaks: error event;
      Mended: error event {{{occurrence(REPAIR_RATE)}}};
    end Wear;
    error model implementation Wear.impl
    transitions
      Running -[Breaks]-> Stopped;
      Running -[in Spike]-> Stopped;
      Stopped -[Mended]-> Running;
    end Wear.impl;

    error model Spikes
    features
      Steady: initial error state;
      Recovering: error state;
      Spike: out error propagation {{{occurrence(SPIKE_RATE)}}};
      Recovers: error event {{{occurrence(RECOVERY_RATE)}}};
    end Spikes;
    error model implementation Spikes.impl
    transitions
      Steady -[out Spike]-> Recovering;
      Recovering -[Recovers]-> Steady;
    end Spikes.impl;
  **}};

  device Power features feed: out data port; annex Error_Model {{** Model => Spikes.impl; **}}; end Power;
  device Consumer features feed: in data port; end Consumer;
{implementations}
  system Plant end Plant;
  system implementation Plant.impl
  subcomponents
    source: device Power;
{subcomponents}  connections
{connections}    annex Error_Model {{**
      Model => Outage;
      Model_Hierarchy => derived;
      Derived_State_Mapping => Failed when {STOPPED_FOR_OUTAGE} ormore ({stopped}), Up when others;
    **}};
  end Plant.impl;
end Units_On_Supply;
"""


def module(name: str, variable: str, *commands: tuple[str, str, float, int]) -> str:
    """A command is an action, a guard, a rate and the variable's next value."""
    lines = [f"  [{action}] {guard} -> {rate!r} : ({variable}'={value});" for action, guard, rate, value in commands]
    return "\n".join([f"module {name}", f"  {variable} : [0..1];", *lines, "endmodule"])


def prism(rates: list[float]) -> str:
    """The same chain, with the label `failed`."""
    spike, recovery = ("spike", "recovering=0", SPIKE_RATE, 1), ("", "recovering=1", RECOVERY_RATE, 0)
    modules = [module("source", "recovering", spike, recovery)]
    variables = [f"stopped{number}" for number in range(len(rates))]
    for stopped, rate in zip(variables, rates, strict=True):
        failure, repair = ("", f"{stopped}=0", rate, 1), ("", f"{stopped}=1", REPAIR_RATE, 0)
        modules.append(module(f"unit_{stopped}", stopped, failure, repair, ("spike", "true", 1, 1)))
    return "\n".join(["ctmc", *modules, f'label "failed" = {" + ".join(variables)} >= {STOPPED_FOR_OUTAGE};', ""])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Prints a model of repairable units that share one supply.")
    parser.add_argument("language", choices=["aadl", "prism"])
    parser.add_argument("count", type=int)
    parser.add_argument("--identical", action="store_true", help="give all units the same failure rate")
    options = parser.parse_args()
    write = aadl if options.language == "aadl" else prism
    print(write(failure_rates(options.count, options.identical)), end="")
