"""Puts the finding into plain sentences, for a reader who knows none of our terms."""

from collections.abc import Iterator
from itertools import islice

from pmgp_core.findings.wording import counted_copies, moment, when
from pmgp_core.io.write.report.cover import Cover
from pmgp_core.problems.registry import problem_of
from pmgp_core.result import Result, headline, kept_groups, summary_of
from pmgp_core.runtime.words import Fact, counted, list_names
from pmgp_core.runtime.words.callers import say

_MEMBERS_IN_THE_LEAD, _THINGS_IN_A_SENTENCE = 15, 3
_UNUSUAL = 0.05  # the customary level of significance
_OF_THE_DATA = {
    "Weights": "What is added up: {}.",
    "No weight": "Without a weight: {}.",
    "No time": "Without a time: {}.",
    "Ignored": "Ignored: {}.",
}


def title_of(result: Result) -> str:
    """Say in one line what was found. Only the headline can say why that is next to nothing."""
    if result.size < 2 or result.partial:
        return headline(result)
    first = result.found[0]
    return problem_of(result).finding.format(
        members=counted(first.size, "member"),
        things=counted(first.thing_count, "thing"),
        value=first.value,
        groups=counted(result.count or 0, "group"),
    )


def lead_of(result: Result, cover: Cover) -> str:
    """Name the first group's members, and the one thing that explains it, if one does."""
    if not result.found:
        return ""
    names = list_names(map(cover.name_of, result.members), _MEMBERS_IN_THE_LEAD)
    lead = f"{'The largest holds' if problem_of(result).lists_all else 'They are'} {names}."
    if result.via and result.via.explained_by_one:
        lead += (
            f" All {result.size:,} share one thing, {next(iter(result.via.things))}, and that "
            "alone explains the group."
        )
    return lead


def answers_of(result: Result, cover: Cover, facts: dict[str, str]) -> list[Fact]:
    """Return the questions that a reader has, each with its answer. `facts` is the summary."""
    has_group = bool(result.found)
    sentences = {
        "What was asked?": _asked(result, cover),
        "Of which data?": _data(result, cover, facts),
        "What was found?": _found(result, cover) if has_group else [f"{headline(result)}."],
        "Is the search complete?": _completeness(result),
        "Do others tie?": _ties(result) if has_group else (),
        "Is it more than chance?": _chance(result) if has_group else (),
        "What has changed?": [cover.changes],
    }
    return [(title, text) for title, some in sentences.items() if (text := " ".join(some))]


def _asked(result: Result, cover: Cover) -> Iterator[str]:
    problem, parameters = problem_of(result), summary_of(result).parameters
    yield f"{problem.question.format(**parameters)}?"
    yield problem.meaning.format(**parameters)
    if result.containing:
        yield f"Only groups that hold {list_names(map(cover.name_of, result.containing))} count."
    if cover.top:
        yield f"The next best that share no member with it were sought too, {cover.top:,} in all."
    if cover.ties:
        yield f"Others that are just as good were sought too, up to {cover.ties:,} in all."
    if result.periods is not None:
        yield "The question was put to each period of time by itself."


def _data(result: Result, cover: Cover, facts: dict[str, str]) -> Iterator[str]:
    is_two_sided = problem_of(result).is_two_sided
    nodes = f"{counted(result.nodes, 'node')} (the people, accounts or other items in it)"
    edges = counted(result.edges, "pair" if is_two_sided else "link")
    edges += " of a node and a thing that it has" if is_two_sided else " between them"
    owner = "Its best period has" if result.periods else "It has"
    yield f"The data is {cover.source}. {owner} {nodes} and {edges}."
    yield f"What {'ties them' if is_two_sided else 'counts as a link'}: {result.links}."
    if result.reading and (dropped := result.reading.dropped):
        yield f"{counted(dropped, 'pair')} in it gave no link, as the technical details explain."
    yield from (text.format(facts[title]) for title, text in _OF_THE_DATA.items() if title in facts)


