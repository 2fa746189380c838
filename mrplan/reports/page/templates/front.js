// Every plan as a point. In a sweep all the fronts are drawn, and the chosen one stands out.

const SHADES = ["#0b6e4f", "#0072b2", "#cc79a7", "#e69f00", "#56b4e9", "#6a3d9a", "#999933", "#1d2522"];
const shadeOf = (view) => SHADES[data.views.indexOf(view) % SHADES.length];
const plansAt = (positions) => positions.map((position) => data.plans[position]);

// A ring marks a plan that leaves demand unserved. The user's own plans are squares.
function addPoint({ svg, x, y }, position, value, isShown) {
  const plan = data.plans[position];
  const view = data.views[plan.view];
  const [cx, cy] = [x(plan.emissions), y(value)];
  const r = view.points.length > 60 ? 2.5 : view.better.includes(position) ? 6 : 4.5;
  const isOwn = view.own.includes(position);
  const colour = isOwn ? COLOURS.ink : view.better.includes(position) ? COLOURS.new : shadeOf(view);
  const kinds = ["point", plan.unserved ? "unserved" : "", plan.broken.length ? "infeasible" : "", isShown ? "" : "faint"];
  const point = add(svg, "g", { class: kinds.join(" "), "data-plan": position, style: `--key:${colour}` });
  add(point, "circle", { class: "halo", cx, cy, r: r + 5 });
  add(point, isOwn ? "rect" : "circle", isOwn ? { x: cx - 5, y: cy - 5, width: 10, height: 10 } : { cx, cy, r });
  const name = view.label ? `${view.label}: ${plan.title}` : plan.title;
  add(point, "title", {}, `${name}\nProfit ${amount(plan.profit, data.money)}\nEmissions ${amount(plan.emissions, data.carbon)}\nUnserved ${amount(plan.unserved, "units")}`);
}

// Corners, each [emissions, profit], around where the best possible profit lies.
function bandOf(view) {
  const found = plansAt([...view.points, ...(view.own.length ? [] : view.answer)]).map((plan) => [plan.emissions, plan.profit]).sort((a, b) => a[0] - b[0]);
  if (found.length < 2) return [];
  const [first, last] = [found[0][0], found.at(-1)[0]];
  const above = view.envelope.filter(([emissions]) => emissions >= first && emissions < last);
  if (!above.length) return [];
  above.push([last, (view.envelope.find(([emissions]) => emissions >= last) ?? view.envelope.at(-1))[1]]);
  const stairs = found.flatMap((corner, k) => (k ? [[corner[0], found[k - 1][1]], corner] : [corner]));
  return [found[0], ...above, ...stairs.reverse()];
}

function keysOf(shown) {
  const isSweep = data.views.length > 1;
  const keys = isSweep ? data.views.map((view) => ({ name: view.label, colour: shadeOf(view), shape: "dot" })) : [];
  if (shown.own.length) keys.push({ name: shown.own.length > 1 ? "your plans" : lowered(data.plans[shown.own[0]].title), colour: COLOURS.ink });
  if (shown.better.length) keys.push({ name: "better plans", colour: COLOURS.new, shape: "dot" });
  if (!isSweep && shown.points.length) keys.push({ name: "best plans", colour: COLOURS.green, shape: "dot" });
  if (data.plans.some((plan) => plan.unserved)) keys.push({ name: "leaves demand unserved", colour: isSweep ? COLOURS.grey : COLOURS.green, shape: "ring" });
  return keys;
}

// Under the front, where there is room. A label that would touch the last one is left out.
function labelCuts(svg, plans, at) {
  let last = [Infinity, Infinity];
  for (const plan of plans.filter(({ heading }) => heading.includes("%"))) {
    const [x, y] = at(plan);
    if (Math.abs(x - last[0]) < 44 && Math.abs(y - last[1]) < 13) continue;
    add(svg, "text", { class: "label", x: x + 4, y: y + 19 }, `−${plan.heading.split(" ")[0]}`);
    last = [x, y];
  }
}

function drawFront(shown) {
  byId("charts").hidden = data.plans.length < 2;
  const band = bandOf(shown);
  const xs = data.plans.map((plan) => plan.emissions);
  const ys = [...data.plans.map((plan) => plan.profit), ...(data.views.length > 1 ? [] : band.map((corner) => corner[1]))];
  const sloped = shown.points.filter((position) => data.plans[position].marginal !== null);
  byId("marginal").parentElement.hidden = !sloped.length || shown.points.length < 3 || shown.own.length > 0;

  const plot = scatter("front", xs, ys, keysOf(shown), titled("Emissions", data.carbon), titled(discounted("Profit", shown), data.money));
  const at = (plan) => [plot.x(plan.emissions), plot.y(plan.profit)];
  if (band.length) add(plot.svg, "polygon", { points: band.map(([e, p]) => [plot.x(e), plot.y(p)]).join(" "), fill: shadeOf(shown), opacity: 0.14 });
  for (const plan of plansAt(shown.own.length ? [...shown.better, ...shown.answer] : [])) {
    add(plot.svg, "polyline", { class: "link", points: [at(baselineOf(plan)), at(plan)].join(" ") });
  }
  for (const view of data.views.filter((other) => other !== shown)) {
    add(plot.svg, "polyline", { class: "trace", stroke: shadeOf(view), points: plansAt(view.points).map(at).join(" ") });
    for (const position of view.points) addPoint(plot, position, data.plans[position].profit, false);
  }
  for (const position of shown.plans.toReversed()) addPoint(plot, position, data.plans[position].profit, true);
  labelCuts(plot.svg, plansAt(shown.own.length ? [] : shown.answer), at);
  emptied("front-note", `Click a point, or use the arrow keys, to choose a plan.${band.length ? " The best possible profit lies within the shaded band." : ""}`);

  if (byId("marginal").parentElement.hidden) return;
  const slopes = plansAt(sloped).map((plan) => plan.marginal);
  const marginal = scatter("marginal", xs, [0, ...slopes], [], titled("Emissions", data.carbon), `Cost (${data.perCarbon})`);
  sloped.forEach((position, k) => addPoint(marginal, position, slopes[k], true));
}
