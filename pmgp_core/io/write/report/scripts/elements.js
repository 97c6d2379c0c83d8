// The page's data, and the parts that every section is built from. A name only ever enters the
// page as a text node.

const data = JSON.parse(document.getElementById("data").textContent);
const [MEMBER, OUTSIDER, BRIDGE] = data.colours;
const groups = data.groups.map((group, place) => ({ ...group, place }));

const number = (value) => value.toLocaleString("en", { maximumSignificantDigits: 15 });
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
const capitalised = (text) => text[0].toUpperCase() + text.slice(1);
const nameOf = (node) => data.names[node];
const titleOf = (group) => `${data.noun} ${group.rank}${group.period ? ` of ${group.period}` : ""}`;
const hasOwnValue = groups.some((group) => group.value !== group.members.length);

/** The groups of each node, the best first. */
const groupsOf = data.names.map(() => []);
const ranked = d3.sort(groups, (group) => (group.period ? -group.value : 0));
for (const group of ranked) for (const node of group.members) groupsOf[node].push(group);

/** Return the places that a hexadecimal mask stands for. */
function placesIn(mask) {
  const bits = [...BigInt(`0x${mask}`).toString(2)].reverse();
  return bits.flatMap((bit, place) => (bit === "1" ? [place] : []));
}

/** Make an element. A function among the attributes listens to the event of its name. */
function element(tag, attributes, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") made.addEventListener(name, value);
    else if (value != null) made.setAttribute(name, value);
  }
  return filled(made, children);
}

function filled(parent, ...children) {
  parent.replaceChildren();
  for (const child of children.flat(Infinity)) if (child || child === 0) parent.append(child);
  return parent;
}

const paragraph = (...children) => element("p", {}, children);
const button = (text, click) => element("button", { type: "button", click }, text);
const groupLink = (group, text = titleOf(group)) =>
  element("a", { href: `#group-${group.place + 1}` }, text);
const personLink = (node) => element("a", { href: `#person-${node}` }, nameOf(node));

/** Join the first few items with commas, and say how many more there are. */
function someOf(items, most, show) {
  const shown = items.slice(0, most).map((item, place) => [place > 0 && ", ", show(item)]);
  return [shown, items.length > most && ` and ${number(items.length - most)} more`];
}

/** Return the line under a list that is shown in part, and the function that updates it. */
function pager(noun, show) {
  const status = element("span", { role: "status" });
  let [shown, total] = [0, 0];
  const grow = (count) => () => {
    show(count());
    if (more.hidden) line.focus({ preventScroll: true }); // the button that had the focus is gone
  };
  const more = button("Show more", grow(() => shown + Math.max(50, shown)));
  const all = button("Show all", grow(() => total));
  const line = element("p", { class: "more quiet", tabindex: -1 }, status, more, all);
  function update(count, of) {
    [shown, total] = [Math.min(count, of), of];
    more.hidden = all.hidden = shown === total;
    status.textContent = shown < total ? `Showing ${number(shown)} of ${counted(total, noun)}.` : "";
  }
  return [line, update];
}

/**
 * Make a table that shows its first rows, and sorts by any column that has a `key`.
 * A column that is null is left out. The result's `show` gives it other rows.
 */
function table({ label, noun, columns, rows, first = 10, onShow }) {
  columns = columns.filter(Boolean);
  const body = element("tbody", {});
  const [line, update] = pager(noun, render);
  let order = null;

  function render(count) {
    const sorted = order ? d3.sort(rows, order) : rows;
    filled(body, sorted.slice(0, count).map((row) => element("tr", {}, columns.map(cellOf(row)))));
    update(count, rows.length);
    grid.hidden = !rows.length;
    onShow?.();
  }

  const cellOf = (row) => (column) => {
    const content = column.cell ? column.cell(row) : number(column.key(row));
    const title = column.cell && !column.isNumber ? null : column.title;
    return element("td", { class: column.class, "data-title": title }, content);
  };

  function sortBy(column, head) {
    const isNumber = rows.length > 0 && typeof column.key(rows[0]) === "number";
    const last = head.getAttribute("aria-sort");
    const descends = last ? last === "ascending" : isNumber && !column.ascends;
    const compare = isNumber ? d3.ascending : new Intl.Collator("en", { numeric: true }).compare;
    order = (one, other) => compare(column.key(one), column.key(other)) * (descends ? -1 : 1);
    for (const other of heads) other.removeAttribute("aria-sort");
    head.setAttribute("aria-sort", descends ? "descending" : "ascending");
    render(Math.max(first, body.rows.length));
  }

  const heads = columns.map((column, place) => {
    const sort = () => sortBy(column, heads[place]);
    return element("th", { scope: "col" }, column.key ? button(column.title, sort) : column.title);
  });
  const head = element("thead", {}, element("tr", {}, heads));
  const grid = element("table", { "aria-label": label }, head, body);
  render(first);
  return Object.assign(element("div", {}, grid, line), {
    show(others) {
      rows = others;
      render(first);
    },
  });
}

/** Let the reader save a file, whose name tells what it holds. */
function save(blob, ...parts) {
  const words = [data.shortName.slice(0, 60), ...parts.slice(0, -1)].join(" ").toLowerCase();
  const download = `${words.match(/[\p{L}\p{M}\p{N}]+/gu).join("-")}.${parts.at(-1)}`;
  const link = element("a", { href: URL.createObjectURL(blob), download });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
