"use strict";
const byId = (id) => document.getElementById(id);

function showCell(button) {
  document.querySelector(".matrix .chosen")?.classList.remove("chosen");
  button.classList.add("chosen");
  const panel = byId("panel");
  panel.replaceChildren(byId("cell-" + button.dataset.cell).content.cloneNode(true));
  for (const tie of panel.querySelectorAll("[data-check]")) {
    tie.append(byId(tie.dataset.check).lastElementChild.cloneNode(true));
  }
  for (const holder of panel.querySelectorAll("[data-conditions]")) {
    for (const label of holder.dataset.conditions.split(" ")) {
      holder.append(byId("condition-" + label).content.cloneNode(true));
    }
  }
  const gravest = ["bad", "open", "warn", "note", "good"]
    .map((tone) => panel.querySelector(`summary .${tone}`))
    .find(Boolean);
  if (gravest) gravest.closest("details").open = true;
  panel.scrollTop = 0;
}

// A link may point into a closed section, or name a cell: #cell-OS-FS.
function reveal() {
  const id = location.hash.slice(1);
  const button = [...document.querySelectorAll("[data-cell]")].find((b) => "cell-" + b.dataset.cell === id);
  if (button) {
    showCell(button);
    byId("table").scrollIntoView();
    return;
  }
  for (let node = byId(id); node; node = node.parentElement) {
    if (node.tagName === "DETAILS") node.open = true;
  }
  byId(id)?.scrollIntoView();
}

document.querySelectorAll("[data-cell]").forEach((button) => button.addEventListener("click", () => showCell(button)));
addEventListener("hashchange", reveal);
addEventListener("beforeprint", () => document.querySelectorAll("details.printed").forEach((d) => (d.open = true)));
reveal();
