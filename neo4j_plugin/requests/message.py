"""Puts a request's answer into words, for its `message`."""

from neo4j_plugin.result import NO_CHANGES, REGROUPED, RunResult
from pmgp_core.findings.wording import against_chance, in_words, moment, tally_of
from pmgp_core.problems.registry import problem_of
from pmgp_core.result import has_links, with_members
from pmgp_core.runtime.words import counted, list_names

_MOST_CHANGES, _MOST_SIZES = 3, 5


def message_of(result: RunResult) -> str:
    """Say what was found, what has changed, and which other groups there are."""
    said = [with_members(result, result.name_of)]
    if has_links(result):
        said += _changes(result)
        said += filter(None, (word(result) for word in (_further_groups, _ties, _period, _chance)))
    if result.timed_out:
        said.append("The time limit cut the search, so this is the best so far")
    return " ".join([*(f"{sentence}." for sentence in said), *result.notes])


def _changes(result: RunResult) -> list[str]:
    """Return the sentences that compare the answer with the analysis's last one, if it had one."""
    if result.replaces is not None:
        return ["It replaces the answer to another question"]
    if result.compared == "unchanged":
        return ["Nothing has changed since the last run"]
    if result.compared == "partial" and result.run_id:
        return [f"What has changed is {NO_CHANGES['partial']}"]
    if result.compared != "last run":
        return []
    changes = result.changes or []
    is_of_one = len(result.found) < 2 and not result.periods and not problem_of(result).lists_all
    if is_of_one and (result.joined or result.left):
        moves = (sorted(result.left), "left"), (sorted(result.joined), "joined")
        listed = ", and ".join(f"{_with_and(names)} {verb}" for names, verb in moves if names)
        return [f"Since the last run, {listed}"]
    if not changes:
        return [f"Since the last run, {REGROUPED if result.regrouped else 'no group has changed'}"]
    shown = [f"Group {change.id}: {in_words(change)}" for change in changes[:_MOST_CHANGES]]
    cut = f"; these are the first {len(shown)}" if len(changes) > len(shown) else ""
    return [f"Groups since the last run: {tally_of(changes)}{cut}", *shown]


def _further_groups(result: RunResult) -> str:
    """Count the groups that are stored beside the first, and give the sizes of the best."""
    if not (further := result.found[1:]):
        return ""
    sizes = _with_and([f"{group.size:,}" for group in further[:_MOST_SIZES]])
    which = f"the next {_MOST_SIZES} have" if len(further) > _MOST_SIZES else "with"
    verb = "is" if len(further) == 1 else "are"
    return f"{counted(len(further), 'further group')} {verb} stored, {which} {sizes} members"


def _ties(result: RunResult) -> str:
    """Say whether other groups are as good as the first, as far as that is known."""
    equal = sum(group.value == result.value for group in result.found[1:])
    if equal:
        more = ", and so do others that are not stored" if result.more_ties else ""
        return f"{counted(equal, 'further group')} tie{'s' * (equal == 1)} with the first{more}"
    if result.tied or result.more_ties:
        return "Another group ties with it; a request with `ties: 10` lists such groups"
    return "No other group ties with it" if result.more_ties is False and result.found else ""


def _period(result: RunResult) -> str:
    if not (result.periods and result.found and (start := result.found[0].period)):
        return ""
    return f"This is the best of {counted(len(result.periods), 'period')}, from {moment(start)} UTC"


def _chance(result: RunResult) -> str:
    first = next(iter(result.found), None)
    return f"Chance: {against_chance(result.chance, first)}" if result.chance else ""


def _with_and(names: list[str]) -> str:
    """Join names as a sentence does, unless there are so many that `list_names` cuts them."""
    listed = list_names(names)
    is_whole = len(names) > 1 and listed == ", ".join(names)
    return f"{', '.join(names[:-1])} and {names[-1]}" if is_whole else listed