def _found(result: Result, cover: Cover) -> Iterator[str]:
    problem, first, kept = problem_of(result), result.found[0], len(kept_groups(result))
    best = "largest" if first.value == first.size else "best"
    if result.periods and first.period:
        yield (
            f"{counted(len(result.periods), 'period')} gave {counted(kept, 'group')} for this "
            f"page. The {best} is in the period from {moment(first.period)} UTC."
        )
    elif (count := result.count or result.found_so_far or 0) > kept:
        yield say("Of the {:,} groups, this page holds the {:,} largest (see --keep).", count, kept)
    elif kept > 1:
        yield f"This page holds all {kept:,} groups that were found."
    value = "" if first.value == first.size else f" and a value of {first.value:,}"
    yield f"The {f'{best} ' * (kept > 1)}group has {counted(first.size, 'member')}{value}."
    if problem.lists_missing_links:
        missing = len(first.missing_links)
        yield f"They lack {counted(missing, 'link')}." if missing else "They lack no link."
    if result.via and first.things:
        named = list(islice(first.things, _THINGS_IN_A_SENTENCE))
        more = f" and {first.thing_count - len(named):,} more" * (first.thing_count > len(named))
        yield f"They share {counted(first.thing_count, 'thing')}: {', '.join(named)}{more}."
        yield (
            "One thing is enough to link them all, so they need have nothing else in common."
            if result.via.explained_by_one
            else "No single thing explains the group."
        )
    if span := when(first):
        yield f"What ties them dates from {span}."


def _completeness(result: Result) -> Iterator[str]:
    problem = problem_of(result)
    none_above = f"no such group has {_amount(result, f'more than {result.upper_bound:,}')}"
    if result.partial:
        yield "No. The time limit ended the search, so there may be more groups, and larger ones."
    elif not result.proven_optimal:
        cause = "" if problem.is_exact else f" The method {result.method} proves nothing."
        cause = " The time limit ended the search." if result.timed_out else cause
        yield f"No.{cause} A better group may exist, but {none_above}."
    elif result.timed_out:
        yield f"In part. It is proven that {none_above}."
        yield "But the time limit cut the rest, so any other number here may be short of the truth."
    elif not result.found:
        yield "Yes. It is proven that there is no such group."
    else:
        yield "Yes."
        yield (
            "Every group was counted." if problem.lists_all else f"It is proven that {none_above}."
        )
        yield "That does not mean that a group is unusual."


def _amount(result: Result, number: str) -> str:
    """Say that a number is a group's value, which for most questions is just its size."""
    return f"a value of {number}" if problem_of(result).measure else f"{number} members"


def _ties(result: Result) -> Iterator[str]:
    listed = sum(group.value == result.value for group in kept_groups(result))
    equals = max(listed, (result.sizes or {}).get(result.size, 0))
    is_known = result.more_ties is False or result.sizes is not None
    is_known &= not any(period.timed_out for period in result.periods or ())
    if equals > 1:
        is_exact = is_known and not result.periods
        yield f"Yes. {'' if is_exact else 'At least '}{equals:,} groups are equally good,"
        yield "so the one that is shown first is no more special than the others."
    elif result.tied or result.more_ties:
        yield "Yes. At least one other group is as good, so this is one answer among several."
        yield say("The option --ties lists them.")
    elif is_known:
        yield "No. No other group is as good."
    elif result.timed_out or problem_of(result).lists_all:
        yield "That is not known, since the time ran out."
    else:
        yield "That was not settled, so another group may be as good."
        yield say("The option --ties settles it.")


def _chance(result: Result) -> Iterator[str]:
    problem, chance = problem_of(result), result.chance
    if not chance:
        yield "That was not tested, and busy nodes form groups by chance alone."
        if problem.can_shuffle:
            yield say("The option --shuffles 99 tests it against 99 shuffled copies of the data.")
        return
    done, p_value = len(chance.values), result.found[0].p_value or 1
    if not (finished := chance.values[: done - chance.cut]):
        yield "That is not known, since the time ran out before any shuffled copy was searched."
        return
    reaching = sum(value >= result.value for value in chance.values)
    if p_value <= _UNUSUAL:
        yield "Yes, probably."
    elif reaching > chance.cut:
        yield "There is no good evidence for that."
    else:
        yield "Too few copies were searched to tell."
    span = " to ".join(dict.fromkeys(f"{value:,}" for value in (min(finished), max(finished))))
    yield (
        f"The same search was made in {counted_copies(done)} of the "
        f"data, which are random but keep {chance.keeps}. Their best groups had "
        f"{_amount(result, span)}, and {reaching or 'none'} reached the {result.value:,} found "
        f"here. The p-value, which estimates how often chance alone does as well, is {p_value:.3g}."
    )
    if chance.is_cut:
        yield f"The time limit let {len(finished):,} of {chance.shuffles:,} copies be finished."
        if chance.cut:
            yield f"The {chance.cut:,} that it cut count against the group."
