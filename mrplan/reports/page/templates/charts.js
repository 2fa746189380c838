// Small SVG charts, drawn at the width that they are shown at.

const COLOURS = { new: "#0072b2", reman: "#009e73", warn: "#d55e00", grey: "#8a9490", pale: "#c3cbc7", ink: "#1d2522", green: "#0b6e4f" };
const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 6 });
const plain = new Intl.NumberFormat("en", { maximumSignificantDigits: 6 });

// About so many round values that cover all of `values`, each with its text.
function ticks(values, count) {
  let [low, high] = [least(values), most(values)];
  if (high - low <= 1e-9 * Math.abs(high)) {
    const room = Math.abs(high) / 10 || 1;
    [low, high] = [low >= 0 ? Math.max(low - room, 0) : low - room, high + room];
  }
  const power = 10 ** Math.floor(Math.log10((high - low) / count));
  const step = power * [1, 2, 5, 10].find((m) => m * power >= (high - low) / (count + 0.01));
  const first = Math.floor(low / step + 1e-6);
  const marks = Array.from({ length: Math.ceil(high / step - 1e-6) - first + 1 }, (_, k) => (first + k) * step + 0);
  const format = Math.max(-low, high) >= 1e5 ? compact : plain;
  return { marks, texts: marks.map((mark) => format.format(mark)), share: (value) => (value - marks[0]) / (marks.at(-1) - marks[0]) };
}

// A key is { name, colour, shape }, where the shape is a class of `.key`.
function drawLegend(box, keys) {
  const legend = add(box, "div", { class: "legend" });
  for (const { name, colour, shape = "" } of keys) {
    const entry = add(legend, "span");
    add(entry, "i", { class: `key ${shape}`, style: `--key:${colour}` });
    entry.append(name);
  }
}

// An empty chart with its vertical axis; x(share) and y(value) give positions in it.
function chart(id, height, values, keys, label = "") {
  const box = emptied(id);
  drawLegend(box, keys);
  const width = Math.max(box.clientWidth, 260);
  const { marks, texts, share } = ticks(values, height > 250 ? 6 : 4);
  const [left, right] = [14 + 7 * most(texts.map((text) => text.length)), width - 22];
  const [top, bottom] = [label ? 28 : 10, height - (label ? 42 : 24)];
  const svg = add(box, "svg", { viewBox: `0 0 ${width} ${height}`, role: "group", "aria-label": label || id });
  const y = (value) => bottom - share(value) * (bottom - top);
  marks.forEach((mark, k) => {
    add(svg, "line", { class: "rule", x1: left, x2: right, y1: y(mark), y2: y(mark) });
    add(svg, "text", { x: left - 8, y: y(mark) + 4, "text-anchor": "end" }, texts[k]);
  });
  add(svg, "text", { x: 0, y: 12 }, label);
  const x = (along) => left + along * (right - left);
  const below = (along, text, row = 1) => add(svg, "text", { x: x(along), y: bottom + 17 * row, "text-anchor": "middle" }, text);
  return { svg, x, y, below, top, bottom, room: right - left };
}

function stroke(svg, points, { colour, dashed }) {
  return add(svg, "polyline", { points: points.join(" "), fill: "none", stroke: colour, "stroke-width": 1.6, "stroke-dasharray": dashed ? "4 3" : "none" });
}

function scatter(id, xs, ys, keys, xLabel, yLabel) {
  const { svg, x, y, below, room } = chart(id, 340, ys, keys, yLabel);
  const { marks, texts, share } = ticks(xs, Math.min(Math.floor(room / 70), 7));
  marks.forEach((mark, k) => below(share(mark), texts[k]));
  below(0.5, xLabel, 2);
  return { svg, x: (value) => x(share(value)), y };
}

// Series over the periods, each { name, colour, values }: `bars` are stacked up and down from zero,
// `lines` join their points, and `steps` are levels to hold the bars against. A line or a step may
// be `dashed`, and may begin with values that are null.
function timeline(id, { bars = [], lines = [], steps = [], periods = data.periods, height = 190 }) {
  const count = periods.length;
  const ends = [Math.max, Math.min].flatMap((side) => periods.map((_, t) => sum(bars.map((bar) => side(bar.values[t], 0)))));
  const values = [...(bars.length ? [0, ...ends] : []), ...[...lines, ...steps].flatMap((one) => one.values).filter(Number.isFinite)];
  const strokes = [...lines, ...steps].map((one) => ({ ...one, shape: one.dashed ? "dashed" : "line" }));
  const { svg, x, y, below, room } = chart(id, height, values, [...bars, ...strokes].filter(({ name }) => name));

  const longest = Math.min(most(periods.map((label) => label.length)), 12);
  const every = Math.ceil((count * (longest * 7 + 8)) / room);
  periods.forEach((label, t) => t % every || below((t + 0.5) / count, label.slice(0, 12)));

  const tell = (node, name, t, value) => add(node, "title", {}, `${periods[t]}${name ? `, ${name}` : ""}: ${amount(value)}`);
  const width = Math.min((0.76 * room) / count, 70);
  const [up, down] = [periods.map(() => 0), periods.map(() => 0)];
  for (const { name, colour, values } of bars) {
    values.forEach((value, t) => {
      const levels = value < 0 ? down : up;
      const [from, to] = [y(levels[t]), y((levels[t] += value))];
      if (value) tell(add(svg, "rect", { x: x((t + 0.5) / count) - width / 2, width, y: Math.min(from, to), height: Math.abs(from - to), fill: colour }), name, t, value);
    });
  }
  const known = ({ values }) => [...values.entries()].filter(([, value]) => value !== null);
  for (const line of lines) {
    const centre = (t) => x((t + 0.5) / count);
    stroke(svg, known(line).map(([t, value]) => [centre(t), y(value)]), line);
    for (const [t, value] of line.dashed ? [] : known(line)) tell(add(svg, "circle", { cx: centre(t), cy: y(value), r: count > 30 ? 1.5 : 2.5, fill: line.colour }), line.name, t, value);
  }
  for (const step of steps) stroke(svg, known(step).flatMap(([t, value]) => [[x(t / count), y(value)], [x((t + 1) / count), y(value)]]), step);
}
