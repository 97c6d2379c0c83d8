// The frame of every picture. Its title, key and source are a part of the SVG, so they stay with it
// in print and when it is saved. It is drawn at the width that it has, so that text keeps its size.

const [INK, QUIET, FAINT] = ["#1f2933", "#52606d", "#d9dee4"];
const [FONT, FONT_SIZE, LINE, MARGIN] = ["Helvetica, Arial, sans-serif", 12, 17, 10];
const ruler = document.createElement("canvas").getContext("2d");

function widthOf(text, size = FONT_SIZE, weight = "normal") {
  ruler.font = `${weight} ${size}px ${FONT}`;
  return ruler.measureText(text).width;
}

/** Shorten a name in its middle, since ids and addresses often differ only at their ends. */
function fitted(name, width) {
  const letters = [...name];
  let [text, kept] = [name, Math.min(letters.length, Math.ceil(width / 3))];
  while (widthOf(text) > width && --kept > 1) {
    const tail = Math.floor(kept / 3);
    text = `${letters.slice(0, kept - tail).join("")}…${letters.slice(letters.length - tail).join("")}`;
  }
  return text;
}

const widest = (names, most) => Math.min(most, Math.ceil(d3.max(names, (name) => widthOf(name)) ?? 0));

function add(parent, tag, attributes = {}, text = null) {
  const added = parent.append(tag);
  for (const [name, value] of Object.entries(attributes)) added.attr(name, value);
  return text === null ? added : added.text(text);
}

/** Draw a node, or a sample for the key. Shapes differ too, so that colour is never the only sign. */
function mark(parent, kind, x, y, radius = 5) {
  const outline = { stroke: "#fff", "stroke-width": 1 };
  const symbol = (type, area, fill) =>
    add(parent, "path", { d: d3.symbol(type, area)(), transform: `translate(${x},${y})`, fill, ...outline });
  const line = (style) => add(parent, "path", { d: `M${x - 8},${y}h16`, "stroke-width": 2, ...style });
  return {
    member: () => symbol(d3.symbolCircle, Math.PI * radius ** 2, MEMBER),
    outsider: () => symbol(d3.symbolSquare, 3 * radius ** 2, OUTSIDER),
    bridge: () => symbol(d3.symbolDiamond, 4.2 * radius ** 2, BRIDGE),
    link: () => line({ stroke: MEMBER }),
    reach: () => line({ stroke: OUTSIDER }),
    missing: () => line({ stroke: INK, "stroke-dasharray": "4 3" }),
  }[kind]?.() ?? add(parent, "rect", { x: x - 6, y: y - 6, width: 12, height: 12, fill: kind, stroke: QUIET });
}

/** Write wrapped text from the height `y` down, and return the height after it. */
function write(svg, text, y, width, size, style) {
  const lines = [""];
  for (const word of text.split(" ").map((word) => fitted(word, (width * FONT_SIZE) / size))) {
    const longer = `${lines.at(-1)} ${word}`.trim();
    if (widthOf(longer, size, style["font-weight"]) <= width) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  for (const line of lines.filter(Boolean)) {
    add(svg, "text", { x: MARGIN, y: (y += size * 1.35), "font-size": size, ...style }, line);
  }
  return y;
}

function writeKey(svg, key, y, width) {
  let x = Infinity;
  for (const [kind, text] of key.filter(Boolean)) {
    const needed = 22 + widthOf(text);
    if (x + needed > MARGIN + width) [x, y] = [MARGIN, y + LINE + 2];
    mark(svg, kind, x + 8, y - 4);
    add(svg, "text", { x: x + 22, y }, text);
    x += needed + 14;
  }
  return y;
}

/** `draw(canvas, width)` draws the picture itself, and returns its `height`, `key` and `notes`. */
function drawn(title, draw, width) {
  const svg = d3.create("svg").attr("role", "img").attr("fill", INK);
  svg.attr("font-family", FONT).attr("font-size", FONT_SIZE);
  const inner = width - 2 * MARGIN;
  add(svg, "rect", { width: "100%", height: "100%", fill: "#fff" });
  let y = write(svg, title, 4, inner, 15, { "font-weight": "bold" }) + 14;
  const { height, key, notes } = draw(add(svg, "g", { transform: `translate(${MARGIN},${y})` }), inner);
  const caption = [...notes, data.source].filter(Boolean).join(" ");
  y = writeKey(svg, key, y + height, inner);
  y = Math.ceil(write(svg, caption, y + 4, inner, FONT_SIZE, { fill: QUIET }) + MARGIN);
  svg.attr("width", width).attr("height", y).attr("viewBox", `0 0 ${width} ${y}`);
  return svg.attr("aria-label", `${title}. ${caption}`).node();
}

/** Make a picture that can be saved, and that is drawn again when the page's width changes. */
function figure(title, fileName, draw) {
  let svg = null;
  const text = () => new XMLSerializer().serializeToString(svg);

  async function savePng() {
    const image = new Image();
    image.src = `data:image/svg+xml;charset=utf-8,${encodeURIComponent(text())}`;
    await image.decode();
    const canvas = element("canvas", { width: 3 * image.width, height: 3 * image.height });
    canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
    canvas.toBlob((blob) => save(blob, fileName, "png"));
  }

  const saveSvg = () => save(new Blob([text()], { type: "image/svg+xml" }), fileName, "svg");
  const controls = [button("Save as PNG", savePng), button("Save as SVG", saveSvg)];
  const made = element("figure", { "aria-label": title }, element("div", { class: "controls" }, controls));
  made.fit = () => {
    const width = Math.max(260, Math.min(720, document.querySelector("main").clientWidth - 2));
    if (svg?.getAttribute("width") === String(width)) return;
    svg?.remove();
    made.prepend((svg = drawn(title, draw, width)));
  };
  made.fit();
  return made;
}

addEventListener("resize", () => document.querySelectorAll("figure").forEach((each) => each.fit()));
