// The pictures of who acted on what: a grid of members by things, and a time line.

const [CELL, MOST_GRID_OUTSIDERS, MOST_GRID_ROWS] = [17, 8, 50];

function duration(milliseconds) {
  const units = [["day", 864e5], ["hour", 36e5], ["minute", 6e4], ["second", 1e3]];
  const [unit, length] = units.find(([, length]) => milliseconds >= 2 * length) ?? units.at(-1);
  return counted(Math.ceil(milliseconds / length), unit);
}

/** Return a group's cells, each with its delay after the first member's action on that thing. */
function cellsOf(group) {
  const cells = group.grid[2].map(([seat, column, time]) => ({ seat, column, time }));
  const firsts = d3.rollup(cells, (own) => d3.min(own, (cell) => cell.time), (cell) => cell.column);
  return cells.map((cell) => ({ ...cell, delay: cell.time - firsts.get(cell.column) }));
}

function cutNote(group, members, things) {
  const parts = [
    members < group.members.length && `the first ${members} of ${number(group.members.length)} members`,
    things < group.thingCount && `${number(things)} of the ${number(group.thingCount)} things, the most shared first`,
  ].filter(Boolean);
  return parts.length > 0 && `It shows ${parts.join(" and ")}.`;
}

function writeName(canvas, name, x, y, room, style = {}) {
  const text = add(add(canvas, "g"), "text", { x, y, "text-anchor": "end", ...style }, fitted(name, room));
  add(d3.select(text.node().parentNode), "title", {}, name);
}

/** Draw the grid in bands of as many things as the width allows. */
function gridFigure(group) {
  const title = `${titleOf(group)}: who has which of its ${counted(group.thingCount, "thing")}`;
  return figure(title, `${titleOf(group)} grid`, (canvas, width) => {
    const [members, known] = group.grid;
    const cells = cellsOf(group);
    const outsiders = data.isTwoSided ? nearest(group.outsiders, MOST_GRID_OUTSIDERS) : [];
    const names = [...group.members.slice(0, members), ...outsiders.map(([node]) => node)].map(nameOf);
    const left = widest(names, width * 0.32) + 6;
    const inBand = Math.floor((width - left) / CELL);
    const bands = Math.max(width < 500 ? 2 : 1, Math.floor(MOST_GRID_ROWS / (names.length + 6)));
    const things = group.things.slice(0, Math.min(known, inBand * bands)).map((thing) => data.things[thing]);
    const step = Math.min(28, (width - left) / Math.min(inBand, things.length));
    const top = widest(things, 120) + 6;
    const rowY = (row) => top + row * CELL + (row >= members ? 8 : 0);
    const bandHeight = rowY(names.length) + 8;
    const longest = d3.max(cells, (cell) => cell.delay);
    const shade = d3.scaleLinear([0, longest], ["#5c1604", "#e8673f"]).interpolate(d3.interpolateLab);
    const fills = new Map([
      ...cells.map((cell) => [String([cell.seat, cell.column]), (longest && shade(cell.delay)) || MEMBER]),
      ...outsiders.flatMap(([, , mask], row) => placesIn(mask).map((column) => [String([members + row, column]), OUTSIDER])),
    ]);
    let band;
    things.forEach((thing, column) => {
      const x = left + (column % inBand) * step;
      if (column % inBand === 0) {
        band = add(canvas, "g", { transform: `translate(0,${(column / inBand) * bandHeight})` });
        names.forEach((name, row) => writeName(band, name, left - 6, rowY(row) + 12, left - 6, { fill: row < members ? INK : QUIET }));
      }
      writeName(band, thing, 0, 0, top - 6, { "text-anchor": "start", transform: `translate(${x + step / 2 + 3},${top - 5}) rotate(-90)` });
      names.forEach((name, row) => {
        const fill = fills.get(String([row, column]));
        const box = { x, y: rowY(row), width: step - 2, height: CELL - 2, fill: fill ?? "#fff" };
        const cell = add(band, "rect", fill ? { class: "cell", ...box } : { ...box, stroke: FAINT });
        add(cell, "title", {}, `${name} ${fill ? "shares" : "does not share"} ${thing}`);
      });
    });
    const key = [
      ...(longest ? [[shade(0), "the first member to act on it"], [shade(longest), `${duration(longest)} later`]] : [[MEMBER, "a member shares it"]]),
      outsiders.length > 0 && [OUTSIDER, "an outsider shares it too"],
      ["#fff", "not shared"],
    ];
    const notes = [cutNote(group, members, things.length), data.isTwoSided && outsidersNote(group, outsiders.length)];
    return { height: Math.ceil(things.length / inBand) * bandHeight - 6, key, notes };
  });
}

/** Draw an axis of UTC times whose labels can be read each by itself. */
function timeAxis(canvas, scale, y) {
  const [start, end] = scale.domain();
  const [pattern, room] = end - start > 4 * 864e5 ? ["%Y-%m-%d", 105] : end - start > 6e5 ? ["%m-%d %H:%M", 110] : ["%H:%M:%S", 90];
  const [left, right] = scale.range();
  const most = Math.max(1, Math.floor((right - left) / room));
  const ticks = scale.ticks(most + 2).filter((tick) => scale(tick) < right - 24);
  const every = Math.ceil((0.8 * room) / (scale(ticks[1]) - scale(ticks[0]))) || 1;
  const thinned = ticks.filter((_, place) => place % every === 0);
  drawAxis(canvas, d3.axisBottom(scale).tickValues(thinned.length ? thinned : [start]).tickFormat(d3.utcFormat(pattern)), 0, y);
}

function drawAxis(canvas, axis, x, y) {
  const drawn = add(canvas, "g", { transform: `translate(${x},${y})`, color: QUIET }).call(axis.tickSizeOuter(0));
  drawn.attr("font-size", null).attr("font-family", null);
}

function timeLineFigure(group) {
  const title = `${titleOf(group)}: when its members acted`;
  return figure(title, `${titleOf(group)} time line`, (canvas, width) => {
    const [members, things] = group.grid;
    const cells = cellsOf(group).filter((cell) => cell.time != null);
    const names = group.members.slice(0, members).map(nameOf);
    const [left, height] = [Math.max(36, widest(names, width * 0.32) + 6), members * CELL];
    const [first, last] = d3.extent(cells, (cell) => cell.time);
    const slack = Math.max(5000, (last - first) * 0.04);
    const x = d3.scaleUtc([first - slack, last + slack], [left, width]);
    names.forEach((name, row) => {
      writeName(canvas, name, left - 6, row * CELL + 12, left - 6);
      add(canvas, "path", { d: `M${left},${row * CELL + 8}H${width}`, stroke: FAINT });
    });
    for (const { seat, column, time } of cells) {
      const dot = mark(canvas, "member", x(time), seat * CELL + 8, 4.5).attr("class", "action");
      const moment = d3.utcFormat("%Y-%m-%d %H:%M:%S")(time);
      add(dot, "title", {}, `${names[seat]} on ${data.things[group.things[column]]} at ${moment} UTC`);
    }
    timeAxis(canvas, x, height + 4);
    const notes = [
      `Marks that stand in one column were made at about the same time. The group acted from ${group.when}.`,
      cutNote(group, members, things),
    ];
    return { height: height + 28, key: [["member", "a member's first shared action on a thing"]], notes };
  });
}
