// The picture of a group's links: a ring for a dense group, and a layout by forces for any other.

const [MOST_ON_A_RING, MOST_DRAWN_OUTSIDERS, WIDTHS] = [100, 12, 24];

/** Return the first few outsiders. A tie is taken whole or not at all, unless it is the first. */
function nearest(outsiders, most) {
  if (outsiders.length <= most) return outsiders;
  const whole = outsiders.filter(([, count]) => count > outsiders[most][1]);
  return whole.length ? whole : outsiders.slice(0, most);
}

const outsiderCount = (group) => d3.sum(group.spread ?? [], ([, count]) => count) || group.outsiders?.length;

function outsidersNote(group, shown) {
  const total = outsiderCount(group);
  return shown < total && `It shows ${shown} of the nearest among its ${counted(total, "outsider")}.`;
}

/** Return the nodes and links that are to be drawn. */
function networkOf(group) {
  const weighed = group.link_weights ?? group.node_weights;
  const seats = group.drawn ?? d3.range(Math.min(MOST_ON_A_RING, (weighed ?? group.members).length));
  const isBridge = (node) => groupsOf[node].some((other) => other !== group && other.period === group.period);
  const members = seats.map((seat) => group.members[seat]).map((node, seat) => ({
    node,
    weight: group.node_weights?.[seat],
    kind: !data.isDense && isBridge(node) ? "bridge" : "member",
  }));
  const missing = new Set((group.missing ?? []).map((pair) => String(d3.sort(pair))));
  const links = members.flatMap((source, seat) => {
    const others = group.drawn ? placesIn(group.links[seat]) : d3.range(members.length);
    return others.filter((other) => other > seat).map((other) => ({
      source,
      target: members[other],
      weight: group.link_weights?.[seat][other - seat - 1],
      kind: missing.has(String([seat, other])) ? "missing" : "link",
    }));
  });
  const outsiders = [];
  for (const [node, , mask] of nearest(group.outsiders ?? [], MOST_DRAWN_OUTSIDERS)) {
    const source = { node, kind: "outsider" };
    const own = placesIn(mask).filter((seat) => seat < members.length);
    links.push(...own.map((seat) => ({ source, target: members[seat], kind: "reach" })));
    if (own.length) outsiders.push(source);
  }
  return { members, outsiders, links };
}

/** Put the nodes on an ellipse, evenly by height, so that every name has a level line of its own. */
function layOutRing({ members, outsiders }, width) {
  const nodes = [...members, ...outsiders];
  const room = widest(nodes.map(({ node }) => nameOf(node)), width * 0.29) + 10;
  const memberRows = Math.ceil(members.length / 2) + (outsiders.length ? 0.6 : 0);
  const rows = memberRows + Math.ceil(outsiders.length / 2);
  const step = Math.max(14, Math.min(60, Math.min(420, width) / rows));
  const across = Math.min(width / 2 - room, 0.62 * rows * step);
  for (const [some, top] of [[members, 0], [outsiders, memberRows]]) {
    some.forEach((each, place) => {
      const isRight = place < some.length / 2;
      const row = top + 0.5 + (isRight ? place : some.length - 1 - place);
      const reach = across * Math.sqrt(1 - ((2 * row) / rows - 1) ** 2) * (isRight ? 1 : -1);
      Object.assign(each, { x: width / 2 + reach, y: row * step });
      const text = fitted(nameOf(each.node), Math.min(220, width / 2 - Math.abs(reach) - 10));
      each.label = { text, x: each.x + (isRight ? 10 : -10), y: each.y, anchor: isRight ? "start" : "end" };
    });
  }
  return rows * step;
}

/** Let the links pull and the nodes push, and then name as many nodes as there is room for. */
function layOutByForces({ members, outsiders, links }, width) {
  const nodes = [...members, ...outsiders];
  const height = Math.max(200, Math.min(760, 160 + (nodes.length * 7000) / width));
  const forces = d3.forceSimulation(nodes).stop()
    .force("links", d3.forceLink(links).distance((link) => (link.kind === "reach" ? 110 : 60)))
    .force("push", d3.forceManyBody().strength(-260))
    .force("x", d3.forceX().strength(0.04))
    .force("y", d3.forceY().strength(0.04))
    .tick(300);
  const edge = Math.min(60, width / 10);
  const x = d3.scaleLinear(d3.extent(nodes, (each) => each.x), [edge, width - edge]).clamp(true);
  const y = d3.scaleLinear(d3.extent(nodes, (each) => each.y), [18, height - 18]);
  for (const each of nodes) Object.assign(each, { x: x(each.x), y: y(each.y) });
  const room = Math.min(26, Math.sqrt((width * height) / nodes.length) / 3);
  for (const name of ["links", "push", "x", "y"]) forces.force(name, null);
  forces.force("room", d3.forceCollide(room)).alpha(1);
  for (let round = 0; round < 60; round++) {
    forces.tick();
    for (const each of nodes) {
      each.x = Math.max(8, Math.min(width - 8, each.x));
      each.y = Math.max(8, Math.min(height - 8, each.y));
    }
  }
  placeNames(nodes, links, width, height);
  return height;
}

