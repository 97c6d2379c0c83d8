// One group, opened: its members, pictures, evidence, outsiders and overlaps.

const FIRST_MEMBERS = 120;

/** Make a part of a section. In print, its heading stays with what follows. */
const part = (title, words, ...rest) => [element("h3", {}, title), words && paragraph(words), rest];

function groupSummary(group) {
  const size = group.members.length;
  const pairs = (size * (size - 1)) / 2;
  const links = group.linkCount ?? (data.isDense ? pairs - (group.missing?.length ?? 0) : null);
  const sentences = [
    `It has ${counted(size, "member")}`,
    group.value === size ? ". " : ` and a value of ${number(group.value)}. `,
    !data.isTwoSided && links !== null && `Of their ${counted(pairs, "pair")}, ${links === pairs ? "all" : number(links)} are linked. `,
    group.when && `What ties them dates from ${group.when}. `,
    group.id && `Its id, which it keeps as long as it lasts, is ${group.id}. `,
    group.firstSeen && `It was first seen ${group.firstSeen} and last changed ${group.lastChanged} UTC. `,
  ];
  return [paragraph(sentences), group.change && element("p", { class: "note" }, `What has changed: ${group.change}.`)];
}

function memberList(group) {
  const list = element("ul", { class: "members", "aria-label": "Members" });
  const [line, update] = pager("member", show);
  function show(count) {
    filled(list, group.members.slice(0, count).map((node) => element("li", {}, personLink(node))));
    update(count, group.members.length);
  }
  show(FIRST_MEMBERS);
  return [list, line];
}

function pictures(group) {
  const cells = group.grid?.[2] ?? [];
  return [
    !data.isTwoSided && group.members.length > 1 && (data.isDense || group.drawn) && linksFigure(group),
    cells.length > 0 && gridFigure(group),
    cells.some((cell) => cell.length > 2) && timeLineFigure(group),
    data.chance.length > 0 && chanceFigure(group),
  ];
}

function missingLinks({ missing, members }) {
  if (!missing) return null;
  const cell = (end) => (pair) => personLink(members[pair[end]]);
  const columns = [{ title: "Member", cell: cell(0) }, { title: "Not linked to", cell: cell(1) }];
  return part("Missing links", null, table({ label: "Missing links", noun: "missing link", columns, rows: missing }));
}

function weightsOf({ members, link_weights: ofLinks, node_weights: ofNodes }) {
  const rows = ofNodes?.map((weight, seat) => [weight, seat]) ??
    ofLinks?.flatMap((later, seat) => later.map((weight, step) => [weight, seat, seat + step + 1]));
  if (!rows?.length) return null;
  const end = (title, at) => ({ title, key: (row) => nameOf(members[row[at]]), cell: (row) => personLink(members[row[at]]) });
  const columns = [end("Member", 1), ofLinks && end("Linked to", 2), { title: "Weight", key: ([weight]) => weight }];
  const listed = (ofNodes ?? ofLinks).length;
  const cut = listed < members.length ? ` Those of the first ${number(listed)} members are listed.` : "";
  const words = `The group's value is the sum of its ${ofLinks ? "links'" : "members'"} weights.${cut}`;
  const noun = ofLinks ? "link" : "member";
  return part("What it weighs", words, table({ label: "Weights", noun, columns, rows: d3.sort(rows, ([weight]) => -weight) }));
}

function sharedThings(group) {
  if (!group.things?.length) return null;
  const columns = [
    { title: "Thing", class: "wide", key: ([name]) => name, cell: ([name]) => name },
    { title: "Shared by", isNumber: true, key: ([, count]) => count, cell: ([, count]) => `${number(count)} of ${number(group.members.length)}` },
  ];
  const rows = d3.zip(group.things.map((thing) => data.things[thing]), group.sharedBy);
  const cut = rows.length < group.thingCount ? ` The ${number(rows.length)} most shared are listed.` : "";
  const words = `The evidence for this group is ${counted(group.thingCount, "thing")} that its members share.${cut}`;
  return part("What they share", words, table({ label: "Shared things", noun: "listed thing", columns, rows }));
}

