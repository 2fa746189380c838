// A plan year by year: its emissions against any target's path, and its cash.

const seriesOf = (positions) => Object.fromEntries(Object.entries(positions).map(([name, position]) => [name, data.rows[position]]));
const netCash = ({ operating, invested, residual }) => operating.map((cash, k) => cash - invested[k] + residual[k]);
const exactly = new Intl.NumberFormat("en", { maximumSignificantDigits: 10 });

// A part year is starred.
const yearLabels = ({ labels, lastShare }) => labels.map((label, k) => (lastShare < 1 && k === labels.length - 1 ? `${label}*` : label));

// The base year, if there is one, stands before the others.
function drawYearEmissions(plan, others, years) {
  const { base, limits } = years;
  const after = (values, first = null) => (limits ? [first, ...values] : values);
  const emitted = (one) => after(seriesOf(one.byYear).emitted);
  const baseYear = limits ? [{ name: "base year", colour: COLOURS.pale, values: after(limits.map(() => 0), base) }] : [];
  emptied("year-emissions-title", titled("Emissions by year", data.carbon));
  timeline("year-emissions", {
    periods: after(yearLabels(years), "Base"),
    height: 260,
    bars: [...baseYear, { name: "this plan", colour: COLOURS.grey, values: emitted(plan) }],
    lines: others.map((other, k) => ({ name: lowered(other.title), colour: k ? COLOURS.new : COLOURS.ink, values: emitted(other) })),
    steps: limits ? [{ name: "the target's limit", colour: COLOURS.warn, values: after(limits) }] : [],
  });
}

function drawYearCash(cash, years) {
  const bars = [
    { name: "operating cash", colour: COLOURS.reman, values: cash.operating },
    { name: "invested", colour: COLOURS.new, values: cash.invested.map((money) => -money) },
    { name: "residual value at the end", colour: COLOURS.pale, values: cash.residual },
  ].filter(({ values }, k) => !k || values.some(Boolean));
  const lines = bars.length > 1 ? [{ name: "net cash", colour: COLOURS.ink, values: netCash(cash) }] : [];
  emptied("year-cash-title", titled("Cash by year, not discounted", data.money));
  timeline("year-cash", { periods: yearLabels(years), height: 260, bars, lines });
}

// A table of cash with a last row of totals, after any `first` columns. Discount factors belong to
// periods, so they are given only where a row is one.
function drawCashTable(id, heading, labels, cash, view, factors, first = []) {
  const withTotal = (name, values) => ({ name: titled(name, data.money), values: [...values, sum(values)] });
  const rows = drawTable(id, [
    { name: heading, values: [...labels, "Total"] },
    ...first,
    withTotal("Operating cash", cash.operating),
    withTotal("Invested", cash.invested),
    withTotal("Residual value", cash.residual),
    withTotal("Net cash", netCash(cash)),
    ...(view.discounting && factors ? [{ name: "Discount factor", right: true, values: [...factors.map(formats[8].format), ""] }] : []),
    ...(view.discounting ? [withTotal("Present value", cash.presentValue)] : []),
  ]);
  rows.at(-1).classList.add("total");
}

function emissionColumns(emitted, limits) {
  const column = (name, values, total = sum(values)) => ({ name: titled(name, data.carbon), values: [...values, total] });
  if (!limits) return [column("Emissions", emitted)];
  const over = limits.map((limit, k) => (limit !== null && emitted[k] > limit * (1 + 1e-5) ? emitted[k] - limit : 0));
  return [column("Emissions", emitted), column("Limit", limits, null), ...(over.some(Boolean) ? [{ ...column("Over the limit", over), warn: true }] : [])];
}

function discountingFormula({ years }, span) {
  return (
    `Present value = discount factor × (operating cash + residual value) − the previous ${span}'s factor × invested. The factor before the first ${span} is 1, ` +
    `and each is the one before divided by ${exactly.format(1 + years.ratePerPeriod)}.`
  );
}

function drawYears(plan, before) {
  const view = data.views[plan.view];
  const { years } = view;
  byId("years").hidden = !years;
  if (!years) return;
  const others = [...new Set([data.plans[view.points.at(-1)], before])].filter((other) => other && other !== plan);
  const byYear = seriesOf(plan.byYear);
  drawYearEmissions(plan, others, years);
  drawYearCash(byYear, years);
  drawCashTable("by-year", "Year", yearLabels(years), byYear, view, years.arePeriods && years.factors, emissionColumns(byYear.emitted, years.limits));

  const howDiscounted = years.arePeriods ? discountingFormula(view, "year") : "A year's present value is the sum of its periods', which are below.";
  const notes = [
    years.lastShare < 1 ? `* A part year: ${percent(years.lastShare)} of it is in the horizon${years.limits ? ", and it has that share of a year's limit" : ""}.` : "",
    "Operating cash is revenue less running costs and permits, at a period's end. Invested, at its start, is the whole cost of projects and investment, and the value of opening stock.",
    "Residual value is what closing stock and the rest of the projects' lives are worth at the end.",
    view.discounting ? `${howDiscounted} The total is the plan's profit: ${view.discounting}.` : "Nothing is discounted, so the total net cash is the plan's profit.",
  ];
  emptied("years-note", notes.join(" ").trim());

  byId("cash-box").hidden = years.arePeriods;
  if (!byId("cash-box").open) return;
  drawCashTable("cash", "Period", data.periods, seriesOf(plan.byPeriod), view, years.factors);
  emptied("cash-note", view.discounting ? discountingFormula(view, "period") : "");
}
