"use strict";
const buttons = [...document.querySelectorAll("input[name=repair]")];
const key = document.getElementById("key");

function show() {
  const chosen = buttons.find((button) => button.checked);
  const has = (list, node) => !!chosen && chosen.dataset[list].split(" ").includes(node);
  for (const section of document.querySelectorAll("section")) {
    section.hidden = section.id !== `repair-${chosen?.value}`;
  }
  document.getElementById("hint").hidden = !!chosen;
  document.getElementById("clear").hidden = !chosen;
  document.body.classList.toggle("lit", !!chosen);
  for (const { classList, dataset } of document.querySelectorAll(".node:has(rect)")) {
    classList.toggle("kept", !!chosen && !has("removed", dataset.node));
    for (const list of ["removed", "out", "in", "stuck"]) classList.toggle(list, has(list, dataset.node));
  }
  for (const edge of document.querySelectorAll(".edge:has(polygon)")) {
    const [from, to] = edge.dataset.ends.split(" ");
    edge.classList.toggle("evidence", has("in", from) && has("out", to));
  }
  if (key) key.textContent = chosen ? describe(chosen) : "";
}

function describe({ value, dataset }) {
  const swap = " The swap takes out those ringed in solid orange, for those in dashed purple.";
  const stuck = " The winnow gets stuck at those ringed in dashed purple.";
  const evidence = dataset.in ? swap : dataset.stuck ? stuck : "";
  return `Repair ${value} keeps the dark facts and removes those struck through.${evidence}`;
}

for (const button of buttons) {
  button.addEventListener("change", show);
  button.closest("tr").addEventListener("click", () => {
    button.checked = true;
    button.focus({ preventScroll: true });
    show();
  });
}
document.getElementById("clear").addEventListener("click", () => {
  for (const button of buttons) button.checked = false;
  show();
});
show();
