// The charts of a whole answer: what chance gives, and the best value of each period.

const [CHART_HEIGHT, CHART_LEFT] = [150, 44];

function countAxis(canvas, most, label) {
  const y = d3.scaleLinear([0, most || 1], [CHART_HEIGHT, 24]).nice();
  const ticks = y.ticks(4).filter((tick) => most < 2 || Number.isInteger(tick));
  drawAxis(canvas, d3.axisLeft(y).tickValues(ticks).tickFormat(d3.format("~s")), CHART_LEFT, 0);
  add(canvas, "text", { y: 10, fill: QUIET }, label);
  return y;
}

function chanceFigure(group) {
  const copies = d3.sum(data.chance, ([, count]) => count);
  const title = `${titleOf(group)} beside the best group of each shuffled copy`;
  return figure(title, `${titleOf(group)} chance`, (canvas, width) => {
    const values = [group.value, ...data.chance.map(([value]) => value)];
    const [low, high] = d3.extent(values);
    const isWhole = values.every(Number.isInteger);
    const step = (isWhole ? Math.ceil((high - low) / 50) : (high - low) / 50) || 1;
    const bins = d3.rollups(data.chance, (own) => d3.sum(own, ([, count]) => count), ([value]) => Math.round((value - low) / step));
    const x = d3.scaleLinear([low - step, high + step], [CHART_LEFT, width - 12]);
    const y = countAxis(canvas, d3.max(bins, ([, count]) => count), "copies");
    const bar = Math.min(40, 0.85 * (x(step) - x(0)));
    for (const [bin, count] of bins) {
      add(canvas, "rect", { x: x(low + bin * step) - bar / 2, y: y(count), width: bar, height: y(0) - y(count), fill: OUTSIDER });
    }
    add(canvas, "path", { d: `M${x(group.value)},16V${y(0)}`, stroke: MEMBER, "stroke-width": 3 });
    const ticks = x.ticks(width / 80).filter((tick) => !isWhole || Number.isInteger(tick));
    drawAxis(canvas, d3.axisBottom(x).tickValues(ticks).tickFormat(number), 0, y(0));
    add(canvas, "text", { x: width, y: y(0) + 36, "text-anchor": "end", fill: QUIET }, data.measure);
    const key = [["link", `this group, with ${number(group.value)}`], [OUTSIDER, `the ${number(copies)} copies`]];
    return { height: y(0) + 36, key, notes: [`The group's p-value is ${pValue(group)}.`] };
  });
}

const pValue = (group) => d3.format(".3~g")(group.p);

function periodsFigure() {
  return figure("The best group of each period", "periods", (canvas, width) => {
    const { periods } = data;
    const length = d3.min(d3.pairs(periods, (one, next) => next.time - one.time)) ?? 864e5;
    const x = d3.scaleUtc([periods[0].time, periods.at(-1).time + length], [CHART_LEFT + 2, width]);
    const y = countAxis(canvas, d3.max(periods, (period) => period.value), data.measure);
    const bar = Math.max(1, 0.85 * (x(length) - x(0)));
    const best = groups[data.first]?.period;
    // Of the periods that fall on one pixel, only the best can be seen.
    const seen = d3.rollup(periods, (own) => d3.greatest(own, (period) => period.value), (period) => Math.round(x(period.time)));
    for (const period of seen.values()) {
      const box = { x: x(period.time), y: y(period.value), width: bar, height: y(0) - y(period.value) };
      const drawn = add(canvas, "rect", { ...box, fill: period.start === best ? MEMBER : OUTSIDER });
      add(drawn, "title", {}, `From ${period.start}: ${number(period.value)}`);
    }
    timeAxis(canvas, x, y(0));
    const key = [best && [MEMBER, "the best period"], [OUTSIDER, "another period"]];
    return { height: y(0) + 24, key, notes: ["Times are in UTC."] };
  });
}
