"""How Browser draws the graph: an answer in orange, and the user's nodes in their own style."""

import json
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path
from typing import Self

from neo4j_plugin.bolt.cypher import OUR_LABELS
from pmgp_core.io.write.colours import GROUP_COLOUR, MEMBER_COLOUR

Rules = dict[str, dict[str, str]]

BRIDGE_COLOUR = "#6A3D9A"

_DARK, _WHITE = "#1F2933", "#FFFFFF"
_PALETTE = ("#9CC3E6", "#A8D8A8", "#E6C9A8", "#9ADBD6", "#F0B8D0", "#C8CDD3")
_CAPTIONS = {
    "PmgpAnalysis": "name",
    "PmgpRun": "number",
    "PmgpRequest": "status",
    "PmgpListener": "id",
}
# A clique has so many relationships that Browser's own style would hide its members.
_FAINT_LINK = {
    "color": "#B8C2CC",
    "font-size": "7px",
    "text-color-external": "#9AA5B1",
    "shaft-width": "1px",
    "padding": "3px",
    "caption": "<type>",
}
_MEMBERSHIP = {"color": MEMBER_COLOUR, "shaft-width": "2px", "caption": ""}
# Older releases gave the first to all of the user's labels, and the second to those of results.
_DISCARDED = "#C9D3DD", MEMBER_COLOUR

_MERGE = """{
  const merged = {...style.results}, stored = JSON.parse(localStorage.getItem("neo4j.grass")) || {};
  for (const [selector, rule] of Object.entries(stored))
    if (!(selector in style.ours || selector in merged || style.discarded.includes(rule.color)))
      merged[selector] = rule;
  for (const [selector, rule] of Object.entries(style.fallbacks))
    if (!merged[selector]?.color) merged[selector] = {...merged[selector], ...rule};
  localStorage.setItem("neo4j.grass", JSON.stringify({...merged, ...style.ours}));
}"""


@dataclass(frozen=True)
class Style:
    """Browser's style rules: for the labels of results, for the user's labels, and for pmgp's own.

    The last matching rule wins, and Browser appends one for each label that has no colour. So the
    label of a result has a rule that comes first and loses, or it would mark its members in the
    pictures of other analyses. The user's labels get fallback colours, and keep their captions.

    A result's label that is newer than the style stays without a colour, because Browser appends
    none to a style that has more than twelve, as this one does.
    """

    results: Rules
    fallbacks: Rules
    ours: Rules

    @classmethod
    def of(cls, labels: set[str], result_labels: set[str]) -> Self:
        users = sorted(labels - result_labels - set(OUR_LABELS))
        fallbacks = {
            label: _colours(colour, "#8FA3B5", _DARK) | {"diameter": "65px"}
            for label, colour in zip(users, cycle(_PALETTE))
        }
        ours = {
            label: _colours("#F7E3A1", "#C9A227", _DARK)
            | {"diameter": "35px", "caption": f"{{{_CAPTIONS.get(label, 'size')}}}"}
            for label in OUR_LABELS
        }
        for label in ("PmgpClique", "PmgpGroup"):
            ours[label] |= _colours(GROUP_COLOUR, "#1B6B61", _WHITE)
            ours[label] |= {"diameter": "80px", "caption": "Rank {rank}, {size} members"}
        links = {f"relationship.{kind}": _MEMBERSHIP for kind in ("IN_CLIQUE", "IN_GROUP")}
        links["relationship.SHARED_IN"] = _MEMBERSHIP | {"color": GROUP_COLOUR}
        results = dict.fromkeys(sorted(result_labels), _colours("#E4E7EB", "#8FA3B5", _DARK))
        return cls(
            _by_selector(results),
            {"relationship": _FAINT_LINK} | _by_selector(fallbacks),
            _by_selector(ours) | links,
        )

    def as_grass(self) -> str:
        """Return the style as a GraSS file, which is Browser's format for style sheets.

        GraSS cannot quote a selector, so a label with punctuation is left out.
        """
        blocks = []
        for selector, rule in (self.results | self.fallbacks | self.ours).items():
            if selector.replace(".", "", 1).replace("_", "").replace("-", "").isalnum():
                values = {k: f'"{v}"' if k == "caption" else v for k, v in rule.items()}
                lines = "".join(f"  {name}: {value};\n" for name, value in values.items())
                blocks.append(f"{selector} {{\n{lines}}}\n")
        return "".join(blocks)

    def as_script(self) -> str:
        """Return JavaScript that merges this style into Browser's, and marks answers' members."""
        style = json.dumps(vars(self) | {"discarded": _DISCARDED})
        marks = Path(__file__).with_name("marks.js").read_text(encoding="utf-8")
        colours = {
            "member": (MEMBER_COLOUR, "#A93514", _WHITE),
            "bridge": (BRIDGE_COLOUR, "#44256A", _WHITE),
        }
        return f"(style => {_MERGE})({style});\n({marks})({json.dumps(colours)});\n"


def _by_selector(rules: Rules) -> Rules:
    return {"node." + label.replace(".", "\\."): rule for label, rule in rules.items()}


def _colours(fill: str, border: str, text: str) -> dict[str, str]:
    return {"color": fill, "border-color": border, "text-color-internal": text}
