// A plan by family and by period. A family is known by its position, and so is a product.

const PRODUCTS = [
  { name: "new", colour: COLOURS.new },
  { name: "remanufactured", colour: COLOURS.reman },
];
const MANY_FAMILIES = 8;
const familiesOf = (plan) => data.views[plan.view].families;
const everyFamily = (plan) => familiesOf(plan).map((_, family) => family);
// The site's own emissions by period, if it has any.
const siteOf = (plan) => data.rows[plan.series.site];

// A series summed over some families; and over both products, unless it has none or one is given.
function total(plan, name, families, product) {
  const positions = families.flatMap((family) => (product === undefined ? plan.series[name][family] : plan.series[name][family][product]));
  const rows = positions.map((position) => data.rows[position]);
  return data.periods.map((_, t) => sum(rows.map((row) => row[t])));
}

// The products that one of the families makes, or for any other series, sells.
function productsIn(plan, name, families) {
  const has = (product) => families.some((family) => familiesOf(plan)[family][name === "production" ? "makes" : "sells"][product]);
  return [0, 1].filter(has);
}

// A pool's units are kept and sold as one, so their stock and sales cannot be told apart by product.
const hasPool = (plan, families) => families.some((family) => familiesOf(plan)[family].pools);

// The share of a product's demand that goes unserved, in words; nothing if it has no demand.
function unservedShare(plan, family, product) {
  const [lost, sold] = ["unserved", "sales"].map((name) => sum(total(plan, name, [family], product)));
  return lost + sold > 0 ? percent(lost / (lost + sold)) : "";
}

// The price that a product's units sell at on average; null if none is sold.
function meanPrice(plan, family, product) {
  const [prices, sold] = ["price", "sales"].map((name) => total(plan, name, [family], product));
  return sum(sold) ? sum(sold.map((units, t) => units * prices[t])) / sum(sold) : null;
}

// Of many families, those whose emissions change most come first.
function drawFamilies(plan, before) {
  const families = familiesOf(plan);
  const isOne = families.length === 1;
  const over = (name, product) => (one, family) => sum(total(one, name, [family], product));
  const moved = everyFamily(plan).map((family) => Math.abs(over("emitted")(plan, family) - (before ? over("emitted")(before, family) : 0)));
  const isSorted = families.length > MANY_FAMILIES;
  const order = everyFamily(plan).sort((a, b) => (isSorted ? moved[b] - moved[a] : 0));

  const column = (name, figure, more = {}) => {
    const [values, earlier] = [plan, before].map((one) => one && order.map((family) => figure(one, family)));
    const changes = earlier?.some((value, r) => Math.abs(value - values[r]) > 1e-5 * Math.abs(value) + 1e-9);
    return { name, values, before: changes ? earlier.map((value, r) => (value === null || values[r] === null ? NaN : value)) : null, ...more };
  };
  const sharesUnserved = (family) => {
    const products = productsIn(plan, "sales", [family]);
    if (products.length === 1) return unservedShare(plan, family, products[0]);
    return products.map((j) => `${PRODUCTS[j].name} ${unservedShare(plan, family, j) || "–"}`).join(", ");
  };
  const totals = [
    { name: "Family", values: order.map((family) => families[family].name) },
    column(titled("Emissions", data.carbon), over("emitted")),
    column("Unserved (units)", over("unserved"), { warn: true, before: null }),
    ...(plan.unserved ? [{ name: "Share unserved", right: true, values: order.map(sharesUnserved) }] : []),
    column("Sold (units)", over("sales")),
    ...productsIn(plan, "production", order).map((j) => column(j ? "Remanufactured (units)" : "Made new (units)", over("production", j))),
  ];
  const columns = isOne ? [] : totals; // one family's are the plan's own
  for (const j of families.some((family) => family.setsPrices) ? [0, 1] : []) {
    columns.push(column(titled(`Mean price, ${PRODUCTS[j].name}`, data.money), (one, family) => meanPrice(one, family, j)));
  }
  if (plan.invested) {
    columns.push(column(titled("Investment", data.money), (one, family) => sum(one.invested[family])));
    const cleaner = (family) => (families[family].invests ? plan.abated[family].map(percent).join(" / ") : "");
    columns.push({ name: "Emissions removed, new / remanufactured", right: true, values: order.map(cleaner) });
  }
  emptied("families-title", isOne ? "Prices and investment" : "Each family, over the horizon").parentElement.hidden = !columns.length;
  if (!columns.length) return;
  drawTable("families", columns).forEach((row, r) => {
    if (!isOne) row.dataset.family = order[r];
    row.classList.toggle("chosen", byId("family").selectedIndex === order[r] + 1);
  });
  const sorting = isSorted ? ` Those whose emissions ${before ? "change most" : "are greatest"} come first.` : "";
  const site = siteOf(plan) ? ` The site itself emits ${amount(sum(siteOf(plan)), data.carbon)} more, which belongs to no family.` : "";
  emptied("families-note", isOne ? "" : `Click a family to see its periods.${sorting}${site}`);
}

function drawPeriods(plan, before) {
  const position = byId("family").selectedIndex;
  const families = position > 0 ? [position - 1] : everyFamily(plan);
  const byProduct = (name, one = plan) => productsIn(plan, name, families).map((j) => ({ ...PRODUCTS[j], values: total(one, name, families, j) }));
  const isPooled = hasPool(plan, families);
  const kept = (name, words) => (isPooled ? [{ name: words, colour: COLOURS.grey, values: total(plan, name, families) }] : byProduct(name));
  const earlier = (name, words = "") => (before ? [{ name: `${words}${lowered(before.title)}`, colour: COLOURS.ink, dashed: true, values: total(before, name, families) }] : []);
  const unserved = { name: "unserved", colour: COLOURS.warn, values: total(plan, "unserved", families) };
  const hasPrices = families.length === 1 && familiesOf(plan)[families[0]].setsPrices;

  byId("price").parentElement.hidden = !hasPrices;
  timeline("production", { bars: byProduct("production"), steps: earlier("production") });
  timeline("sales", { bars: [...kept("sales", "sold"), unserved], steps: earlier("sales", "sold by ") });
  timeline("stock", { bars: kept("stock", "in stock"), steps: earlier("stock") });
  if (hasPrices) {
    const old = before ? byProduct("price", before).map((line, j) => ({ ...line, dashed: true, name: j ? "" : lowered(before.title) })) : [];
    emptied("price-title", titled("Prices", data.money));
    timeline("price", { lines: [...byProduct("price"), ...old] });
  }

  if (!byId("periods-box").open) return;
  const columns = (name, words, unit) => byProduct(name).map((one) => ({ name: titled(`${words}, ${one.name}`, unit), values: one.values }));
  const keptColumns = (name, words) => (isPooled ? [{ name: `${words} (units)`, values: total(plan, name, families) }] : columns(name, words, "units"));
  const takesReturns = productsIn(plan, "production", families).includes(1);
  drawTable("periods", [
    { name: "Period", values: data.periods },
    ...columns("production", "Made", "units"),
    ...(hasPrices ? columns("price", "Price", data.money) : []),
    ...keptColumns("sales", "Sold"),
    ...keptColumns("unserved", "Unserved").map((one) => ({ ...one, warn: true })),
    ...keptColumns("stock", "Stock"),
    ...(takesReturns ? [{ name: "Returns collected (units)", values: total(plan, "returns", families) }] : []),
    { name: titled("Emissions", data.carbon), values: total(plan, "emitted", families) },
    ...(siteOf(plan) && position <= 0 ? [{ name: titled("The site's, besides", data.carbon), values: siteOf(plan) }] : []),
  ]);
}
