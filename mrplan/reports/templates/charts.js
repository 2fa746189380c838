"use strict";
// Small SVG charts. Text only ever enters the page through textContent.

function add(parent, tag, attributes = {}, text = "") {
  const space = tag === "svg" ? "http://www.w3.org/2000/svg" : parent.namespaceURI;
  const node = parent.appendChild(document.createElementNS(space, tag));
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return node;
}

function emptied(id) {
  const node = document.getElementById(id);
  node.replaceChildren();
  return node;
}

function amount(value, unit = "") {
  const digits = Math.abs(value) >= 1e4 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 5 };
  return `${(value + 0).toLocaleString("en", digits)} ${unit}`.trim();
}

function titled(label, unit) {
  return unit ? `${label} (${unit})` : label;
}

// Round tick values that cover all of `values`.
function ticks(values) {
  let low = values.reduce((a, b) => Math.min(a, b));
  let high = values.reduce((a, b) => Math.max(a, b));
  if (high - low <= 1e-9 * Math.abs(high)) {
    const room = Math.abs(high) / 10 || 1;
    [low, high] = [low >= 0 ? Math.max(low - room, 0) : low - room, high + room];
  }
  const power = 10 ** Math.floor(Math.log10((high - low) / 6));
  const step = power * [1, 2, 5, 10].find((m) => m * power >= (high - low) / 6.01);
  const first = Math.floor(low / step + 1e-6);
  return Array.from({ length: Math.ceil(high / step - 1e-6) - first + 1 }, (_, k) => (first + k) * step);
}

function tickText(value, all) {
  const large = Math.abs(all.at(-1)) >= 1e5 || Math.abs(all[0]) >= 1e5;
  return (value + 0).toLocaleString("en", { notation: large ? "compact" : "standard", maximumSignificantDigits: 6 });
}

// An empty chart with its vertical axis; x(share) and y(value) give positions in it.
function chart(id, height, values, label) {
  const [left, right, top, bottom] = [64, 540, 24, height - 40];
  const svg = add(emptied(id), "svg", { viewBox: `0 0 560 ${height}`, role: "group", "aria-label": label || id });
  const marks = ticks(values);
  const y = (value) => bottom - ((value - marks[0]) / (marks.at(-1) - marks[0])) * (bottom - top);
  for (const mark of marks) {
    add(svg, "line", { class: "rule", x1: left, x2: right, y1: y(mark), y2: y(mark) });
    add(svg, "text", { x: left - 8, y: y(mark) + 4, "text-anchor": "end" }, tickText(mark, marks));
  }
  add(svg, "text", { x: 0, y: 11 }, label);
  const x = (share) => left + share * (right - left);
  const below = (share, text, row = 1) => add(svg, "text", { x: x(share), y: bottom + 17 * row, "text-anchor": "middle" }, text);
  return { svg, x, y, below };
}

function scatter(id, xs, ys, xLabel, yLabel) {
  const { svg, x, y, below } = chart(id, 340, ys, yLabel);
  const marks = ticks(xs);
  const share = (value) => (value - marks[0]) / (marks.at(-1) - marks[0]);
  for (const mark of marks) below(share(mark), tickText(mark, marks));
  below(0.5, xLabel, 2);
  return { svg, x: (value) => x(share(value)), y };
}

// Series over the periods, each { name, colour, values }: as bars, or as lines. A `limit` is
// one more, drawn as steps across them.
function timeline(id, periods, series, asBars, limit) {
  const values = [...series, ...(limit ? [limit] : [])].flatMap((one) => one.values);
  const { svg, x, y, below } = chart(id, 210, asBars ? [0, ...values] : values, "");
  const count = periods.length;
  const longest = periods.reduce((most, label) => Math.max(most, Math.min(label.length, 14)), 2);
  const every = Math.ceil((count * (longest * 7 + 12)) / 476);
  periods.forEach((label, t) => t % every || below((t + 0.5) / count, label.slice(0, 14)));
  series.forEach(({ name, colour, values }, j) => {
    if (name) add(svg, "text", { x: 64 + 70 * j, y: 13, style: `fill:${colour}` }, `■ ${name}`);
    const middle = (t) => x((t + 0.5) / count);
    const width = ((x(1) - x(0)) / count / series.length) * 0.8;
    if (!asBars) add(svg, "polyline", { points: values.map((v, t) => [middle(t), y(v)]).join(" "), fill: "none", stroke: colour });
    values.forEach((value, t) => {
      const bar = { x: middle(t) + (j - series.length / 2) * width, width, y: Math.min(y(0), y(value)), height: Math.abs(y(value) - y(0)) };
      const dot = { cx: middle(t), cy: y(value), r: count > 60 ? 1 : 2.5 };
      add(add(svg, asBars ? "rect" : "circle", { ...(asBars ? bar : dot), fill: colour }), "title", {}, `${periods[t]}: ${amount(value)}`);
    });
  });
  if (!limit) return;
  const steps = limit.values.flatMap((value, t) => [[x(t / count), y(value)], [x((t + 1) / count), y(value)]]);
  add(svg, "polyline", { points: steps.join(" "), fill: "none", stroke: limit.colour, "stroke-width": 2 });
  add(svg, "text", { x: 64 + 70 * series.length, y: 13, style: `fill:${limit.colour}` }, `— ${limit.name}`);
}
