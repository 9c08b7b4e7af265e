// The page is whole without this script, which only adds the filters and the figures of a run.
const filters = document.querySelector(".filters");
const chosen = { line: document.getElementById("line"), item: document.getElementById("item") };
const tip = document.getElementById("tip");

function isWanted(element) {
  return Object.entries(chosen).every(
    ([key, menu]) => !menu.value || !(key in element.dataset) || element.dataset[key] === menu.value
  );
}

function filter() {
  for (const element of document.querySelectorAll("[data-line], [data-item]")) {
    element.hidden = !isWanted(element);
  }
  for (const page of chosen.item.value ? document.querySelectorAll("section.line") : []) {
    page.hidden ||= !page.querySelector("[data-item]:not([hidden])");
  }
}

function showFigures(event) {
  const text = event.target.dataset?.tip;
  tip.hidden = !text;
  if (!text) return;
  tip.textContent = text;
  tip.style.left = `${Math.max(0, Math.min(event.clientX + 12, innerWidth - tip.offsetWidth - 20))}px`;
  tip.style.top = `${Math.max(0, Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 8))}px`;
}

filters.hidden = false;
filters.addEventListener("change", filter);
document.addEventListener("pointermove", showFigures);
document.addEventListener("pointerdown", showFigures);
filter();
