// What the charts that the browser draws have in common.

// A phone gets a narrower drawing, so that its text stays legible.
const IS_NARROW = matchMedia("(max-width: 600px)").matches;
const WIDTH = IS_NARROW ? 400 : 900;
const FAINT = "#6b7280";

function shape(tag, attributes = {}, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  for (const child of children.flat(Infinity)) if (child) node.append(child);
  return node;
}

function canvas(height, name, ...children) {
  return shape(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${height}`, "font-size": 11, role: "img", "aria-label": name },
    ...children,
  );
}

// Drawings that scroll sideways together, if the window has become too narrow for them.
function scrolling(...children) {
  const inner = element("div", { style: `min-width: ${0.7 * WIDTH}px` }, ...children);
  return element("div", { className: "scroll" }, inner);
}

function writing(x, y, text, anchor = "end", fill = "#222") {
  return shape("text", { x, y, dy: "0.35em", "text-anchor": anchor, fill }, text);
}

function line(x1, y1, x2, y2, stroke = "#e2e5e9") {
  return shape("line", { x1, y1, x2, y2, stroke });
}

function legend(entries) {
  const entry = ([sign, colour, text]) =>
    element("span", {}, element("i", { style: `color: ${colour}` }, sign), text);
  return element("div", { className: "legend" }, ...entries.map(entry));
}

function inFull(number) {
  return number.toLocaleString("en", { maximumFractionDigits: 4 });
}

function range(values) {
  return values.reduce(
    ([low, high], value) => [Math.min(low, value), Math.max(high, value)],
    [Infinity, -Infinity],
  );
}

// The least of 1, 2 and 5 times a power of ten that is at least `size`.
function roundStep(size) {
  const power = 10 ** Math.floor(Math.log10(size));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= size);
}

function multiples(step, low, high) {
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, at) => (first + at) * step + 0);
}
