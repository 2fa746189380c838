// The front, and the choice of a point on it.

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

function show(k) {
  chosen = k;
  emptied("plan-title").textContent = `Plan ${data.names[k]}${k === data.knee ? " (the knee)" : ""}`;
  drawPlan(k);
  for (const dot of document.querySelectorAll(".point")) dot.classList.toggle("chosen", Number(dot.dataset.point) === k);
  rows.forEach((row, other) => row.classList.toggle("chosen", other === k));
}

for (const menu of document.querySelectorAll("select")) menu.addEventListener("change", () => show(chosen));
rows.forEach((row, k) => {
  row.classList.add("choice");
  row.addEventListener("click", () => {
    show(k);
    document.getElementById("plan").scrollIntoView({ block: "nearest" });
  });
});
document.addEventListener("keydown", (event) => {
  if (event.target.tagName === "SELECT") return; // there the arrows choose from the menu
  const next = chosen + ({ ArrowLeft: -1, ArrowRight: 1 }[event.key] ?? NaN);
  if (next >= 0 && next < data.names.length) show(next);
});
drawFront();
show(chosen);
