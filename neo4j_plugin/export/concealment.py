"""Rewrites a user's Cypher so that it cannot see what pmgp wrote, or refuses it.

A query meets our data in three ways: along a relationship, by a node pattern that stands alone,
and through the label on a result's members.
"""

import re
from dataclasses import dataclass

from neo4j_plugin.bolt.cypher import OUR_LABELS, quote, string
from neo4j_plugin.bolt.tokens import Tokens
from pmgp_core.errors import InputError

_AFTER_A_PATTERN = {"WHERE", "RETURN", "WITH", "MATCH", "OPTIONAL", "UNWIND", "CALL", "UNION"}
_AFTER_A_PATTERN |= {"USING", "NEXT", "FILTER", "LET", "ORDER"}
_WALKS_UNSEEN = re.compile(r"\bapoc\.(path|neighbors|algo|cypher|nodes?|when|case)\b", re.I)


@dataclass(frozen=True)
class Concealer:
    users_types: list[str]  # some may have the name of one of ours
    our_types: list[str]
    result_labels: list[str]

    def hide_ours(self, cypher: str) -> str:
        tokens = Tokens(cypher)
        if not tokens.is_balanced:
            raise InputError("its brackets do not match.")
        if call := _WALKS_UNSEEN.search(_names_and_dots(tokens)):
            raise InputError(
                f"{call[0]} could walk through the nodes that pmgp writes. Write it as a pattern, "
                "such as (a)-[:KNOWS*1..3]-(b)."
            )
        for place in range(len(tokens)):
            word, following = tokens[place].word, tokens[place + 1].word
            self._refuse_result_label(tokens, place)
            if word == ")":
                self._narrow_relationship(tokens, place + 1 + (following == "<"))
            elif word == "MATCH" or (word == "{" and tokens[place - 1].word in ("COUNT", "EXISTS")):
                _guard_lone_nodes(tokens, place + 1)
            elif (word, following) == ("LABELS", "(") and tokens[place - 1].word != ".":
                ours = ", ".join(map(string, self.result_labels))
                tokens[place].text = f"[pmgp_label IN {tokens[place].text}"
                closing = tokens[tokens.closing[place + 1]]
                closing.after = f" WHERE NOT pmgp_label IN [{ours}]]{closing.after}"
        return str(tokens)

    def _refuse_result_label(self, tokens: Tokens, place: int) -> None:
        before = place - 1
        while tokens[before].word == "(":
            before -= 1
        name = tokens[place].name
        if name in self.result_labels and tokens[before].word in (":", "|", "&", "!", "IS"):
            raise InputError(
                f"{name} marks a result of pmgp, which must not decide an answer. Give those nodes "
                "a label of your own."
            )

    def _narrow_relationship(self, tokens: Tokens, dash: int) -> None:
        """If a relationship pattern begins at this dash."""
        opening = dash + 1
        closing = tokens.closing.get(opening, dash) if tokens[opening].word == "[" else dash
        after = closing + 2 + (tokens[closing + 2].word == ">")
        dashes = tokens[dash].word + tokens[closing + 1].word
        if dashes != "--" or tokens[after].word not in ("(", "{", "+", "*"):
            return
        users = "|".join(map(quote, self.users_types or ["PmgpNone"]))
        shared = {name for name in self.users_types if name in self.our_types}
        if closing == dash:
            guard = f" WHERE {_is_users(f'endNode(pmgp_{dash})')}" if shared else ""
            tokens[dash].after += f"[{f'pmgp_{dash}' * bool(shared)}:{users}{guard}]"
            return
        inside = _Inside(tokens, opening)
        if not inside.expression:
            inside.name_token.after += f":{users}"
        elif inside.plain_names is None:
            tokens[inside.expression[0]].after += f" ({users})&("
            tokens[inside.expression_end].after += ")"
        else:
            for name in set(inside.plain_names) & set(self.our_types) - shared:
                raise InputError(
                    f"{name} leads to a result of pmgp, which must not decide an answer. Use the "
                    "relationship types of your own data."
                )
            shared &= set(inside.plain_names)
        if shared and inside.has_length:
            raise InputError(
                f"your data and pmgp's both have {min(shared)} relationships, so a path with * "
                "could walk through pmgp's nodes. Write its length as in (a)-[:TYPE]-{1,3}(b)."
            )
        if shared:
            inside.require(_is_users(f"endNode({inside.variable()})"))


