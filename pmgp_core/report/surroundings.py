"""What the report shows beyond the result, gathered while the engine is still open."""

import json
from dataclasses import dataclass
from typing import Self, cast

from pmgp_core.engines.base import Engine
from pmgp_core.result import Result

_OUTSIDERS = 16


@dataclass(frozen=True)
class Surroundings:
    outsiders: dict[int, list[int]]  # the nearest, each with the members that it is linked to
    subgraph_sizes: dict[int, int]  # how many subgraphs have each size

    @classmethod
    def of(cls, engine: Engine, result: Result) -> Self:
        members = cast(list[int], result.clique)
        outsiders = engine.nearest_outsiders(members, _OUTSIDERS) if members else {}
        return cls(outsiders, engine.subgraph_sizes())

    def to_json(self) -> str:
        return json.dumps([list(self.outsiders.items()), list(self.subgraph_sizes.items())])

    @classmethod
    def from_json(cls, text: str) -> Self:
        return cls(*map(dict, json.loads(text)))
