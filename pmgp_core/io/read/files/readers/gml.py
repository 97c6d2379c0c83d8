"""Read GML, the Graph Modelling Language, with NetworkX's parser."""

import re
from dataclasses import replace

from pmgp_core.graph.edge_list import EdgeList
from pmgp_core.io.read.files.document import Document
from pmgp_core.io.read.files.node_names import labels_or
from pmgp_core.io.read.objects.graphs import from_networkx, with_attributes

OPENING = re.compile(rb"(?:^|\s)graph\s*\[")


def read_gml(document: Document) -> EdgeList:
    import networkx

    # Published files repeat edges without saying so, which NetworkX allows only in a multigraph.
    text = OPENING.sub(lambda opening: opening[0] + b" multigraph 1 ", document.text, count=1)
    try:
        graph = networkx.parse_gml(text.decode(), label=None)
    except RecursionError:
        raise document.error("its brackets nest hundreds deep, as no real graph's do.") from None
    except Exception as error:  # NetworkX lets through whatever a malformed value causes
        place = re.search(r" at \((\d+), \d+\)", str(error))
        cause = str(error).removesuffix(place[0] if place else "")[:200]
        line = min(int(place[1]), document.line_at(len(document.text))) if place else None
        raise document.error(f"this GML is broken or cut short: {cause}.", line) from None
    links = from_networkx(graph, document.weight)
    links = with_attributes(graph, links) if document.needs_properties else links
    labels = [graph.nodes[node].get("label", graph.nodes[node].get("name")) for node in links.names]
    texts = [None if label is None else str(label) for label in labels]
    return replace(links, names=labels_or(links.names, texts))
