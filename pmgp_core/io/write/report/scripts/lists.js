// The lists of the whole answer: its groups, its people, its periods and its changes.

/** Fold case and accents, so that "jose" finds "José". */
const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().trim();
const foldedNames = data.names.map(folded);
const section = (id, title, ...children) =>
  element("section", { id }, element("h2", { tabindex: -1 }, title), children);
const field = (label, attributes) => {
  const input = element("input", { type: "search", autocomplete: "off", ...attributes });
  return [element("label", {}, label, input), input];
};

function saveMembers(some) {
  const escaped = (name) => (/^[-+=@\t\r]/.test(name) && !/^[-+]?\d+(\.\d+)?$/.test(name) ? `'${name}` : name);
  const rows = some.flatMap(({ place, members }) => members.map((node) => [place + 1, members.length, escaped(nameOf(node))]));
  const text = `\uFEFF${d3.csvFormatRows([["group", "size", "node"], ...rows])}\n`; // the mark is for Excel
  save(new Blob([text], { type: "text/csv" }), "members", "csv");
}

function sizesInWords() {
  const sizes = d3.reverse(data.sizes);
  if (sizes.length > 8) return `They have from ${number(sizes.at(-1)[0])} to ${number(sizes[0][0])} members. `;
  const words = sizes.map(([size, count], place) => (place ? `${number(count)} of ${number(size)}` : `${counted(count, "group")} of ${number(size)} members`));
  return sizes.length > 1 && `The count gave ${words.join(", ")}. `;
}

/** Groups that overlap differ in the members who are in few of them. */
const rarestFirst = (members) => d3.sort(members, (node) => groupsOf[node].length);

/** Make the list of groups. Its `only(person)` narrows it to one person's. */
function groupList(onShow) {
  const has = (key) => groups.some((group) => group[key] != null);
  let [rows, person] = [ranked, null];
  const columns = [
    { title: "Group", class: "whole", ascends: true, key: (group) => group.place, cell: (group) => groupLink(group) },
    has("id") && { title: "Id", ascends: true, key: (group) => group.id },
    { title: "Size", key: (group) => group.members.length },
    has("things") && { title: "Things", key: (group) => group.thingCount },
    hasOwnValue && { title: "Value", key: (group) => group.value },
    has("p") && { title: "p-value", isNumber: true, ascends: true, key: (group) => group.p, cell: pValue },
    { title: "Members", class: "wide", cell: (group) => someOf(rarestFirst(group.members), 6, nameOf) },
  ];
  const list = table({ label: "Groups", noun: "group", columns, rows, onShow });
  const [nameLabel, name] = field(`With a member${has("things") ? " or a thing" : ""} called`, { input: filter });
  const [sizeLabel, size] = field("Least size", { type: "number", min: 1, input: filter });
  const status = element("p", { role: "status" });

  function filter() {
    const wanted = folded(name.value);
    const [isNode, isThing] = [foldedNames, data.things.map(folded)].map((names) => names.map((each) => each.includes(wanted)));
    const matches = (group) => group.members.some((node) => isNode[node]) || group.things?.some((thing) => isThing[thing]);
    const all = person === null ? ranked : groupsOf[person];
    list.show((rows = all.filter((group) => group.members.length >= Number(size.value) && matches(group))));
    const whose = person === null ? "" : ` with ${nameOf(person)}`;
    const isFiltered = whose || wanted || size.value;
    filled(status, isFiltered && `${counted(rows.length, "group")}${whose} of the ${number(groups.length)} on this page.`);
    everyone.hidden = person === null;
  }

  function only(node) {
    [person, name.value, size.value] = [node, "", ""];
    filter();
  }

  const everyone = Object.assign(button("Show everyone's groups", () => (only(null), name.focus())), { hidden: true });
  const cut = groups.length < data.count ? `These are the ${number(groups.length)} largest of ${number(data.count)} groups. ` : "";
  const controls = [nameLabel, sizeLabel, everyone, button("Save these groups as CSV", () => saveMembers(rows))];
  const hint = element("span", { class: "hint" }, "Choose a group to open it below.");
  const words = paragraph(cut, hasOwnValue && `A group's value is its ${data.measure}. `, sizesInWords(), hint);
  return Object.assign(section("groups", "All groups", words, element("div", { class: "controls" }, controls), status, list), { only });
}