class _Inside:
    """What stands between the brackets of a node or relationship pattern."""

    def __init__(self, tokens: Tokens, opening: int) -> None:
        self._tokens, self._opening, self._places = tokens, opening, tokens.level(opening + 1)
        first, second = tokens[opening + 1], tokens[opening + 2]
        is_keyword = first.word in ("WHERE", "IS") and second.word not in (":", "]", ")", "*", "{")
        self._is_named = first.name is not None and not is_keyword
        self.name_token = tokens[opening + self._is_named]
        self._where = next((p for p in self._places if tokens[p].word == "WHERE"), None)
        head = [p for p in self._places[self._is_named :] if self._where is None or p < self._where]
        self.has_length = any(tokens[place].word == "*" for place in head)
        self.expression = []  # of labels or types, from its colon on
        for place in head:
            is_parameter = tokens[place].word == "$" and tokens[place + 1].word not in ("(", "ANY")
            if is_parameter or tokens[place].word in ("*", "{"):
                break
            self.expression.append(place)
        last = self.expression[-1] if self.expression else opening
        self.expression_end = tokens.closing.get(last, last)

    @property
    def plain_names(self) -> list[str] | None:
        """If it can match only what it names."""
        parts = [self._tokens[place] for place in self.expression[1:]]
        names = [part.name for part in parts if part.word not in ("|", ":", "&")]
        return [name for name in names if name] if names and all(names) else None

    def variable(self) -> str:
        if self._is_named:
            return self.name_token.text
        self.name_token.after = f"pmgp_{self._opening}{self.name_token.after}"
        return f"pmgp_{self._opening}"

    def require(self, condition: str) -> None:
        closing = self._tokens[self._tokens.closing[self._opening]]
        if self._where is None:
            closing.before += f" WHERE {condition}"
        else:
            self._tokens[self._where].after += f" {condition} AND ("
            closing.before += ")"


def _guard_lone_nodes(tokens: Tokens, start: int) -> None:
    """In the patterns from here on. A node beside a narrowed relationship is the user's."""
    for place in tokens.level(start):
        if tokens[place].word in _AFTER_A_PATTERN:
            return
        opens_path = tokens[place].word == "(" and (
            place == start or tokens[place - 1].word in (",", "=")
        )
        if opens_path and tokens[place + 1].word != "(":
            inside, after = _Inside(tokens, place), tokens.closing[place] + 1
            is_plain = inside.plain_names and not set(inside.plain_names) & set(OUR_LABELS)
            if not is_plain and not _must_step(tokens, after):
                inside.require(_is_users(inside.variable()))


def _must_step(tokens: Tokens, place: int) -> bool:
    """Whether a relationship pattern begins here that cannot have a length of zero."""
    if tokens[place].word not in ("-", "<"):
        return False
    rest = (tokens[at].word for at in range(place, len(tokens)))
    pattern = "".join(iter(lambda: next(rest, "("), "("))
    return not re.search(r"\*0|\*$|\{0|\{,", pattern)


def _names_and_dots(tokens: Tokens) -> str:
    words = (tokens[place].name or tokens[place].text[0] for place in range(len(tokens)))
    return " ".join(words).replace(" . ", ".")


def _is_users(node: str) -> str:
    """With no label expression, which Cypher forbids beside the older `:A:B`."""
    return f"none(pmgp_label IN labels({node}) WHERE pmgp_label IN {list(OUR_LABELS)})"
