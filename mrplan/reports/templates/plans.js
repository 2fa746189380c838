// The front, and the plan of whichever point is chosen.

const data = JSON.parse(document.getElementById("data").textContent);
const rows = [...document.querySelectorAll("#points tbody tr")].slice(data.skipped);
let chosen = data.knee ?? data.names.length - 1;

function addPoints({ svg, x, y }, values) {
  values.forEach((value, k) => {
    if (value === null) return;
    const kind = data.broken[k].length ? "point infeasible" : "point";
    const dot = add(svg, "circle", { class: kind, "data-point": k, cx: x(data.emissions[k]), cy: y(value), r: values.length > 60 ? 2.5 : 4.5 });
    add(dot, "title", {}, `${data.names[k]}: emissions ${amount(data.emissions[k])}, ${amount(value)}`);
    dot.addEventListener("click", () => show(k));
  });
}

function drawFront() {
  const { front, envelope } = data;
  const xs = [...data.emissions, ...front.map((p) => p[0])];
  const inside = envelope.filter((p) => p[0] >= front[0][0] && p[0] < front.at(-1)[0]);
  if (inside.length) inside.push([front.at(-1)[0], (envelope.find((p) => p[0] >= front.at(-1)[0]) ?? envelope.at(-1))[1]]);
  const ys = [...data.profit, ...front.map((p) => p[1]), ...inside.map((p) => p[1])];
  const plot = scatter("front", xs, ys, titled("Emissions", data.carbon), titled("Profit", data.money));
  const at = (p) => [plot.x(p[0]), plot.y(p[1])];
  if (inside.length) {
    const stairs = front.flatMap((p, k) => (k ? [[p[0], front[k - 1][1]], p] : [p]));
    const outline = [front[0], ...inside, ...stairs.reverse()];
    add(plot.svg, "polygon", { points: outline.map(at).join(" "), fill: "#0b6e4f26" });
  }
  for (const p of data.showFront ? front : []) add(plot.svg, "circle", { cx: at(p)[0], cy: at(p)[1], r: 2, fill: "#777" });
  if (data.knee !== null) add(plot.svg, "text", { x: at(front[data.knee])[0] - 10, y: at(front[data.knee])[1] - 10, "text-anchor": "end" }, "knee");
  addPoints(plot, data.profit);

  const slopes = data.marginal.filter((value) => value !== null);
  if (!slopes.length) return document.getElementById("marginal-section").remove();
  addPoints(scatter("marginal", xs, [0, ...slopes], titled("Emissions", data.carbon), `Cost (${data.perCarbon})`), data.marginal);
}

function drawFacts(k) {
  const invested = (j) => `${data.investment[k][j].toFixed(2)} (${Math.round(100 * data.abatement[k][j])}% cleaner)`;
  const facts = {
    Profit: amount(data.profit[k], data.money),
    Emissions: amount(data.emissions[k], data.carbon),
    "Investment level, new": invested(0),
    "Investment level, remanufactured": invested(1),
  };
  const box = emptied("facts");
  for (const [label, text] of Object.entries(facts)) add(add(box, "div", {}, label), "b", {}, text);
  const list = emptied("broken");
  for (const line of data.broken[k]) add(list, "li", {}, `Infeasible: ${line}`);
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

function drawPeriods(k) {
  const columns = Object.entries(data.series).flatMap(([name, values]) =>
    name === "permits" ? [[name, values[k]]] : [[`${name} new`, values[k][0]], [`${name} reman`, values[k][1]]]);
  const table = emptied("periods");
  const head = add(table, "tr");
  for (const name of ["period", ...columns.map((column) => column[0])]) add(head, "th", {}, name);
  data.periods.forEach((label, t) => {
    const row = add(table, "tr");
    for (const text of [label, ...columns.map((column) => amount(column[1][t]))]) add(row, "td", {}, text);
  });
}

function show(k) {
  chosen = k;
  const pair = (name) => [
    { name: "new", colour: "#0072b2", values: data.series[name][k][0] },
    { name: "remanufactured", colour: "#009e73", values: data.series[name][k][1] },
  ];
  emptied("plan-title").textContent = `Plan ${data.names[k]}${k === data.knee ? " (the knee)" : ""}`;
  drawFacts(k);
  timeline("production", data.periods, pair("production"), true);
  timeline("price", data.periods, pair("price"), false);
  timeline("stock", data.periods, pair("stock"), true);
  timeline("permits", data.periods, [{ name: "", colour: "#5d6763", values: data.series.permits[k] }], true);
  drawBreakdown(k);
  drawPeriods(k);
  for (const dot of document.querySelectorAll(".point")) dot.classList.toggle("chosen", Number(dot.dataset.point) === k);
  rows.forEach((row, other) => row.classList.toggle("chosen", other === k));
}

emptied("price-title").textContent = titled("Prices", data.money);
emptied("permits-title").textContent = titled("Permits bought (+) or sold (−)", data.carbon);
emptied("breakdown-title").textContent = titled("From revenue to profit", data.money);
rows.forEach((row, k) => {
  row.classList.add("choice");
  row.addEventListener("click", () => {
    show(k);
    document.getElementById("plan").scrollIntoView({ block: "nearest" });
  });
});
document.addEventListener("keydown", (event) => {
  const next = chosen + ({ ArrowLeft: -1, ArrowRight: 1 }[event.key] ?? NaN);
  if (next >= 0 && next < data.names.length) show(next);
});
drawFront();
show(chosen);
