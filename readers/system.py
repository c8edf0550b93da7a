"""System files: TOML, or Open-PSA fault trees."""

from dataclasses import replace
from functools import cache
from pathlib import Path

from rotawatt.model.system.sections import SystemMission
from rotawatt.model.system.system import Supply, System
from rotawatt.model.values.errors import InputError, located
from rotawatt.readers.scenario import load_scenario
from rotawatt.readers.text import FileName
from rotawatt.readers.toml import beside, read_toml, spelled, subtable


def load_system(
    path: FileName,
    *others: FileName,
    top: str | None = None,
    duration: float | str | None = None,
    fleet: int | None = None,
) -> Supply:
    """Read a supply system or a fault tree.

    Parameters
    ----------
    path : file name
        A system file (TOML), whose converters' files are relative to it; or Open-PSA, if the name ends in .xml.
    *others : file names
        The rest of an Open-PSA model.
    top : str, optional
        A fault tree's gate. By default, the one that no other uses.
    duration : float or str, optional
        The mission, in hours or as in "30 d", in place of the file's. A fault tree's is by default 8760 h.
    fleet : int, optional
        The fleet's size, in place of the file's.

    Returns
    -------
    System or FaultTree
        For `run_system` and `trace_system`.
    """
    mission = {} if duration is None else {"duration": duration}
    size = {} if fleet is None else {"size": fleet}
    if all(Path(name).suffix.lower() in (".xml", ".opsa") for name in (path, *others)):
        from rotawatt.readers.open_psa.load import read_fault_tree

        tree = read_fault_tree((path, *others), top, SystemMission.from_dict(mission).duration)
        return replace(tree, fleet=tree.fleet.replace(size))
    if others:
        raise InputError(f"{others[0]}: a system is one file; only an Open-PSA model (.xml) may be in several")
    data = read_toml(path)
    with located(path):
        if top is not None:
            raise InputError("--top picks a gate of a fault tree (.xml), and this is a system file")
        load = cache(load_scenario)
        for name, element in subtable(data, "elements").items():
            if isinstance(element, dict) and isinstance(element.get(key := spelled(element, "converter")), str):
                with located(f"elements.{name}.converter"):
                    element[key] = load(beside(path, element[key]))
        for name, changes in (("mission", mission), ("fleet", size)):
            for key, value in changes.items():
                data.setdefault(spelled(data, name), {})
                table = subtable(data, name)
                table[spelled(table, key)] = value
        return System.from_dict(data)
