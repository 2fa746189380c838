// The marginal abatement cost curve: a bar for each project, cheapest first, and rivals apart.

const OUTLIER = 6; // times the usual height, beyond which a bar is cut short
const RIVALS_GAP = 28;
const [LANES, LANE_HEIGHT, MOST_NAMES] = [8, 15, 60];

// The height beyond which a value would flatten the other bars.
function outlyingFrom(bars) {
  const heights = bars.map(({ cost }) => Math.abs(cost)).sort((a, b) => a - b);
  const median = heights[Math.floor((heights.length - 1) / 2)];
  return OUTLIER * most([median, ...bars.map(({ price }) => price)]) || Infinity;
}

// Places names in lanes above the bars, and returns the number of lanes.
// A name is { length, at }, with its pointer `at` a position, and gains its left end `from` and its
// `lane`. One that `fits` its bar is centred. The others run to the right of their pointers, or to
// the left if the chart's edge or another such name is in the way. So no pointer crosses a name,
// unless that is pushed against the left edge.
function stagger(names, width) {
  const [centred, rightward, leftward] = [[], [], []];
  for (const name of names.toSorted((a, b) => b.at - a.at)) {
    const isBlocked = name.at + name.length > (leftward[0]?.at ?? width);
    name.from = Math.max(name.at - (name.fits ? name.length / 2 : isBlocked ? name.length - 3 : 3), 0);
    if (name.fits) centred.push(name);
    else if (isBlocked) leftward.unshift(name);
    else rightward.push(name);
  }
  const placed = [];
  for (const name of [...centred, ...rightward, ...leftward]) {
    const near = placed.filter(({ from, length }) => from < name.from + name.length + 6 && name.from < from + length + 6);
    name.lane = most([-1, ...near.map(({ lane }) => lane)]) + 1;
    placed.push(name);
  }
  return most([-1, ...names.map(({ lane }) => lane)]) + 1;
}

// Names all of a few bars; of more, as many as there is room for, the widest first. Returns how many,
// and the height that they take.
function nameBars({ svg, top }, bars) {
  const { width } = svg.viewBox.baseVal;
  const ruler = document.createElement("canvas").getContext("2d");
  ruler.font = `12px ${getComputedStyle(svg).fontFamily}`;
  const longest = Math.min(Math.floor(width / 15), 40);
  const names = [];
  for (const bar of bars.toSorted((a, b) => b.carbon - a.carbon).slice(0, MOST_NAMES)) {
    const letters = [...bar.name];
    const text = (letters.length > longest ? `${letters.slice(0, longest - 1).join("")}…` : bar.name) + (bar.isCut ? ` (${amount(bar.cost)})` : "");
    const length = ruler.measureText(text).width;
    names.push({ text, length, at: (bar.from + bar.to) / 2, fits: length + 6 < bar.to - bar.from, end: bar.top });
    const isCrowded = stagger(names, width) > LANES || names.some(({ from }) => !from);
    if (isCrowded && bars.length > LANES) names.pop();
  }
  const lanes = stagger(names, width);
  const lineOf = (lane) => top - 8 - LANE_HEIGHT * lane;
  for (const { at, lane, end } of names) add(svg, "line", { class: "pointer", x1: at, x2: at, y1: lineOf(lane) + 3, y2: end });
  for (const { text, from, lane } of names) add(svg, "text", { class: "name", x: from, y: lineOf(lane) }, text);
  return { count: names.length, height: LANE_HEIGHT * lanes };
}

function drawBar({ svg, y, top, bottom }, bar) {
  const [zero, end] = [y(0), bar.isCut ? (bar.cost > 0 ? top : bottom) : y(bar.cost)];
  const [width, height] = [Math.max(bar.to - bar.from - 1, 2), Math.max(Math.abs(end - zero), 2)];
  bar.top = Math.min(zero, end);
  const rect = add(svg, "rect", { x: bar.from, y: bar.top, width, height, fill: bar.taken ? COLOURS.green : COLOURS.pale });
  const choice = bar.taken ? "taken" : bar.insteadOf ? `not taken, a rival of ${bar.insteadOf}` : "not taken";
  add(rect, "title", {}, `${bar.name}, ${choice}: ${amount(bar.carbon, data.carbon)} at ${amount(bar.cost, data.perCarbon)}`);
  const cut = end + 14 * Math.sign(bar.cost);
  if (bar.isCut) add(svg, "line", { x1: bar.from - 1, x2: bar.from + width + 1, y1: cut + 3, y2: cut - 3, stroke: "#fff", "stroke-width": 4 });
}