function commonProperties({ traits, members }) {
  if (!data.hasProperties) return null;
  const compared = Math.min(members.length, data.mostCompared);
  const columns = [
    { title: "Property", cell: ([title]) => element("b", {}, title) },
    { title: "Value", cell: ([, value]) => value ?? "the same value, which may be a secret and is not shown" },
    { title: "Members", isNumber: true, cell: ([, , count]) => `${number(count)} of ${number(compared)}` },
  ];
  const whose = compared < members.length ? `its first ${number(compared)} members` : "the members";
  const words = traits.length
    ? `At least half of ${whose} have each of these values. Such a value may be common outside the group too.`
    : `No value of any property is shared by half of ${whose}.`;
  return part("What they have in common", words, table({ label: "Common properties", noun: "value", columns, rows: traits }));
}

function outsidersOf(group) {
  if (!group.outsiders) {
    const why = "its members have changed since the search, an older release stored it, or there are too many groups";
    return part("Outsiders", `The outsiders of this group are not known, because ${why}.`);
  }
  const [seats, link] = data.isTwoSided ? [group.things, (thing) => data.things[thing]] : [group.members, personLink];
  const of = (count) => `${number(count)} of ${number(seats.length)}`;
  const rule = data.isTwoSided ? `shares at least ${of(group.least)} things with it` : `is linked to at least ${of(group.least)} members`;
  const [total, listed] = [outsiderCount(group), group.outsiders.length];
  const last = group.outsiders.at(-1)?.[1];
  const asNear = (new Map(group.spread).get(last) ?? 0) - group.outsiders.filter(([, count]) => count === last).length;
  const words = [
    `An outsider is not in the group, but ${rule}. `,
    !group.spread ? "Only the nearest were stored." : `There ${total === 1 ? "is" : "are"} ${total ? number(total) : "none"}.`,
    listed < total && ` This page holds the nearest ${number(listed)}`,
    listed < total && (asNear ? `, and ${number(asNear)} more ${asNear === 1 ? "is" : "are"} as near as the last of those.` : "."),
  ];
  function lacked([, , mask]) {
    const has = new Set(placesIn(mask));
    return someOf(seats.filter((_, seat) => !has.has(seat)), 8, link);
  }
  const columns = [
    { title: "Outsider", key: ([node]) => nameOf(node), cell: ([node]) => personLink(node) },
    { title: data.isTwoSided ? "Shares" : "Linked to", isNumber: true, key: ([, count]) => count, cell: ([, count]) => of(count) },
    data.isDense && { title: "Lacks", class: "wide lacks", cell: lacked },
  ];
  const first = nearest(group.outsiders, 15).length;
  return part("Outsiders", words, table({ label: "Outsiders", noun: "listed outsider", columns, rows: group.outsiders, first }));
}

function overlapsOf(group) {
  const shared = new Map();
  for (const node of group.members) {
    for (const other of groupsOf[node]) {
      if (other !== group) (shared.get(other) ?? shared.set(other, []).get(other)).push(node);
    }
  }
  if (!shared.size) return null;
  const columns = [
    { title: "Group", class: "whole", cell: ([other]) => groupLink(other) },
    { title: "In both", key: ([, nodes]) => nodes.length },
    { title: "Who", class: "wide", cell: ([, nodes]) => someOf(nodes, 6, personLink) },
  ];
  const rows = d3.sort(shared, ([, nodes]) => -nodes.length);
  const words = `It shares members with ${counted(rows.length, "other group")} on this page.`;
  return part("Overlaps", words, table({ label: "Overlaps", noun: "group", columns, rows, first: 5 }));
}

function openedGroup(group) {
  return [
    element("h2", { tabindex: -1 }, titleOf(group)),
    groupSummary(group),
    [memberList, pictures, weightsOf, missingLinks, sharedThings, commonProperties, outsidersOf, overlapsOf].map((make) => make(group)),
  ];
}