function placeNames(nodes, links, width, height) {
  const degrees = d3.rollup(links.flatMap((link) => [link.source, link.target]), (ends) => ends.length, (end) => end);
  const taken = nodes.map(({ x, y }) => [x - 5, y - 5, x + 5, y + 5]);
  const isFree = ([left, top, right, bottom]) =>
    left >= 0 && right <= width && top >= -6 && bottom <= height + 6 &&
    taken.every((box) => box[0] >= right || box[2] <= left || box[1] >= bottom || box[3] <= top);
  for (const each of d3.sort(nodes, (one) => one.kind === "outsider", (one) => -degrees.get(one))) {
    const text = fitted(nameOf(each.node), Math.min(150, width / 3));
    const size = widthOf(text);
    const beside = [[9, 0], [-9 - size, 0]];
    const spots = [...beside, ...d3.cross([-size / 2, -6, 6 - size], [-14, 14])];
    const box = spots.map(([x, y]) => [each.x + x, each.y + y - 7, each.x + x + size, each.y + y + 7]).find(isFree);
    if (!box) continue;
    taken.push(box);
    each.label = { text, x: box[0], y: box[1] + 7, anchor: "start" };
  }
}

const heaviestOf = (some) => d3.max(some, (each) => each.weight);

function weightsNote(group, { members, links }) {
  const range = (some) => [...new Set(d3.extent(some, (each) => each.weight))].map(number).join(" to ");
  if (group.link_weights) return `A link's width shows its weight, which is ${range(links)} here.`;
  return group.node_weights && `A member's area shows its weight, which is ${range(members)} here.`;
}

function drawNetwork(canvas, { members, outsiders, links }) {
  const pathOf = (some) => some.map(({ source: a, target: b }) => `M${[a.x, a.y, b.x, b.y].map(Math.round)}`).join("");
  const faint = Math.min(1, Math.sqrt(60 / (links.length || 1)));
  const heaviestLink = heaviestOf(links) || 1;
  // In a few steps, so that thousands of links can still share their paths.
  const widthOfLink = ({ weight }) => (weight === undefined ? 0 : 0.3 + (Math.round((weight / heaviestLink) * WIDTHS) / WIDTHS) * (2 + 6 * faint));
  const styles = {
    reach: { stroke: OUTSIDER, "stroke-opacity": 0.08 + 0.4 * faint },
    link: { stroke: MEMBER, "stroke-opacity": 0.1 + 0.7 * faint },
    missing: { stroke: INK, "stroke-width": 2, "stroke-dasharray": "5 4" },
  };
  for (const [kind, style] of Object.entries(styles)) {
    const own = links.filter((link) => link.kind === kind);
    const layer = add(canvas, "g", { class: kind, fill: "none", "stroke-width": 0.5 + faint, ...style });
    for (const [width, alike] of d3.sort(d3.groups(own, widthOfLink), ([width]) => width)) {
      const wide = width ? { "stroke-width": width } : {};
      for (const some of d3.group(alike, (link) => link.source).values()) add(layer, "path", { d: pathOf(some), ...wide });
    }
  }
  const lit = add(canvas, "path", { fill: "none", stroke: INK, "stroke-width": 1.2 });
  const halo = { stroke: "#fff", "stroke-width": 3, "stroke-linejoin": "round", "paint-order": "stroke" };
  for (const each of [...members, ...outsiders]) {
    const own = () => links.filter((link) => link.kind !== "missing" && [link.source, link.target].includes(each));
    const node = add(canvas, "g", { class: `node ${each.kind}` })
      .on("pointerenter", () => lit.attr("d", pathOf(own())))
      .on("pointerleave", () => lit.attr("d", null))
      .on("click", () => (location.hash = `person-${each.node}`));
    const isWeighed = each.weight !== undefined;
    add(node, "title", {}, nameOf(each.node) + (isWeighed ? `: ${number(each.weight)}` : ""));
    const radius = members.length > 40 ? 5 : 6.5;
    mark(node, each.kind, each.x, each.y, isWeighed ? Math.max(2, 1.35 * radius * Math.sqrt(each.weight / (heaviestOf(members) || 1))) : radius);
    const { text, x, y, anchor } = each.label ?? {};
    const fill = each.kind === "outsider" ? QUIET : INK;
    if (text) add(node, "text", { x, y: y + 4, "text-anchor": anchor, fill, ...halo }, text);
  }
}

function linksFigure(group) {
  const size = group.members.length;
  const title = `${titleOf(group)}: the links of its ${counted(size, "member")}`;
  return figure(title, `${titleOf(group)} links`, (canvas, width) => {
    const network = networkOf(group);
    const height = (data.isDense ? layOutRing : layOutByForces)(network, width);
    drawNetwork(canvas, network);
    const nodes = [...network.members, ...network.outsiders];
    const has = (kind) => [...nodes, ...network.links].some((each) => each.kind === kind);
    const key = Object.entries({
      member: "member",
      bridge: "member who is in another group too",
      outsider: "outsider",
      link: "link between members",
      missing: "missing link",
      reach: "link of an outsider",
    }).filter(([kind]) => has(kind));
    const [shown, named] = [network.members.length, nodes.filter((each) => each.label).length];
    const which = data.isDense ? "first" : "best linked";
    const notes = [
      shown < size && `It shows the ${which} ${shown} of ${number(size)} members.`,
      weightsNote(group, network),
      outsidersNote(group, network.outsiders.length),
      named < nodes.length && `There is room for ${named} of the ${nodes.length} names.`,
    ];
    return { height, key, notes };
  });
}