function drawCostCurve({ bars: found, note }) {
  byId("cost-curve-box").hidden = false;
  const limit = outlyingFrom(found);
  const bars = found.map((bar) => ({ ...bar, isCut: Math.abs(bar.cost) > limit }));
  const [curve, rivals] = [bars.filter((bar) => !bar.insteadOf), bars.filter((bar) => bar.insteadOf)];
  const avoided = bars.filter((bar) => bar.avoided !== null && Math.abs(bar.avoided) <= limit && Math.abs(bar.avoided - bar.price) > 0.03 * bar.price);
  const heights = [0, ...bars.flatMap((bar) => (bar.isCut ? [bar.price] : [bar.price, bar.cost])), ...avoided.map((bar) => bar.avoided)];
  const beyond = bars.filter((bar) => bar.isCut).map((bar) => 1.3 * Math.sign(bar.cost) * most(heights.map(Math.abs)));
  const keys = [
    { name: "taken", colour: COLOURS.green, has: bars.some((bar) => bar.taken) },
    { name: "not taken", colour: COLOURS.pale, has: bars.some((bar) => !bar.taken) },
    { name: "carbon price", colour: COLOURS.warn, shape: "line", has: true },
    { name: "avoided cost", colour: COLOURS.ink, shape: "dashed", has: avoided.length },
  ];
  const plot = chart("cost-curve", 290, [...heights, ...beyond], keys.filter(({ has }) => has));
  const { svg, x, y, below, room, bottom } = plot;

  const gap = curve.length && rivals.length ? RIVALS_GAP : 0;
  const perCarbon = (room - gap) / sum(bars.map(({ carbon }) => carbon));
  let edge = x(0);
  for (const bar of [...curve, ...rivals]) {
    if (bar === rivals[0]) edge += gap;
    [bar.from, bar.to] = [edge, (edge += perCarbon * bar.carbon)];
  }
  for (const bar of bars.toSorted((a, b) => b.carbon - a.carbon)) drawBar(plot, bar); // thin ones on top
  add(svg, "line", { x1: x(0), x2: x(1), y1: y(0), y2: y(0), stroke: COLOURS.grey });
  const named = nameBars(plot, bars);
  const level = (some, figure) => some.flatMap((bar) => [[bar.from, y(bar[figure])], [bar.to, y(bar[figure])]]);
  for (const some of [curve, rivals]) stroke(svg, level(some, "price"), { colour: COLOURS.warn });
  for (const bar of avoided) stroke(svg, level([bar], "avoided"), { colour: COLOURS.ink, dashed: true });

  const saved = sum(curve.map(({ carbon }) => carbon));
  const { marks, texts } = ticks([0, saved], Math.min(Math.max(Math.floor((saved * perCarbon) / 50), 1), 8));
  marks.forEach((mark, k) => saved && mark <= saved * (1 + 1e-9) && below((mark * perCarbon) / room, texts[k]));
  below(0.5, titled("Carbon saved over the horizon", data.carbon), 2);
  if (rivals.length) {
    add(svg, "line", { class: "divider", x1: rivals[0].from - gap / 2, x2: rivals[0].from - gap / 2, y1: plot.top, y2: bottom });
    add(svg, "text", { x: Math.min(rivals[0].from + 8, x(1) - 12), y: bottom + 17 }, x(1) - rivals[0].from > 110 ? "rivals, not added" : "rivals");
  }
  const { width, height } = svg.viewBox.baseVal;
  svg.setAttribute("viewBox", `0 ${-named.height} ${width} ${height + named.height + 18}`);

  const notes = [
    note,
    bars.some((bar) => bar.isCut) ? "A broken bar is cut short; its net cost is in the table." : "",
    named.count < bars.length ? `There is room to name ${named.count} of the ${bars.length} bars. The table has all, cheapest first.` : "",
  ];
  emptied("cost-curve-note", notes.filter(Boolean).join(" "));
}
