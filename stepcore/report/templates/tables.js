// Sorting and filtering for every table. Users' text only ever enters a page as a text node.

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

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

// A table's filter and order are kept in the page's address, so that Back, a reload and a bookmark find them.
function recalled(key) {
  return new URLSearchParams(location.search).get(key);
}

function remember(key, value) {
  const address = new URL(location.href);
  if (value) address.searchParams.set(key, value);
  else address.searchParams.delete(key);
  try {
    history.replaceState(null, "", address);
  } catch {
    // A page inside Snakemake's report has no address of its own.
  }
}

// The heading over each column's cells, with its full name if the table has two rows of headings.
function headingsOf(table) {
  const [top, second] = table.tHead.rows;
  const parts = [...(second?.cells ?? [])];
  return [...top.cells].flatMap((head) =>
    second && head.rowSpan === 1
      ? parts
          .splice(0, head.colSpan)
          .map((part) => ({ head: part, name: `${head.textContent} ${part.textContent}` }))
      : { head, name: head.textContent },
  );
}

function rowOf(node) {
  const cells = [...node.cells];
  const texts = cells.map((cell) => cell.textContent.trim().toLowerCase());
  // 4200 finds the cost 4,200.
  const digits = cells.map((cell) => cell.dataset.value?.split(".")[0] ?? "");
  return { node, values: cells.map(valueOf), texts, text: [...texts, ...digits].join(" ") };
}

function makeInteractive(figure) {
  const table = figure.querySelector("table");
  const body = table.tBodies[0];
  const nodes = [...body.rows, ...(figure.querySelector("template")?.content.children ?? [])];
  if (nodes.length < 2) return;
  const headings = headingsOf(table);
  const names = headings.map(({ name }) => name);
  const filter = element("input", {
    type: "search",
    placeholder: "Filter",
    ariaLabel: "Filter the rows",
    title: "Words that a row must hold, -words that it must not, and tests such as jobs >= 100",
    autocomplete: "off",
  });
  const status = element("p", { className: "note", role: "status" });
  const remarks = element("p", { className: "note remarks", role: "alert", hidden: true });
  const state = Object.fromEntries(
    ["filter", "sort", "order", "rows"].map((key) => [key, recalled(`${figure.dataset.name}.${key}`)]),
  );
  const shown = () => Math.max(Number(state.rows) || 0, Number(figure.dataset.shown));
  let rows = null;

  function change(changes) {
    Object.assign(state, changes);
    for (const [key, value] of Object.entries(changes)) remember(`${figure.dataset.name}.${key}`, value);
    update();
  }

  function update() {
    rows ??= nodes.map(rowOf);
    const conditions = conditionsOf(filter.value, names, rows);
    const kept = rows.filter((row) => conditions.every(({ holds }) => holds(row)));
    const column = names.indexOf(state.sort);
    for (const { head } of headings) head.removeAttribute("aria-sort");
    if (column >= 0) {
      headings[column].head.setAttribute("aria-sort", state.order ? "descending" : "ascending");
      kept.sort(ordering(column, state.order ? -1 : 1));
    }
    body.replaceChildren(...kept.slice(0, shown()).map((row) => row.node));
    remarks.textContent = conditions.flatMap(({ remark }) => remark ?? []).join(" ");
    remarks.hidden = !remarks.textContent;
    tell(kept.length);
  }

  function tell(kept) {
    const count = (number) => number.toLocaleString("en");
    const matching = kept < nodes.length ? `${count(kept)} of ${count(nodes.length)} rows match.` : "";
    status.textContent =
      kept > shown() ? `${matching} The first ${count(shown())} of ${count(kept)} are shown.` : matching;
    const showMore = () => change({ rows: 5 * shown() });
    if (kept > shown()) status.append(element("button", { onclick: showMore }, "Show more"));
    status.hidden = !status.textContent;
  }

  // A heading goes from ascending to descending, and then back to the table's own order.
  function sortBy(name) {
    if (state.sort !== name) change({ sort: name, order: null });
    else change(state.order ? { sort: null, order: null } : { order: "descending" });
  }

  for (const { head, name } of headings)
    head.append(element("button", { onclick: () => sortBy(name) }, ...head.childNodes));
  filter.value = state.filter ?? "";
  filter.oninput = () => change({ filter: filter.value });
  figure.querySelector("figcaption").append(filter);
  table.parentNode.before(remarks);
  table.parentNode.after(status);
  if (Object.values(state).some(Boolean)) update();
  else tell(nodes.length);
}

document.querySelectorAll("figure.table").forEach(makeInteractive);
