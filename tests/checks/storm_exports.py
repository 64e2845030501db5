"""Storm solves the exports of the cases, the patterns and the examples, and must agree with faultnet."""
import math
import sys
import tempfile
from pathlib import Path

import stormpy
import stormpy.gspn

import export_models
from product import REPOSITORY, as_json, run

ENDINGS = {"pnpro": "pnpro", "storm-pnml": "pnml", "prism": "prism", "drn": "drn"}
# Storm aims at 1e-6 on each side of its estimate.
TOLERANCE = 2e-6


def storm(path: Path) -> float:
    """The long-run probability of failure."""
    if path.suffix == ".drn":
        model, [question] = stormpy.build_model_from_drn(str(path)), stormpy.parse_properties('LRA=? ["failed"]')
    else:
        if path.suffix == ".prism":
            source, query = stormpy.parse_prism_program(str(path), prism_compatibility=True), 'LRA=? ["failed"]'
        else:
            net = stormpy.gspn.load_gspn_file(str(path))
            source, _ = stormpy.gspn.build_jani_model(net)
            query = f"LRA{'min' if net.get_number_of_immediate_transitions() else ''}=? [System_Failed>0]"
        [question] = stormpy.parse_properties(query, source)
        options = stormpy.BuilderOptions([question.get_raw_formula()])
        options.set_apply_maximal_progress_assumption(True)
        model = stormpy.build_model[float](source, options=options)
    # The sound solver refuses some nets with immediate transitions.
    environment = stormpy.environments.sound() if path.suffix in (".drn", ".prism") else stormpy.environments.Environment()
    result = stormpy.model_checking(model, question, only_initial_states=True, environment=environment)
    return result[model.initial_states[0]].value


def systems(folder: Path) -> list[list[object]]:
    # Storm's iteration is far too slow on `stiff`, and `endless_instant` has no chain.
    cases = [it for it in sorted(REPOSITORY.glob("tests/cases/*.aadl")) if it.stem not in ("stiff", "endless_instant")]
    others = [it.arguments for it in (*export_models.own(), *export_models.patterns(folder))]
    return [*([it] for it in cases), [REPOSITORY / "examples/computer"], *others]


def main() -> bool:
    stormpy.developer.set_log_level(stormpy.developer.LogLevel.ERR)
    agreed = differed = 0
    with tempfile.TemporaryDirectory() as name:
        for system in systems(Path(name)):
            want = as_json("solve", *system)["unavailability"]
            for kind, ending in ENDINGS.items():
                path = Path(name) / f"export.{ending}"
                assert run("net", *system, "--format", kind, "-o", path).returncode == 0, (system, kind)
                got = storm(path)
                if math.isclose(got, want, rel_tol=TOLERANCE):
                    agreed += 1
                else:
                    differed += 1
                    print(f"{system[0]} as {kind}: Storm {got}, faultnet {want}", flush=True)
    print(f"{agreed} exports agree, {differed} differ")
    return differed > 0


if __name__ == "__main__":
    sys.exit(main())
