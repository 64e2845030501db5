"""Prints as JSON the long-run probability of the label `failed`, by Storm's quickest method, Gauss-Seidel.

usage: run_storm.py CHAIN      (a .prism or .drn file)
"""
import json
import sys
from pathlib import Path
from typing import Any

import stormpy
from stormpy import environments

QUERY = 'LRA=? ["failed"]'


def load(path: Path) -> tuple[Any, Any]:
    """The chain and the question. From PRISM, Storm builds only what the question needs."""
    if path.suffix == ".drn":
        return stormpy.build_model_from_drn(str(path)), stormpy.parse_properties(QUERY)[0]
    program = stormpy.parse_prism_program(str(path), prism_compatibility=True)
    question = stormpy.parse_properties(QUERY, program)[0]
    return stormpy.build_model[float](program, options=stormpy.BuilderOptions([question.get_raw_formula()])), question


def gauss_seidel() -> Any:
    environment = environments.Environment()
    environment.solver().set_linear_equation_solver_type(environments.EquationSolverType.NATIVE)
    environment.solver().native().method = environments.NativeLinearEquationSolverMethod.GAUSS_SEIDEL
    return environment


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    stormpy.developer.set_log_level(stormpy.developer.LogLevel.ERR)
    chain, question = load(Path(sys.argv[1]))
    values = stormpy.model_checking(chain, question, only_initial_states=True, environment=gauss_seidel())
    print(json.dumps({"unavailability": values[chain.initial_states[0]].value, "states": chain.nr_states}))
