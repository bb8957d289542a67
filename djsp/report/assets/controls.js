// Connects the buttons, lists and pointer to the chart, and draws it for the first time.
"use strict";

const BUTTON_OF_KEY = {
  "+": "zoom-in",
  "=": "zoom-in",
  "-": "zoom-out",
  "−": "zoom-out",
  ArrowLeft: "earlier",
  ArrowRight: "later",
};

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

function linkJobs() {
  document.querySelectorAll(".jobs td:first-child").forEach((cell) => {
    const name = cell.textContent;
    const show = () => followByName(jobs.name.indexOf(name), { move: true });
    cell.replaceChildren(element("button", name, show));
  });
}

function offerParts() {
  const select = byId("part");
  parts.forEach((lines, part) => {
    const [first, last] = [lines[0], lines.at(-1)];
    const row = lines.find((line) => line.row)?.row;
    const text =
      first?.factory === last?.factory
        ? `${first?.factory.title}, from ${kindText(row ?? {})} ${row?.label}`
        : `${first.factory.title} to ${last.factory.title}`;
    select.add(new Option(text, part));
  });
  select.hidden = parts.length < 2;
  select.addEventListener("change", () => {
    view.part = Number(select.value);
    draw();
  });
}

function listenToPointer() {
  const timeAt = (x) => view.frame.from + (x - view.frame.left) / view.frame.unit;
  const selection = (from, to) => {
    const { left, width, height } = view.frame;
    const sides = [from.x, to.x].map((x) => clamp(x, left, left + width));
    return { left: Math.min(...sides), right: Math.max(...sides), top: 0, bottom: height };
  };
  offerDetails(gantt, describe);
  listenToDrags(gantt, {
    selection,
    zoom: ({ left, right }) => right - left >= 4 && zoomTo(timeAt(left), timeAt(right)),
    pan: (across) => zoomBy(1, -across / view.frame.width),
    click: (event) => clickOn(pointedAt(event)),
    reset: () => keepingPlace(showAll),
  });
}

function clickOn({ bar, changeover, due }) {
  const job = due ?? bars.job[bar ?? changeover];
  if (job !== undefined) keepingPlace(() => followByName(job, { move: false }));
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
  addEventListener("keydown", (event) => {
    if (event.key === "Escape") clearAndLetGo();
    // The browser has its own use for the other keys in a field, and with a modifier.
    const isTaken = event.ctrlKey || event.metaKey || event.altKey || event.target.matches?.("#find, select");
    if (isTaken || !Object.hasOwn(BUTTON_OF_KEY, event.key)) return;
    event.preventDefault();
    clicks[BUTTON_OF_KEY[event.key]]();
  });
}

function showKey() {
  const any = (byBar) => Object.keys(byBar).length;
  const hasDates = (kind) => factories.some((factory) => factory.dates.some((dates) => dates.kind === kind));
  const needed = {
    critical: critical.size,
    link: bars.links.length,
    fault: schedule.violations.length,
    now: schedule.now !== null,
    makespan: schedule.makespan !== null,
    "long-wait": bars.longWaits.length,
    pool: rows.some((row) => row.pool),
    late: lateEnds.size,
    instant: bars.left.some((_, bar) => isInstant(bar)),
    closed: schedule.hasClosedTime,
    begun: begun.size,
    moved: any(bars.moved),
    down: rows.some((row) => row.breakdowns.length),
    held: rows.some((row) => row.held.length),
    pause: any(bars.paused),
    changeover: any(bars.changeover),
    due: hasDates("due"),
    deadline: hasDates("deadline"),
  };
  for (const [name, shown] of Object.entries(needed)) byId(`key-${name}`).hidden = !shown;
  byId("path-name").textContent = `Critical${schedule.pathName}`;
}

showKey();
byId("utilisation")?.style.setProperty("--label", `${Math.min(labelWidth * 1.1 + 2, 220)}px`);
offerParts();
linkViolations();
linkJobs();
draw();
keepFitted(gantt, draw);
listenToPointer();
listenToTools();
document.body.dataset.ready = "true";
