"""`rotawatt schema`."""

from typing import Annotated

import typer

from rotawatt.model.errors import InputError, suggest


def schema(kind: Annotated[str, typer.Argument(help="The kind of file: scenario or system.")] = "scenario") -> None:
    """Print the JSON Schema of an input file, for an editor's completion and checks."""
    from rotawatt.model.scenario import Scenario
    from rotawatt.model.spec import Spec
    from rotawatt.model.system.system import System
    from rotawatt.reports.files import to_json

    kinds: dict[str, type[Spec]] = {"scenario": Scenario, "system": System}
    if kind.lower() not in kinds:
        raise InputError(f"there is no schema for {kind!r}; {suggest(kind, kinds)}")
    found = kinds[kind.lower()].model_json_schema()
    found["description"] = found["description"].partition(".")[0] + "."  # the rest of the docstring is about Python
    print(to_json({"$schema": "https://json-schema.org/draft/2020-12/schema", **found}, indent=2))


SUBJECT = "Getting started"
COMMANDS = (schema,)
