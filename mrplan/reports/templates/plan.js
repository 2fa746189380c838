// Plan k, for the family that is chosen or for all together. A `family` is a position in data.families.

const PRODUCTS = [
  { name: "new", short: "new", colour: "#0072b2" },
  { name: "remanufactured", short: "reman", colour: "#009e73" },
];
const GREY = "#5d6763";
const sum = (values) => values.reduce((a, b) => a + b, 0);

function chosenFamilies() {
  const position = document.getElementById("family")?.selectedIndex ?? 0;
  return position ? [position - 1] : data.families.map((_, family) => family);
}

// A series summed over some families; j is the product, if it has one for each.
function total(name, k, families, j) {
  const rows = families.map((family) => data.series[name][k][family]).map((at) => data.rows[j === undefined ? at : at[j]]);
  return data.periods.map((_, t) => sum(rows.map((row) => row[t])));
}

// That for each product which one of the families makes, or for any other series, sells.
function byProduct(name, k, families) {
  const has = (j) => families.some((family) => data.families[family][name === "production" ? "makes" : "sells"][j]);
  return PRODUCTS.flatMap((product, j) => (has(j) ? [{ ...product, values: total(name, k, families, j) }] : []));
}

const hasPrices = (families) => families.length === 1 && data.families[families[0]].setsPrices;
const isWholePlant = (families) => families.length === data.families.length;

function drawFacts(k, families) {
  const facts = [["Profit", amount(data.profit[k], data.money)], ["Emissions", amount(data.emissions[k], data.carbon)]];
  if (data.unserved) facts.push(["Unserved demand", amount(data.unserved[k], "units")]);
  if (data.projects) facts.push(["Projects taken", data.projects[k] || "none"]);
  const [family] = families;
  for (const [j, { name }] of families.length === 1 && data.families[family].invests ? PRODUCTS.entries() : []) {
    const cleaner = Math.round(100 * data.abatement[k][family][j]);
    facts.push([`Investment level, ${name}`, `${data.investment[k][family][j].toFixed(2)} (${cleaner}% cleaner)`]);
  }
  const box = emptied("facts");
  for (const [label, text] of facts) add(add(box, "div", {}, label), "b", {}, text);
  const list = emptied("broken");
  for (const line of data.broken[k]) add(list, "li", {}, line.startsWith("…") ? line : `Infeasible: ${line}`);
}

// A chart with no series is hidden, with its title.
function drawSeries(id, series, asBars = true) {
  emptied(id).parentElement.hidden = !series.length;
  if (series.length) timeline(id, data.periods, series, asBars);
}

// Permits are the whole plant's; one family has only its emissions.
function carbonSeries(k, families) {
  if (!isWholePlant(families)) return { name: "emissions", title: "Emissions", values: total("emitted", k, families) };
  const title = data.settlesEachPeriod ? "Permits bought (+) or sold (−)" : "Permits lacking (+) or spare (−), before settlement";
  return { name: "permits", title, values: data.rows[data.series.permits[k]] };
}

function drawLoad(k) {
  const resource = document.getElementById("resource").selectedIndex;
  const [load, capacity] = ["load", "capacity"].map((name) => data.rows[data.series[name][k][resource]]);
  timeline("load", data.periods, [{ name: "load", colour: GREY, values: load }], true, { name: "capacity", colour: "#d55e00", values: capacity });
}

// A waterfall from revenue down to profit.
function drawBreakdown(k) {
  let level = 0;
  const flows = [["Revenue", data.revenue[k]], ...data.costs.map(([name, cost]) => [name[0].toUpperCase() + name.slice(1), -cost[k]])];
  const bars = flows.map(([name, value]) => ({ name, value, from: level, to: (level += value) }));
  bars.push({ name: "Profit", value: level, from: 0, to: level });
  const low = Math.min(0, ...bars.map((bar) => bar.to));
  const span = Math.max(0, ...bars.map((bar) => bar.to)) - low || 1;
  const box = emptied("breakdown");
  for (const { name, value, from, to } of bars) {
    add(box, name === "Profit" ? "b" : "div", {}, name);
    add(box, "span", {}, amount(Math.abs(value) < 1e-7 * span ? 0 : value));
    const place = `margin-left:${(100 * (Math.min(from, to) - low)) / span}%;width:${(100 * Math.abs(value)) / span}%`;
    add(box, "i", { style: `${place};background:var(--${value < 0 ? "orange" : "green"})` });
  }
}

// A row for each label, and a column for each [name, values].
function drawTable(id, corner, labels, columns) {
  const table = emptied(id);
  const head = add(table, "tr");
  add(head, "th", { class: "text" }, corner);
  for (const [name] of columns) add(head, "th", {}, name);
  labels.forEach((label, r) => {
    const row = add(table, "tr");
    add(row, "td", { class: "text" }, label);
    for (const [, values] of columns) add(row, "td", {}, amount(values[r]));
  });
}

function drawPeriods(k, families) {
  const names = ["production", ...(hasPrices(families) ? ["price"] : []), "demand", "sales", ...(data.unserved ? ["unserved"] : []), "stock"];
  const columns = names.flatMap((name) => byProduct(name, k, families).map(({ short, values }) => [`${name} ${short}`, values]));
  if (families.some((family) => data.families[family].makes[1])) columns.push(["returns", total("returns", k, families)]);
  const carbon = carbonSeries(k, families);
  drawTable("periods", "period", data.periods, [...columns, [carbon.name, carbon.values]]);
  const whose = isWholePlant(families) ? "" : `, for ${data.families[families[0]].name}`;
  emptied("periods-title").textContent = `This plan, period by period${whose}`;
}

function drawFamilies(k) {
  const totals = (name, j) => data.families.map((_, family) => sum(total(name, k, [family], j)));
  const names = ["production", "sales", ...(data.unserved ? ["unserved"] : [])];
  const columns = names.flatMap((name) => PRODUCTS.map(({ short }, j) => [`${name} ${short}`, totals(name, j)]));
  drawTable("families", "family", data.families.map(({ name }) => name), [...columns, ["emissions", totals("emitted")]]);
}

function drawPlan(k) {
  const families = chosenFamilies();
  const carbon = carbonSeries(k, families);
  emptied("price-title").textContent = titled("Prices", data.money);
  emptied("permits-title").textContent = titled(carbon.title, data.carbon);
  emptied("breakdown-title").textContent = titled(`From revenue to profit${data.families.length > 1 ? ", for all families" : ""}`, data.money);
  drawFacts(k, families);
  drawSeries("production", byProduct("production", k, families));
  drawSeries("price", hasPrices(families) ? byProduct("price", k, families) : [], false);
  drawSeries("unserved", data.unserved ? byProduct("unserved", k, families) : []);
  drawSeries("stock", byProduct("stock", k, families));
  drawSeries("permits", [{ name: "", colour: GREY, values: carbon.values }]);
  if (data.resources.length) drawLoad(k);
  drawBreakdown(k);
  if (data.families.length > 1) drawFamilies(k);
  drawPeriods(k, families);
}
