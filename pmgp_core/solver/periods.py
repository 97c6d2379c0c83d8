"""Asks the question of each period of --by, and follows the groups from one period to the next."""

import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from functools import partial
from itertools import chain, compress, count, islice, pairwise
from typing import Any, NamedTuple

from pmgp_core.engines.timeline import Timeline, Timelines, check_period_count
from pmgp_core.errors import NotLinkedError
from pmgp_core.findings.chance import Copies, best_of_parts, search_copies, with_chance
from pmgp_core.findings.change import Members, follow, survivors
from pmgp_core.findings.closeups import Closeup, closeups_of, key_of
from pmgp_core.findings.evidence import name_things, with_evidence
from pmgp_core.findings.surroundings import Surroundings
from pmgp_core.findings.terms import Change, History, Period
from pmgp_core.graph.actions import Tally
from pmgp_core.graph.times import as_datetime
from pmgp_core.options import SearchOptions
from pmgp_core.problems.registry import problem_of
from pmgp_core.problems.terms import Answer, Group, Question
from pmgp_core.result import Seconds
from pmgp_core.runtime.progress import stage, tell
from pmgp_core.solver.answering import answer
from pmgp_core.solver.outcome import Details, Inquiry, Outcome, as_result, details_of
from pmgp_core.solver.verifying import check_agreement

_MOST_NAMED_THINGS = 20  # for each group outside the best period


class _Searched(NamedTuple):
    """One period's answer. Its groups are verified, and have their evidence."""

    start: datetime
    nodes: int
    edges: int
    found: Answer
    groups: list[Group]
    closeups: dict[str, Closeup]


def ask_each_period(
    timelines: Timelines, inquiry: Inquiry, seconds: Seconds, facts: dict[str, Any]
) -> Outcome:
    """Return the best period's result, with all periods in it and a bound that holds for all."""
    question, options, chance = inquiry.question, inquiry.question.options, None
    sent = replace(inquiry, question=Question(options, required=question.required), history=None)
    with stage(f"Searching each {inquiry.rule.by}") as searching:
        blocks = timelines.map(partial(_search, sent))
        periods = sorted(chain(*(some for _, some in blocks)), key=lambda period: period.start)
        tally = Tally(*map(sum, zip(Tally(), *(tally for tally, _ in blocks), strict=True)))
        inquiry.rule.check_some_time(tally.timed, tally.untimed)
        check_period_count(len(periods))
        nothing = _Searched(datetime.min, 0, 0, _no_group(options), [], {})
        best = max(periods, key=lambda p: p.groups[0].value if p.groups else 0, default=nothing)
        looks = timelines.map(partial(_look_again, sent, best, _earlier(periods, inquiry.history)))
        details = next(
            (found for found, _ in looks if found), Details([], surroundings=Surroundings({}, {}))
        )
        groups = [g for p in periods for g in (details.groups if p is best else p.groups)]
        groups = name_things(groups, question.names_of)
        if options.shuffles:
            searching.detail = "shuffled copies"
            copies = best_of_parts(timelines.map(partial(_search_copies, options)))
            groups, chance = with_chance(groups, copies, inquiry.rule, options)
        unlisted = {start: sets for _, some in looks for start, sets in some.items()}
        finished = iter(groups)
        periods = [p._replace(groups=list(islice(finished, len(p.groups)))) for p in periods]
        followed, changes = _followed(periods, unlisted, inquiry.history)
    found = replace(
        best.found,
        bound=max((period.found.bound for period in periods), default=0),
        timed_out=any(period.found.timed_out for period in periods),
    )
    groups = next((period.found for period in followed if period.start == best.start), [])
    facts |= {"engine": timelines.name, "nodes": best.nodes, "edges": best.edges}
    facts |= {"periods": followed, "changes": changes if inquiry.history else None}
    facts["seconds"] = replace(seconds, solve=seconds.solve + searching.seconds)
    result = as_result(inquiry, found, details._replace(groups=groups), tally, chance, **facts)
    around = details.surroundings
    closeups = dict(chain.from_iterable(period.closeups.items() for period in periods))
    return Outcome(result, around and replace(around, closeups=closeups | around.closeups))


def _search(inquiry: Inquiry, timeline: Timeline) -> tuple[Tally, list[_Searched]]:
    """Search each period. Then verify their groups and find the evidence, all at once."""
    question, options, whole = inquiry.question, inquiry.question.options, timeline.whole
    problem, periods, places = problem_of(options), [], list[list[int]]()
    is_plain = not (options.top or options.ties or question.required)
    settled = problem.settle_parts(whole, options, timeline.first_nodes) if is_plain else {}
    for period, (start, edges) in enumerate(zip(timeline.starts, timeline.edges, strict=True)):
        if group := settled.get(period):
            found = Answer([group.renamed(timeline.ids.__getitem__)], group.value)
        else:
            found = _answer(question, timeline, period)
        nodes = len(timeline.nodes(period))
        periods.append(_Searched(as_datetime(start), nodes, edges, found, [], {}))
        places += (timeline.places_of(period, group.members) for group in found.groups)
    evaluated = iter(problem.evaluate(whole, places, options) if places else ())
    groups = list[Group]()
    for searched in periods:
        accepted = list(filter(None, islice(evaluated, len(searched.found.groups))))
        check_agreement(question, searched.found, accepted)
        groups += accepted
    assert whole.actions
    groups = with_evidence(groups, whole.actions, inquiry.rule, _MOST_NAMED_THINGS)[0]
    explained = iter(groups)
    closeups = iter(closeups_of(whole, problem, groups) if inquiry.wants_surroundings else ())
    for searched in periods:
        own = islice(explained, len(searched.found.groups))
        searched.groups.extend(
            _in_ids(g, timeline.ids, searched.start, rank) for rank, g in enumerate(own, 1)
        )
        for group, closeup in zip(searched.groups, closeups, strict=False):
            searched.closeups[key_of(group)] = closeup.renamed(timeline.ids.__getitem__)
    return timeline.tally, periods


