"""Rewrites a user's Cypher so that it cannot see what pmgp wrote, or refuses it.

A query can meet pmgp's data in three ways: along a relationship, by a node pattern that stands
alone, and through the label on a result's members.
"""

import re
from dataclasses import dataclass

from neo4j_plugin.bolt.cypher import OUR_LABELS, quote, string
from neo4j_plugin.bolt.tokens import Tokens
from pmgp_core.errors import InputError

_AFTER_A_PATTERN = {"WHERE", "RETURN", "WITH", "MATCH", "OPTIONAL", "UNWIND", "CALL", "UNION"}
_AFTER_A_PATTERN |= {"USING", "NEXT", "FILTER", "LET", "ORDER"}
_OPAQUE_TRAVERSAL = re.compile(r"\bapoc\.(path|neighbors|algo|cypher|nodes?|when|case)\b", re.I)


@dataclass(frozen=True)
class QueryRewriter:
    """Rewrites queries for one database, given its relationship types and result labels."""

    users_types: list[str]  # some may have the same name as one of pmgp's
    our_types: list[str]
    result_labels: list[str]

    def rewrite(self, cypher: str) -> str:
        """Return the Cypher restricted to the user's data, or else raise `InputError`."""
        tokens = Tokens(cypher)
        if not tokens.is_balanced:
            raise InputError("its brackets do not match.")
        if call := _OPAQUE_TRAVERSAL.search(_names_and_dots(tokens)):
            raise InputError(
                f"{call[0]} could walk through the nodes that pmgp writes. Write it as a pattern, "
                "such as (a)-[:KNOWS*1..3]-(b)."
            )
        for index in range(len(tokens)):
            word, following = tokens[index].word, tokens[index + 1].word
            self._refuse_result_label(tokens, index)
            if word == ")":
                self._narrow_relationship(tokens, index + 1 + (following == "<"))
            elif word == "MATCH" or (word == "{" and tokens[index - 1].word in ("COUNT", "EXISTS")):
                _guard_lone_nodes(tokens, index + 1)
            elif (word, following) == ("LABELS", "(") and tokens[index - 1].word != ".":
                ours = ", ".join(map(string, self.result_labels))
                tokens[index].text = f"[pmgp_label IN {tokens[index].text}"
                closing = tokens[tokens.closing[index + 1]]
                closing.after = f" WHERE NOT pmgp_label IN [{ours}]]{closing.after}"
        return str(tokens)

    def _refuse_result_label(self, tokens: Tokens, index: int) -> None:
        """Raise `InputError` if the token at `index` uses a result's label as a label."""
        before = index - 1
        while tokens[before].word == "(":
            before -= 1
        name = tokens[index].name
        if name in self.result_labels and tokens[before].word in (":", "|", "&", "!", "IS"):
            raise InputError(
                f"{name} marks a result of pmgp, which must not decide an answer. Give those nodes "
                "a label of your own."
            )

    def _narrow_relationship(self, tokens: Tokens, dash: int) -> None:
        """Restrict the relationship pattern that begins at `dash`, if any, to the user's data."""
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
        element = _PatternElement(tokens, opening)
        if not element.expression:
            element.name_token.after += f":{users}"
        elif element.plain_names is None:
            tokens[element.expression[0]].after += f" ({users})&("
            tokens[element.expression_end].after += ")"
        else:
            for name in set(element.plain_names) & set(self.our_types) - shared:
                raise InputError(
                    f"{name} leads to a result of pmgp, which must not decide an answer. Use the "
                    "relationship types of your own data."
                )
            shared &= set(element.plain_names)
        if shared and element.has_length:
            raise InputError(
                f"your data and pmgp's both have {min(shared)} relationships, so a path with * "
                "could walk through pmgp's nodes. Write its length as in (a)-[:TYPE]-{1,3}(b)."
            )
        if shared:
            element.require(_is_users(f"endNode({element.variable()})"))


class _PatternElement:
    """The tokens between the brackets of one node pattern or relationship pattern."""

    def __init__(self, tokens: Tokens, opening: int) -> None:
        self._tokens, self._opening, self._level = tokens, opening, tokens.level(opening + 1)
        first, second = tokens[opening + 1], tokens[opening + 2]
        is_keyword = first.word in ("WHERE", "IS") and second.word not in (":", "]", ")", "*", "{")
        self._is_named = first.name is not None and not is_keyword
        self.name_token = tokens[opening + self._is_named]
        self._where = next((p for p in self._level if tokens[p].word == "WHERE"), None)
        head = [p for p in self._level[self._is_named :] if self._where is None or p < self._where]
        self.has_length = any(tokens[index].word == "*" for index in head)
        self.expression = []  # the indices of the label or type expression, from its colon on
        for index in head:
            is_parameter = tokens[index].word == "$" and tokens[index + 1].word not in ("(", "ANY")
            if is_parameter or tokens[index].word in ("*", "{"):
                break
            self.expression.append(index)
        last = self.expression[-1] if self.expression else opening
        self.expression_end = tokens.closing.get(last, last)

    @property
    def plain_names(self) -> list[str] | None:
        """Return its labels or types if it can match only those, and else None."""
        operands = [self._tokens[index] for index in self.expression[1:]]
        names = [token.name for token in operands if token.word not in ("|", ":", "&")]
        return [name for name in names if name] if names and all(names) else None

    def variable(self) -> str:
        """Return its variable, and give it one first if it has none."""
        if self._is_named:
            return self.name_token.text
        self.name_token.after = f"pmgp_{self._opening}{self.name_token.after}"
        return f"pmgp_{self._opening}"

    def require(self, condition: str) -> None:
        """Add a condition to the WHERE inside its brackets."""
        closing = self._tokens[self._tokens.closing[self._opening]]
        if self._where is None:
            closing.before += f" WHERE {condition}"
        else:
            self._tokens[self._where].after += f" {condition} AND ("
            closing.before += ")"


def _guard_lone_nodes(tokens: Tokens, start: int) -> None:
    """Restrict to the user's data each lone node in the patterns that begin at `start`.

    A node beside a restricted relationship needs no condition, since it can only be the user's.
    """
    for index in tokens.level(start):
        if tokens[index].word in _AFTER_A_PATTERN:
            return
        opens_path = tokens[index].word == "(" and (
            index == start or tokens[index - 1].word in (",", "=")
        )
        if opens_path and tokens[index + 1].word != "(":
            element, after = _PatternElement(tokens, index), tokens.closing[index] + 1
            is_plain = element.plain_names and not set(element.plain_names) & set(OUR_LABELS)
            if not is_plain and not _has_mandatory_step(tokens, after):
                element.require(_is_users(element.variable()))


def _has_mandatory_step(tokens: Tokens, index: int) -> bool:
    """Tell whether a relationship pattern that cannot have length zero begins at `index`."""
    if tokens[index].word not in ("-", "<"):
        return False
    rest = (tokens[at].word for at in range(index, len(tokens)))
    pattern = "".join(iter(lambda: next(rest, "("), "("))
    return not re.search(r"\*0|\*$|\{0|\{,", pattern)


def _names_and_dots(tokens: Tokens) -> str:
    """Return the query without quotes and strings, so that a dotted name can be searched for."""
    words = (tokens[index].name or tokens[index].text[0] for index in range(len(tokens)))
    return " ".join(words).replace(" . ", ".")


def _is_users(node: str) -> str:
    """Return a condition that holds if a node is not one of pmgp's.

    It uses no label expression, because Cypher forbids one beside the older syntax `:A:B`.
    """
    return f"none(pmgp_label IN labels({node}) WHERE pmgp_label IN {list(OUR_LABELS)})"
