// Connects the buttons, lists and pointer to the chart, and draws it for the first time.
"use strict";

function linkViolations() {
  const barsAtFault = schedule.violations.map(() => []);
  for (const [bar, faults] of Object.entries(bars.faults)) {
    for (const fault of faults) barsAtFault[fault].push(Number(bar));
  }
  document.querySelectorAll("#violations li").forEach((item, fault) => {
    const { job, message } = schedule.violations[fault];
    const chosen = barsAtFault[fault];
    if (!chosen.length && job === null) return;
    const show = () => {
      if (!chosen.length) return followByName(job, { move: true });
      byId("find").value = "";
      choose(undefined, chosen, message);
      return reveal(chosen, 2);
    };
    item.append(element("button", "Show", show));
  });
}

function linkLateJobs() {
  document.querySelectorAll("#late td:first-child").forEach((cell) => {
    const name = cell.textContent;
    const show = () => followByName(jobs.name.indexOf(name), { move: true });
    cell.replaceChildren(element("button", name, show));
  });
}

function offerParts() {
  const select = byId("part");
  parts.forEach((lines, part) => {
    const [first, last] = [lines[0], lines.at(-1)];
    const text =
      first?.factory === last?.factory
        ? `${first?.factory.title}, from machine ${lines[1]?.row.label}`
        : `${first.factory.title} to ${last.factory.title}`;
    select.add(new Option(text, part));
  });
  select.hidden = parts.length < 2;
  select.addEventListener("change", () => {
    view.part = Number(select.value);
    draw();
  });
}

// Plotly covers the chart during a press, so a click is a press that has not moved.
function listenToPointer() {
  let pressed;
  gantt.addEventListener("pointermove", showDetails);
  gantt.addEventListener("pointerleave", () => (byId("details").hidden = true));
  gantt.addEventListener("pointerdown", (event) => (pressed = event.button ? undefined : event));
  addEventListener("pointerup", (event) => {
    const moved = Math.hypot(event.clientX - pressed?.clientX, event.clientY - pressed?.clientY);
    pressed = undefined;
    if (moved < 4) clickOn(pointedAt(event).bar);
  });
  gantt.addEventListener("mousedown", ({ detail: clicks }) => {
    if (clicks !== 2) return;
    pressed = undefined;
    keepingPlace(showAll);
  });
  gantt.on("plotly_relayout", (change) => {
    if ("xaxis.range[0]" in change || "xaxis.range[1]" in change) {
      zoomTo(...gantt.layout.xaxis.range);
    }
  });
}

function clickOn(bar) {
  if (bar !== undefined) keepingPlace(() => followByName(bars.job[bar], { move: false }));
  else if (view.chosen.length) keepingPlace(clearAndLetGo);
}

// The route takes up room above the chart, which must not slip from under the pointer.
function keepingPlace(change) {
  const before = gantt.getBoundingClientRect().top;
  change();
  scrollBy(0, gantt.getBoundingClientRect().top - before);
}

function listenToTools() {
  const clicks = {
    earlier: () => zoomBy(1, -0.5),
    later: () => zoomBy(1, 0.5),
    "zoom-in": () => zoomBy(0.5, 0),
    "zoom-out": () => zoomBy(2, 0),
    critical: () => {
      clearAndLetGo();
      if (byId("critical").checked) reveal(bars.critical, 1);
    },
    reset: showAll,
  };
  for (const [id, action] of Object.entries(clicks)) byId(id).addEventListener("click", action);
  byId("find").addEventListener("input", () => find(false));
  byId("find").addEventListener("keydown", (event) => event.key === "Enter" && find(true));
  addEventListener("keydown", (event) => event.key === "Escape" && clearAndLetGo());
  addEventListener("scroll", () => (byId("details").hidden = true));
  new ResizeObserver(() => gantt.clientWidth !== gantt.layout.width && draw()).observe(gantt);
}

byId("key-critical").hidden = !critical.size;
byId("key-fault").hidden = !schedule.violations.length;
byId("key-now").hidden = schedule.now === null;
byId("key-makespan").hidden = schedule.makespan === null;
byId("key-late").hidden = !lateEnds.size;
byId("key-instant").hidden = !bars.left.some((_, bar) => isInstant(bar));
byId("utilisation")?.style.setProperty("--label", `${Math.min(labelWidth * 1.1 + 2, 220)}px`);
offerParts();
linkViolations();
linkLateJobs();
draw().then(() => {
  listenToPointer();
  listenToTools();
  document.body.dataset.ready = "true";
});