def _answer(question: Question[SearchOptions], timeline: Timeline, period: int) -> Answer:
    """Search one period. It may take more than an equal share of the time, but not all of it."""
    options, total, nodes = question.options, len(timeline.starts), timeline.nodes(period)
    if timeline.whole.is_out_of_time:
        bound = timeline.bound(period)
        return Answer([], bound, timed_out=True, found_so_far=0 if options.finds_many else None)
    tell(f"{period:,} of {total:,}")
    deadline = timeline.whole.deadline.share(1 / math.sqrt(total - period))
    if all(node in nodes for node in question.required):
        with suppress(NotLinkedError):
            return answer(problem_of(options), timeline.engine(period, deadline), question)
    return _no_group(options)


def _no_group(options: SearchOptions) -> Answer:
    return Answer([], 0, sizes={} if options.finds_many else None)


def _in_ids(group: Group, ids: list[int], start: datetime, rank: int) -> Group:
    """Return a group of the timeline's whole graph in the ids that the rows had."""
    return group.with_(
        members=[ids[node] for node in group.members],
        missing_links=[(ids[one], ids[other]) for one, other in group.missing_links],
        thing_ids=[ids[thing] for thing in group.thing_ids],
        things=group.things and {ids[thing]: count for thing, count in group.things.items()},
        period=start,
        rank=rank,
    )


def _earlier(periods: list[_Searched], history: History | None) -> dict[datetime, list[Group]]:
    """Return the earlier groups that a period does not list, if its list is not whole."""
    earlier = _by_period(history)
    for before, period in pairwise(periods):
        earlier[period.start] += before.groups
    return {
        period.start: [
            group for group in earlier[period.start] if tuple(group.members) not in listed
        ]
        for period in periods
        if not period.found.is_whole
        for listed in [{tuple(group.members) for group in period.groups}]
    }


def _look_again(
    inquiry: Inquiry, best: _Searched, earlier: dict[datetime, list[Group]], timeline: Timeline
) -> tuple[Details | None, dict[datetime, set[Members]]]:
    """Return the best period's details if it is here, and the earlier groups that still stand."""
    options, details, doubtful, places = inquiry.question.options, None, [], []
    for period, start in enumerate(map(as_datetime, timeline.starts)):
        if groups := earlier.get(start):
            for members, remaining in survivors(groups, (), set(timeline.nodes(period))).items():
                doubtful.append((start, members))
                places.append(timeline.places_of(period, remaining))
        if start == best.start:
            engine = timeline.engine(period, timeline.whole.deadline)
            details = details_of(inquiry, engine, best.found, best.groups)
    unlisted = defaultdict[datetime, set[Members]](set)
    stand = problem_of(options).are_groups(timeline.whole, places, options) if places else []
    for start, members in compress(doubtful, stand):
        unlisted[start].add(members)
    return details, unlisted


def _search_copies(options: SearchOptions, timeline: Timeline) -> Copies:
    """Search the copies in growing batches, since one counts only if all its periods are done."""
    problem, done, deadline = problem_of(options), Copies(), timeline.whole.deadline
    numbers = range(int(options.shuffles or 0))
    if not timeline.starts:
        return dict.fromkeys(numbers, (0, 0))

    def of_each_period(batch: range) -> Iterator[Copies]:
        for period, start in enumerate(timeline.starts):
            engine = timeline.engine(period, deadline)
            yield search_copies(problem, engine, options, options.seed + start, batch)
            if deadline.left == 0:
                yield {}
                return

    while len(done) < len(numbers) and deadline.left > 0:
        size = 3 * len(done) + 4 if options.time_limit else len(numbers)
        done |= best_of_parts(of_each_period(numbers[len(done) :][:size]))
    return done


def _by_period(history: History | None) -> defaultdict[Any, list[Group]]:
    groups = defaultdict[Any, list[Group]](list)
    for group in history.groups if history else ():
        groups[group.period].append(group)
    return groups


def _followed(
    periods: list[_Searched], unlisted: dict[datetime, set[Members]], history: History | None
) -> tuple[list[Period], list[Change]]:
    """Follow the groups through the periods. Also returns the changes since the last run.

    A group that begins in some period takes the id that it had there in the last run. A period that
    the last run lacked adds its own changes to those of the run.
    """
    stored, ids = _by_period(history), count((history.last_id if history else 0) + 1)
    followed, since_last_run, used = list[Period](), list[Change](), set[int | None]()

    def next_id(_group: Group) -> int:
        return next(ids)

    def stored_id(group: Group) -> int:
        return group.id if group.id and group.id not in used else next(ids)

    before = None
    for period in periods:
        start, groups, found = period.start, period.groups, period.found
        stand, is_stored = unlisted.get(start, ()), bool(history and start in history.periods)
        if is_stored:
            groups, rerun = follow(stored[start], groups, stand, next_id, start)
        now, changes = follow(before.found if before else [], groups, stand, stored_id, start)
        used.update(group.id for group in now)
        if is_stored:
            final = {then.id: group.id for then, group in zip(groups, now, strict=True)}
            rerun = [replace(change, id=final.get(change.id) or change.id) for change in rerun]
        if not found.timed_out:
            since_last_run += rerun if is_stored else changes
        total = None if found.sizes is None else sum(found.sizes.values())
        is_compared = before and not (found.timed_out or before.timed_out)
        sizes = period.nodes, period.edges, found.bound, found.timed_out, total
        followed.append(before := Period(start, *sizes, now, changes if is_compared else []))
    return followed, since_last_run
