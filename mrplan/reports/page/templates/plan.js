// One plan as a whole, beside its baseline.

// The plan that another is measured from; null if there is none.
const baselineOf = (plan) => (data.plans[plan.baseline] === plan ? null : data.plans[plan.baseline]);
const lowered = (title) => title[0].toLowerCase() + title.slice(1);
// The label of a sum of money over the horizon, which says so if that is a present value.
const discounted = (label, view) => (view.discounting ? `${label}, present value` : label);

// These stay in view while the plan is scrolled through.
function drawFacts(plan) {
  const unserved = amount(plan.unserved, "units") + (plan.unserved ? ` (${percent(plan.unserved / plan.demand)})` : "");
  const worst = plan.worstServed ? `${percent(plan.worstServed[1])} for ${plan.worstServed[0]}` : "";
  const box = emptied("facts");
  add(add(box, "div", {}, discounted("Profit", data.views[plan.view])), "b", {}, amount(plan.profit, data.money));
  add(add(box, "div", {}, "Emissions"), "b", {}, amount(plan.emissions, data.carbon));
  const service = add(box, "div", {}, "Unserved demand");
  add(service, "b", { class: plan.unserved ? "warn" : "" }, unserved);
  service.append(worst);
  emptied("plan-title", plan.title);
  emptied("plan-proof", plan.proof);
  const list = emptied("broken");
  for (const line of plan.broken) add(list, "li", {}, line.startsWith("…") ? line : `Infeasible: ${line}`);
}

function drawDifferences(plan, before) {
  const list = emptied("differences");
  const box = emptied("sources");
  list.parentElement.hidden = !before;
  if (!before) return;
  emptied("differences-title", `What changes from ${lowered(before.title)}`);
  for (const sentence of plan.differences) add(list, "li", {}, sentence);
  add(box, "h4", {}, titled("Where the cut comes from", data.carbon));
  const table = add(box, "table", { class: "parts" });
  plan.parts.forEach(([words, source, text]) => {
    const row = add(table, "tr");
    const cell = add(row, "td", { class: "text" });
    add(cell, "i", { class: `key source-${source}` });
    cell.append(words);
    add(row, "td", {}, text);
  });
  const total = add(table, "tr", { class: "total" });
  add(total, "td", { class: "text" }, "Cut");
  add(total, "td", {}, plan.cut);
}

// A row is [label, unit, value, change]. Its figures have the same decimals.
function drawBeside(id, plan, before, rows) {
  const writers = rows.map(([, , value, change]) => writer([value, value - change]));
  const column = (name, text) => ({ name, right: true, values: rows.map((row, r) => text(row[2], row[3], writers[r])) });
  return drawTable(id, [
    { name: "", values: rows.map(([label, unit]) => titled(label, unit)) },
    ...(before ? [column(before.title, (value, change, write) => write(value - change))] : []),
    column("This plan", (value, _, write) => write(value)),
    ...(before ? [column("Change", (_, change, write) => signed(change, write))] : []),
  ]);
}

function drawProjects(plan) {
  byId("projects").closest(".scroll").parentElement.hidden = !plan.projects.length;
  const view = data.views[plan.view];
  const column = (name, figure) => ({ name, values: plan.projects.map((project) => project[figure]) });
  drawTable("projects", [
    column("Project", "name"),
    ...(data.hasStarts ? [{ name: data.hasLabels ? "Start" : "Start (period)", right: true, values: plan.projects.map(({ start }) => data.periods[start - 1]) }] : []),
    column(titled("Whole cost", data.money), "cost"),
    column(titled(discounted("Charged to this horizon", view), data.money), "charge"),
    column(titled("Emissions saved", data.carbon), "carbon"),
    column(titled(discounted("Running cost saved", view), data.money), "money"),
  ]);
  emptied("projects-note", plan.projects.some(({ carbon }) => carbon < 0) ? "A project whose saving in emissions is below zero emits that much more." : "");
  const taken = new Set(plan.projects.map(({ name }) => name));
  for (const row of document.querySelectorAll("[data-project]")) row.classList.toggle("taken", taken.has(row.dataset.project));
}

// A waterfall from revenue down to profit.
function drawBreakdown(plan, before) {
  const names = [...new Set([plan, before ?? plan].flatMap((one) => Object.keys(one.costs)))];
  const flowsOf = (one) => [one.revenue, ...names.map((name) => -(one.costs[name] ?? 0)), one.profit];
  const [flows, earlier] = [flowsOf(plan), before && flowsOf(before)];
  let level = 0;
  const ends = flows.map((flow, r) => (r === flows.length - 1 ? [0, flow] : [level, (level += flow)]));
  const low = least(ends.flat());
  const span = most(ends.flat()) - low || 1;
  const write = writer(flows);
  const { discounting } = data.views[plan.view];
  emptied("breakdown-title", titled(`From revenue to profit${discounting ? `, each ${discounting}` : ""}`, data.money));
  const box = emptied("breakdown");
  ["Revenue", ...names, "Profit"].forEach((name, r) => {
    add(box, name === "Profit" ? "b" : "div", {}, name);
    add(box, "span", {}, write(flows[r]));
    add(box, "span", { class: "change" }, before ? signed(flows[r] - earlier[r], write) : "");
    const place = `margin-left:${(100 * (least(ends[r]) - low)) / span}%;width:${(100 * Math.abs(flows[r])) / span}%`;
    add(box, "i", { style: `${place};background:${flows[r] < 0 ? COLOURS.grey : COLOURS.green}` });
  });
}

function drawPlan(plan) {
  const before = baselineOf(plan);
  drawFacts(plan);
  drawDifferences(plan, before);
  drawBeside("totals", plan, before, plan.totals)[3].classList.toggle("warn", plan.unserved > 0);
  drawYears(plan, before);
  drawProjects(plan);
  drawFamilies(plan, before);
  drawPeriods(plan, before);
  if (data.resources.length) drawResources(plan, before);
  drawAccount(plan, before);
  drawBreakdown(plan, before);
}
