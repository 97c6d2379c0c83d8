"""Reads what a report holds, without a browser."""

import html
import json
import re


def data_of(path):
    [text] = re.findall(r'id="data">(.*?)</script>', path.read_text(encoding="utf-8"))
    return json.loads(text)


def text_of(path):
    """The words of the page when it runs no script."""
    body = path.read_text(encoding="utf-8").split("<body>")[1].split("<script")[0]
    return html.unescape(re.sub("<[^>]*>", "", body))


def places_in(mask):
    return [place for place in range(4 * len(mask)) if int(mask, 16) >> place & 1]


def groups_of(path):
    """Each group by names: its members, and the members or things that each outsider has."""
    data = data_of(path)
    for group in data["groups"]:
        members = [data["names"][node] for node in group["members"]]
        things = [data["things"][thing] for thing in group.get("things", ())]
        drawn = [members[seat] for seat in group.get("drawn", range(len(members)))]
        seats = things if data["isTwoSided"] else drawn
        outsiders = {
            data["names"][node]: {seats[seat] for seat in places_in(mask)}
            for node, _, mask in group.get("outsiders", ())
        }
        yield group | {"members": members, "things": things, "drawn": drawn, "has": outsiders}


def outsiders_of(path):
    """The first group's outsiders."""
    return list(groups_of(path))[data_of(path)["first"]]["has"]
