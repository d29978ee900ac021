// The language of a table's filter: `refine` must be in a row, `-refine` must not, and `jobs >= 100` tests a column.

const COLLATOR = new Intl.Collator("en", { numeric: true });
// Each takes the sign of a cell's difference from the value that was given.
const TESTS = {
  "<": (sign) => sign < 0,
  "<=": (sign) => sign <= 0,
  "=": (sign) => sign === 0,
  ">=": (sign) => sign >= 0,
  ">": (sign) => sign > 0,
};
const SPELLINGS = { "≤": "<=", "≥": ">=", "≠": "!=", "==": "=", "<>": "!=" };

// A number as the pages print it, such as 1,200 or -0.5%, or else null.
function numberIn(text) {
  const plain = text.replace("−", "-").replace(/%$/, "");
  const isNumber = /^[-+]?((\d{1,3}(,\d{3})+|\d+)(\.\d*)?|\.\d+)(e[-+]?\d+)?$/.test(plain);
  return isNumber ? Number(plain.replaceAll(",", "")) : null;
}

// A cell's number as it is printed, and in full. Of "≥ 7/10" that is 7. Text and dates have none.
function numbersOf(row, column) {
  const [text, value] = [row.texts[column], row.values[column]];
  const printed = numberIn(text.replace(/^[<>≤≥⚠] ?| ?(\/|of|\() ?[\d,]+\)?$/g, ""));
  if (printed === null) return text === "" && value !== null ? [value] : [];
  if (typeof value !== "number") return [printed];
  // Some tables print the share 0.25 as 25%.
  const isShare = text.endsWith("%") && Math.abs(100 * value - printed) < Math.abs(value - printed);
  return [printed, isShare ? 100 * value : value];
}

function keyOf(heading) {
  return (heading.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? []).join("_");
}

// The columns that a name fits best: as a whole heading, its first words, its start, or any of its words.
function columnsCalled(name, headings) {
  const key = keyOf(name);
  const ways = [
    (other) => other === key,
    (other) => other.startsWith(`${key}_`),
    (other) => other.startsWith(key),
    (other) => `${other}_`.includes(`_${key}_`),
  ];
  const found = ways.map((fits) => [...headings.keys()].filter((column) => fits(keyOf(headings[column]))));
  return (key && found.find((columns) => columns.length)) || [];
}

// Spaces part the words, but not within quotes, around a sign, or in the heading before a sign.
function wordsOf(filter, headings) {
  const tight = filter
    .toLowerCase()
    .replace(/[≤≥≠]|==|<>/g, (sign) => SPELLINGS[sign])
    .replace(/\s*(!=|[<>=]+)\s*/g, "$1")
    .replace(/(\d)\s+%/g, "$1%");
  const words = [];
  for (const word of tight.match(/(?:"[^"]*"|\S)+/g) ?? []) {
    const withEarlier = (from) => [...words.slice(from), word].join(" ");
    const isOneTest = (from) =>
      !words.slice(from).some((earlier) => /[<>=]/.test(earlier)) &&
      columnsCalled(withEarlier(from).split(/!=|[<>=]/)[0], headings).length;
    const from = /.[<>=]/.test(word) ? [...words.keys()].find(isOneTest) : undefined;
    words.push([...words.splice(from ?? words.length), word].join(" "));
  }
  return words.map((word) => word.replaceAll('"', ""));
}

// A function of a row, or the reason why the test makes no sense.
function testOf(column, sign, given, rows) {
  const passes = TESTS[sign];
  if (!passes) return "the signs are <, <=, =, !=, >= and >";
  if (!given) return "it needs a value";
  const wanted = numberIn(given);
  const filled = rows.filter((row) => row.values[column] !== null);
  const numeric = filled.filter((row) => numbersOf(row, column).length);
  if (wanted !== null && numeric.length) {
    if (given.endsWith("%") && !numeric.some((row) => row.texts[column].includes("%")))
      return "that column is not in percent";
    return (row) => numbersOf(row, column).some((number) => passes(number - wanted));
  }
  if (numeric.length && numeric.length === filled.length) return `“${given}” is not a number`;
  if (wanted !== null && filled.length && sign !== "=") return "that column holds no numbers";
  return (row) => row.values[column] !== null && passes(COLLATOR.compare(row.texts[column], given));
}

// Whether a row `holds` one word of a filter, and perhaps a `remark` on how the word was read.
function conditionOf(word, headings, rows) {
  const negated = /^-\D/.test(word);
  const text = negated ? word.slice(1) : word;
  const asText = { holds: (row) => row.text.includes(text) !== negated };
  const [, name, sign, given] = text.match(/^(.*?)(!=|[<>=]+)(.*)$/) ?? [];
  if (!sign) return asText;
  const [column, ...others] = columnsCalled(name, headings);
  // A method's name may look like a test: anneal(heat=2).
  if (column === undefined && rows.some((row) => row.text.includes(text))) return asText;
  const test =
    column === undefined
      ? `no column is called “${name}”`
      : testOf(column, sign === "!=" ? "=" : sign, given, rows);
  if (typeof test === "string")
    return { holds: () => true, remark: `“${word}” is not understood, and is left out: ${test}.` };
  return {
    holds: (row) => test(row) !== (negated !== (sign === "!=")),
    remark: others.length ? `“${name}” is taken to mean “${headings[column]}”.` : null,
  };
}

function conditionsOf(filter, headings, rows) {
  return wordsOf(filter, headings).map((word) => conditionOf(word, headings, rows));
}
