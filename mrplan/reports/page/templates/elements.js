// Elements, numbers and tables. Text only ever enters the page through textContent.

const byId = (id) => document.getElementById(id);
const sum = (values) => values.reduce((a, b) => a + b, 0);
const most = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);
const least = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
const titled = (label, unit) => (unit ? `${label} (${unit})` : label);

function add(parent, tag, attributes = {}, text = "") {
  const space = tag === "svg" ? "http://www.w3.org/2000/svg" : parent.namespaceURI;
  const node = parent.appendChild(document.createElementNS(space, tag));
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return node;
}

function emptied(id, text = "") {
  byId(id).textContent = text;
  return byId(id);
}

const formats = Array.from({ length: 9 }, (_, digits) => new Intl.NumberFormat("en", { minimumFractionDigits: digits, maximumFractionDigits: digits, signDisplay: "negative" }));

// Writes numbers with the same decimals: enough for four digits of the largest, and none that all lack.
function writer(values) {
  const largest = most(values.filter(Number.isFinite).map(Math.abs));
  let digits = largest > 0 ? Math.min(Math.max(3 - Math.floor(Math.log10(largest)), 0), 8) : 0;
  const lacksLast = (value) => !Number.isFinite(value) || Math.round(value * 10 ** digits) % 10 === 0;
  while (digits && values.every(lacksLast)) digits -= 1;
  return (value) => (Number.isFinite(value) ? formats[value ? digits : 0].format(value) : "");
}

const amount = (value, unit = "") => `${writer([value])(value)} ${unit}`.trim();
const percent = (share) => (share > 0 && share < 0.0005 ? "under 0.1%" : Number.isFinite(share) ? `${formats[1].format(100 * share)}%` : "");

// A change that rounds to nothing is left blank.
function signed(value, write = writer([value])) {
  const text = write(value);
  return /[1-9]/.test(text) ? `${value > 0 ? "+" : ""}${text}` : "";
}

// A column is { name, values }. Its numbers may have those `before`, and a `warn` marks all above 0.
// Texts stand as they are: to the left, unless `right`. Returns the rows.
function drawTable(id, columns) {
  const table = emptied(id);
  const head = add(add(table, "thead"), "tr");
  const body = add(table, "tbody");
  const rows = columns[0].values.map(() => add(body, "tr"));
  for (const { name, values, before, warn, right } of columns) {
    const isText = typeof values[0] === "string";
    const kind = isText && !right ? "text" : "";
    const write = isText ? String : writer([...values, ...(before ?? [])]);
    const [label, unit] = name.split(/(?<= )(\(.*)/s);
    add(add(head, "th", { class: kind }, label), "span", {}, unit); // a unit is kept on one line
    if (before) add(head, "th", { class: "change" }, "change");
    values.forEach((value, r) => {
      const cell = add(rows[r], "td", { class: warn && value > 0 ? "warn" : kind }, write(value));
      if (kind) cell.title = value; // a long name is cut short
      if (before) add(rows[r], "td", { class: "change" }, signed(value - before[r], write));
    });
  }
  return rows;
}
