// What a plan's families share: resources, and the carbon account.

let chosenResource = null; // until one is clicked, the fullest

function useOf(plan, resource) {
  const [load, capacity, worth] = ["load", "capacity", "worth"].map((name) => data.rows[plan.series[name]?.[resource]]);
  const isFull = load.map((hours, t) => hours > 0 && hours >= capacity[t] * (1 - 1e-5));
  const overtime = load.map((hours, t) => Math.max(hours - capacity[t], 0));
  return { load, capacity, isFull, overtime, worth: worth?.includes(null) ? undefined : worth };
}

function worthInWords({ worth }) {
  if (!worth) return "not worked out";
  const best = most(worth);
  const count = worth.filter((value) => value > best * (1 - 1e-4)).length;
  return best ? `${amount(best)} in ${data.hasLabels ? "" : "period "}${data.periods[worth.indexOf(best)]}${count > 1 ? ` and ${count - 1} more` : ""}` : "nothing";
}

function drawResources(plan, before) {
  const uses = data.resources.map((_, resource) => useOf(plan, resource));
  const shares = uses.map(({ load, capacity }) => sum(load) / sum(capacity));
  const resource = chosenResource ?? Math.max(shares.indexOf(most(shares)), 0);
  const earlier = before && data.resources.map((_, other) => useOf(before, other));
  const rows = drawTable("resources", [
    { name: "Resource", values: data.resources },
    { name: "Load (hours)", values: uses.map(({ load }) => sum(load)), before: earlier?.map(({ load }) => sum(load)) },
    { name: "Capacity (hours)", values: uses.map(({ capacity }) => sum(capacity)) },
    { name: "Used", right: true, values: shares.map(percent) },
    { name: "Full in (periods)", values: uses.map(({ isFull }) => sum(isFull)) },
    { name: "Overtime (hours)", values: uses.map(({ overtime, capacity }) => (sum(overtime) > 1e-5 * most(capacity) ? sum(overtime) : 0)) },
    ...(plan.series.worth ? [{ name: titled("One more hour is worth up to", data.money), right: true, values: uses.map(worthInWords) }] : []),
  ]);
  rows.forEach((row, r) => {
    if (rows.length > 1) row.dataset.resource = r;
    row.classList.toggle("chosen", rows.length > 1 && r === resource);
  });

  const { load, capacity, worth } = uses[resource];
  const hasWorth = Boolean(worth?.some(Boolean));
  byId("worth").parentElement.hidden = !hasWorth;
  emptied("load-title", `Load on ${data.resources[resource]} (hours)`);
  const old = before ? [{ name: lowered(before.title), colour: COLOURS.ink, dashed: true, values: earlier[resource].load }] : [];
  timeline("load", { bars: [{ name: "load", colour: COLOURS.grey, values: load }], steps: [{ name: "capacity", colour: COLOURS.warn, values: capacity }, ...old] });
  emptied("worth-title", titled(`What one more hour of ${data.resources[resource]} is worth`, data.money));
  if (hasWorth) timeline("worth", { bars: [{ name: "", colour: COLOURS.green, values: worth }] });
  const meaning = "An hour's worth is the profit that it would add within this plan's emission limit, with the same projects and setups. It holds for a small change.";
  const inItsOwnMoney = data.views[plan.view].discounting ? " It is in that period's own money, not discounted." : "";
  emptied("worth-note", plan.series.worth ? meaning + inItsOwnMoney : "An hour's worth is worked out only for the plans of a front.");
}

function accountOf(plan) {
  const [cap, granted, settled] = ["cap", "granted", "settled"].map((name) => data.rows[plan.series[name]]);
  const [bought, sold] = [1, -1].map((sign) => settled.map((net) => Math.max(sign * net, 0)));
  const [ofFamilies, site] = [total(plan, "emitted", everyFamily(plan)), siteOf(plan)];
  return { emitted: ofFamilies.map((emitted, t) => emitted + (site?.[t] ?? 0)), ofFamilies, site, cap, granted, bought, sold };
}

function drawAccount(plan, before) {
  const [account, earlier] = [plan, before ?? plan].map(accountOf);
  const lines = { emitted: "Emitted", site: "Of that, by the site", cap: "Free under the cap", granted: "Free for units made", bought: "Permits bought", sold: "Permits sold" };
  if (!account.granted.some(Boolean) && !earlier.granted.some(Boolean)) delete lines.granted;
  if (!account.site) delete lines.site;
  const row = (label, unit, value, old) => [label, unit, value, value - old];
  const rows = Object.entries(lines).map(([name, label]) => row(label, data.carbon, sum(account[name]), sum(earlier[name])));
  drawBeside("account", plan, before, [...rows, row(discounted("Net cost of permits", data.views[plan.view]), data.money, plan.carbonCost, (before ?? plan).carbonCost)]);

  const free = account.cap.map((cap, t) => cap + account.granted[t]);
  const steps = free.some(Boolean) ? [{ name: "free permits", colour: COLOURS.warn, values: free }] : [];
  if (before) steps.push({ name: lowered(before.title), colour: COLOURS.ink, dashed: true, values: earlier.emitted });
  emptied("emitted-title", titled("Emissions by period", data.carbon));
  const site = account.site ? [{ name: "the site", colour: COLOURS.pale, values: account.site }] : [];
  timeline("emitted", { bars: [...site, { name: account.site ? "production" : "emitted", colour: COLOURS.grey, values: account.ofFamilies }], steps });

  if (!byId("settlements-box").open) return;
  const settles = new Set(data.views[plan.view].settlements);
  const whenSettled = (name) => account[name].map((value, t) => (settles.has(t) || !["bought", "sold"].includes(name) ? value : null));
  const columns = Object.entries(lines).map(([name, label]) => ({ name: titled(label, data.carbon), values: whenSettled(name) }));
  drawTable("settlements", [{ name: "Period", values: data.periods }, ...columns]);
}