/** Make the ranking of people, which a search narrows. Its `only(node)` shows one of them. */
function peopleList() {
  const inAll = new Map(data.memberships);
  const nearTo = d3.group(groups.flatMap((group) => (group.outsiders ?? []).map(([node]) => ({ node, group }))), (each) => each.node);
  const everyone = d3.sort(d3.range(data.names.length), (node) => -(inAll.get(node) ?? 0), (node) => -groupsOf[node].length);
  const members = everyone.filter((node) => inAll.has(node) || groupsOf[node].length);

  function theirGroups(node) {
    const own = groupsOf[node];
    const all = own.length > 4 && [" (", element("a", { href: `#groups-of-${node}` }, "list\u00a0them"), ")"];
    const near = (nearTo.get(node) ?? []).map(({ group }) => group);
    if (own.length) return [someOf(own, 4, (group) => groupLink(group)), all];
    const none = inAll.has(node) ? "Only in groups too small to be on this page" : `In none${groups.length < data.count ? " on this page" : ""}`;
    return [none, near.length > 0 && [", but an outsider of ", someOf(near, 3, (group) => groupLink(group))]];
  }

  const isCounted = (node) => inAll.has(node) || inAll.size === data.membersOfAny;
  const columns = [
    { title: "Name", key: nameOf, cell: nameOf },
    inAll.size > 0 && {
      title: `In all ${number(data.count)}`,
      isNumber: true,
      key: (node) => inAll.get(node) ?? 0,
      cell: (node) => (isCounted(node) ? number(inAll.get(node) ?? 0) : "few"),
    },
    { title: inAll.size ? "On this page" : "Groups", key: (node) => groupsOf[node].length },
    { title: "Which", class: "wide", cell: theirGroups },
  ];
  const list = table({ label: "People", noun: "name", columns, rows: members });
  const [label, input] = field("Search for a name", { input: search });
  const status = element("p", { role: "status" });

  function search() {
    const wanted = folded(input.value);
    const found = wanted ? everyone.filter((node) => foldedNames[node].includes(wanted)) : members;
    list.show(d3.sort(found, (node) => foldedNames[node] !== wanted));
    const isWhole = !data.isPartial && (groups.length === data.count || (inAll.size > 0 && inAll.size === data.membersOfAny));
    const scope = isWhole ? `the ${counted(data.count, "group")}` : `the ${counted(groups.length, "group")} on this page`;
    const typed = `“${input.value.trim()}”`;
    const isExact = found.some((node) => foldedNames[node] === wanted);
    filled(
      status,
      wanted && !found.length && `${typed} is in none of ${scope}, or is not in the data.`,
      wanted && found.length > 0 && !isExact && `Nobody who is called just ${typed} is in ${scope}. `,
      wanted && found.length > 0 && `${counted(found.length, "name")} ${found.length === 1 ? "holds" : "hold"} that text.`,
    );
  }

  function only(node) {
    input.value = nameOf(node);
    list.show([node]);
    filled(status);
  }

  const cut = inAll.size < data.membersOfAny ? ` The page names the first ${number(inAll.size)} of ${number(data.membersOfAny)}.` : "";
  const words = paragraph(`The members are ranked by the number of groups that they are in.${cut}`);
  return Object.assign(section("people", "People", words, element("div", { class: "controls" }, label), status, list), { only });
}

function periodList() {
  const firsts = d3.rollup(groups, ([first]) => first, (group) => group.period);
  const best = (period) => firsts.get(period.start);
  const columns = [
    { title: "From", class: "whole", ascends: true, key: (period) => period.time, cell: (period) => period.start },
    { title: "Nodes", key: (period) => period.nodes },
    { title: "Groups", key: (period) => period.count },
    { title: hasOwnValue ? "Value" : "Size", key: (period) => period.value },
    {
      title: "Best group, and changes",
      class: "wide",
      cell: (period) => [
        best(period) ? groupLink(best(period), someOf(best(period).members, 3, nameOf)) : "no group",
        period.changes && `; ${period.changes}`,
        period.isCut && "; cut by the time limit",
      ],
    },
  ];
  return section("periods", "Periods", periodsFigure(), table({ label: "Periods", noun: "period", columns, rows: data.periods }));
}

function changeList() {
  const columns = [
    { title: "Id", ascends: true, isNumber: true, key: (change) => change.id, cell: ({ id, group }) => (group === null ? id : groupLink(groups[group], id)) },
    { title: "Kind", class: "whole", key: (change) => change.kind, cell: (change) => change.kind },
    { title: "What happened", class: "wide", cell: (change) => capitalised(change.text) },
  ];
  const cut = data.changes.length < data.changeCount ? ` This page holds the first ${number(data.changes.length)}.` : "";
  const words = `${counted(data.changeCount, "change")} against ${data.changesSince}. A group keeps its id as long as it lasts.${cut}`;
  return section("changes", "Changes", paragraph(words), table({ label: "Changes", noun: "change", columns, rows: data.changes }));
}
