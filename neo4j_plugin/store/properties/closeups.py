"""Converts the groups' close-ups, with their nodes' names, to a property of the latest run."""

import json
from dataclasses import replace
from typing import Any

from pmgp_core.findings.closeups import Closeup
from pmgp_core.findings.surroundings import Surroundings


def closeups_as_json(surroundings: Surroundings, names: dict[int, str]) -> str:
    closeups = {key: vars(closeup) for key, closeup in surroundings.closeups.items()}
    counts = surroundings.memberships, surroundings.members_of_any
    return json.dumps([closeups, *counts, list(names.items())], separators=(",", ":"))


def as_surroundings(run: dict[str, Any]) -> tuple[Surroundings, dict[int, str]]:
    """Return a run's surroundings, and the names that it stored. An older release stored none."""
    surroundings = Surroundings.from_json(run["surroundings"])
    if "closeups" not in run:
        return surroundings, {}
    stored, memberships, total, names = json.loads(run["closeups"])
    closeups = {key: Closeup(**closeup) for key, closeup in stored.items()}
    whole = replace(surroundings, closeups=closeups, memberships=memberships, members_of_any=total)
    return whole, dict(names)
