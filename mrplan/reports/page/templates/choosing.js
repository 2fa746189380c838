// Which plan is shown. Anything with `data-plan` chooses one; its view comes with it.

let chosen = data.views[opening].plans[0];
let drawnView = null;

function showView(number) {
  const view = data.views[number];
  for (const part of document.querySelectorAll("[data-view]")) part.hidden = Number(part.dataset.view) !== number;
  for (const button of document.querySelectorAll("[data-opens]")) button.setAttribute("aria-pressed", Number(button.dataset.opens) === number);
  const menu = emptied("chooser");
  for (const position of view.plans) add(menu, "option", { value: position }, (view.label ? `${view.label}: ` : "") + data.plans[position].title);
  drawFront(view);
  if (view.costCurve) drawCostCurve(view.costCurve);
  drawnView = number;
}

function show(position = chosen) {
  chosen = position;
  const plan = data.plans[position];
  if (plan.view !== drawnView) showView(plan.view);
  byId("chooser").value = position;
  drawPlan(plan);
  for (const node of document.querySelectorAll("[data-plan]")) node.classList.toggle("chosen", Number(node.dataset.plan) === position);
}

// Another value's plan of the same name, or else its first.
function counterpartIn(view) {
  return view.plans.find((position) => data.plans[position].title === data.plans[chosen].title) ?? view.plans[0];
}

document.addEventListener("click", ({ target }) => {
  const node = target.closest("[data-plan], [data-opens], [data-family], [data-resource]");
  if (!node) return;
  const { plan, opens, family, resource } = node.dataset;
  if (family) byId("family").selectedIndex = node.classList.contains("chosen") ? 0 : Number(family) + 1;
  if (resource) chosenResource = Number(resource);
  show(plan ? Number(plan) : opens ? counterpartIn(data.views[opens]) : chosen);
  if (node.closest(".points")) byId("plan").scrollIntoView();
});

document.addEventListener("keydown", (event) => {
  const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (!step || event.altKey || event.target.tagName === "SELECT") return; // in a menu the arrows are its own
  const rising = data.views[drawnView].plans.toReversed().sort((a, b) => data.plans[a].emissions - data.plans[b].emissions);
  show(rising[rising.indexOf(chosen) + step] ?? chosen);
});

let drawnWidth = innerWidth;
addEventListener("resize", () => {
  if (innerWidth === drawnWidth) return; // a phone's height changes as it scrolls
  [drawnWidth, drawnView] = [innerWidth, null];
  show();
});

byId("chooser").addEventListener("change", ({ target }) => show(Number(target.value)));
byId("family").addEventListener("change", () => show());
for (const id of ["periods-box", "cash-box", "settlements-box"]) byId(id).addEventListener("toggle", () => show());
for (const name of ["All families together", ...data.views[0].families.map((family) => family.name)]) add(byId("family"), "option", {}, name);
byId("family").hidden = data.views[0].families.length === 1;
show();
