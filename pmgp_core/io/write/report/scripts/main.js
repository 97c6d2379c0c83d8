// Builds the sections, and follows the address, so that Back works and a group can be linked to.

const opened = element("section", { id: "group" });
let current = null;

function markCurrent() {
  document.querySelector("[aria-current]")?.removeAttribute("aria-current");
  if (current) document.querySelector(`#groups a[href="#group-${current.place + 1}"]`)?.setAttribute("aria-current", "true");
}

function openGroup(group) {
  if (group !== current) filled(opened, openedGroup((current = group)));
  markCurrent();
}

const sections = {
  "All groups": groups.length > 1 && groupList(markCurrent),
  "The opened group": groups.length > 0 && opened,
  People: groups.length > 0 && peopleList(),
  Periods: data.periods.length > 0 && periodList(),
  Changes: data.changes.length > 0 && changeList(),
};

function follow() {
  const [, kind, digits] = location.hash.match(/^#(group|person|groups-of)-(\d+)$/) ?? [];
  const place = Number(digits);
  const list = { person: sections.People, "groups-of": sections["All groups"] }[kind];
  if (kind === "group" && groups[place - 1]) openGroup(groups[place - 1]);
  else if (list && place < data.names.length) list.only(place);
  else return;
  (list ?? opened).querySelector("h2").focus({ preventScroll: true });
  (list ?? opened).scrollIntoView();
}

filled(document.getElementById("explorer"), Object.values(sections));
if (groups.length) openGroup(groups[data.first]);
const links = Object.entries({ ...sections, History: document.getElementById("history") })
  .filter(([, target]) => target)
  .map(([title, target]) => element("a", { href: `#${target.id}` }, title));
filled(document.querySelector("nav"), links).hidden = !links.length;
addEventListener("hashchange", follow);
// A link to the present address changes nothing, so the browser would not tell us.
addEventListener("click", ({ target }) => target.closest("a")?.hash === location.hash && follow());
follow();
