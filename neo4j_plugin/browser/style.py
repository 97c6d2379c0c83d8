"""How Browser draws the graph: members large and orange, and everyone else grey."""

from neo4j_plugin.bolt.cypher import OUR_LABELS
from pmgp_core.presentation.colours import GROUP_COLOUR, MEMBER_COLOUR

Rules = dict[str, dict[str, str]]


def _node(colour: str, border: str, text: str, diameter: int, caption: str) -> dict[str, str]:
    return {
        "color": colour,
        "border-color": border,
        "border-width": "2px",
        "text-color-internal": text,
        "font-size": "10px",
        "diameter": f"{diameter}px",
        "caption": f"{{{caption}}}",
    }


def style_rules(labels: set[str], result_labels: set[str]) -> Rules:
    """The last matching rule wins, and Browser appends one for each label that has none.

    So each of the user's labels gets a rule, and the result labels come last.
    """
    plain = _node("#C9D3DD", "#8FA3B5", "#1F2933", 50, "name")
    link = {
        "color": "#B8C2CC",
        "shaft-width": "1px",
        "font-size": "7px",
        "padding": "3px",
        "text-color-external": "#9AA5B1",
        "text-color-internal": "#FFFFFF",
        "caption": "<type>",
    }
    nodes = dict.fromkeys(sorted(labels - result_labels), plain)
    for label, caption in zip(OUR_LABELS, ("name", "number", "size", "size", "size"), strict=True):
        nodes[label] = _node("#F7E3A1", "#C9A227", "#1F2933", 35, caption)
    nodes["PmgpGroup"] = _node(GROUP_COLOUR, "#1B6B61", "#FFFFFF", 65, "size")
    nodes |= dict.fromkeys(
        sorted(result_labels), _node(MEMBER_COLOUR, "#A93514", "#FFFFFF", 65, "name")
    )
    rules = {"node." + label.replace(".", "\\."): rule for label, rule in nodes.items()}
    return {"node": plain, "relationship": link} | rules


def as_grass(rules: Rules) -> str:
    """GraSS cannot quote a selector, so a label with punctuation is left to Browser."""
    blocks = []
    for selector, rule in rules.items():
        if selector.replace(".", "", 1).replace("_", "").replace("-", "").isalnum():
            values = rule | {"caption": f'"{rule["caption"]}"'}
            lines = "".join(f"  {name}: {value};\n" for name, value in values.items())
            blocks.append(f"{selector} {{\n{lines}}}\n")
    return "".join(blocks)
