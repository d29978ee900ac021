// Sorting and filtering for every table. Users' text only ever enters a page as a text node.

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

const COLLATOR = new Intl.Collator("en", { numeric: true });
const TESTS = {
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  "=": (a, b) => a === b,
  "!=": (a, b) => a !== b,
  ">=": (a, b) => a >= b,
  ">": (a, b) => a > b,
};

// A cell's number, or its text, or null if it is empty.
function valueOf(cell) {
  if ("value" in cell.dataset) return Number(cell.dataset.value);
  const text = cell.textContent.trim();
  if (!text || cell.classList.contains("missing")) return null;
  return Number.isFinite(Number(text)) ? Number(text) : text;
}

// Numbers come before text, and empty cells last, in either direction.
function ordering(column, direction) {
  const rank = (value) => (value === null ? 2 : typeof value === "string" ? 1 : 0);
  return (first, second) => {
    const a = first.values[column];
    const b = second.values[column];
    return rank(a) - rank(b) || direction * (typeof a === "string" ? COLLATOR.compare(a, b) : a - b);
  };
}

// One word of a filter: `refine` must be in the row, `-refine` must not, and `jobs>=100` tests a column.
function condition(word, headings) {
  const [, name, sign, given] = word.match(/^(.+?)(<=|>=|!=|<|>|=)(.+)$/) ?? [];
  let column = headings.indexOf(name);
  if (name && column < 0) column = headings.findIndex((heading) => heading.startsWith(name));
  if (column >= 0) {
    const wanted = Number.isFinite(Number(given)) ? Number(given) : given;
    return (row) => {
      const value =
        typeof row.values[column] === "string" ? row.values[column].toLowerCase() : row.values[column];
      return typeof value === typeof wanted ? TESTS[sign](value, wanted) : sign === "!=";
    };
  }
  if (/^-\D/.test(word)) return (row) => !row.text.includes(word.slice(1));
  return (row) => row.text.includes(word);
}

function makeInteractive(figure) {
  const table = figure.querySelector("table");
  const body = table.tBodies[0];
  const nodes = [...body.rows, ...(figure.querySelector("template")?.content.children ?? [])];
  if (nodes.length < 2) return;
  const [top, parts] = table.tHead.rows;
  const heads = parts ? [top.cells[0], ...parts.cells] : [...top.cells];
  const headings = heads.map((head) => head.textContent.toLowerCase().replace(/\W+/g, "_"));
  const filter = element("input", { type: "search", placeholder: "Filter", ariaLabel: "Filter the rows" });
  filter.title = "Words that a row must hold, -words that it must not, and tests such as jobs>=100";
  const status = element("p", { className: "note", role: "status" });
  let shown = Number(figure.dataset.shown);
  let order = null;
  let rows = null;

  function update() {
    rows ??= nodes.map((node) => {
      const cells = [...node.cells];
      const text = cells
        .map((cell) => `${cell.textContent} ${cell.dataset.value?.split(".")[0] ?? ""}`)
        .join(" ");
      return { node, values: cells.map(valueOf), text: text.toLowerCase() };
    });
    const words = filter.value.toLowerCase().split(/\s+/).filter(Boolean);
    const conditions = words.map((word) => condition(word, headings));
    const kept = rows.filter((row) => conditions.every((holds) => holds(row)));
    if (order) kept.sort(order);
    body.replaceChildren(...kept.slice(0, shown).map((row) => row.node));
    tell(kept.length);
  }

  function tell(kept) {
    const count = (number) => number.toLocaleString("en");
    const matching = kept < nodes.length ? `${count(kept)} of ${count(nodes.length)} rows match.` : "";
    status.textContent =
      kept > shown ? `${matching} The first ${count(shown)} of ${count(kept)} are shown.` : matching;
    if (kept > shown) status.append(element("button", { onclick: showMore }, "Show more"));
    status.hidden = !status.textContent;
  }

  function showMore() {
    shown *= 5;
    update();
  }

  // A heading goes from ascending to descending, and then back to the table's own order.
  function sortBy(column) {
    const next = { null: "ascending", ascending: "descending", descending: null }[
      heads[column].getAttribute("aria-sort")
    ];
    for (const head of heads) head.removeAttribute("aria-sort");
    if (next) heads[column].setAttribute("aria-sort", next);
    order = next && ordering(column, next === "ascending" ? 1 : -1);
    update();
  }

  heads.forEach((head, column) =>
    head.append(element("button", { onclick: () => sortBy(column) }, ...head.childNodes)),
  );
  filter.oninput = update;
  figure.querySelector("figcaption").append(filter);
  table.parentNode.after(status);
  tell(nodes.length);
}

document.querySelectorAll("figure.table").forEach(makeInteractive);
