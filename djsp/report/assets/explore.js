// What the reader can do with the chart: zoom, point at a bar, find a job, go to a violation.
"use strict";

const MOST_MATCHES = 50;
const MOST_STEPS = 500;

function element(tag, text, onClick) {
  const made = document.createElement(tag);
  made.textContent = text;
  if (onClick) made.addEventListener("click", onClick);
  return made;
}

// Zoom

function zoomTo(from, to) {
  const most = whole[1] - whole[0];
  const width = Math.min(Math.max(to - from, most * 1e-9, 1e-4), most);
  const left = Math.min(Math.max((from + to - width) / 2, whole[0]), whole[1] - width);
  view.range = [left, left + width];
  return draw();
}

function zoomBy(factor, shift) {
  const [from, to] = view.range;
  const [middle, half] = [(from + to) / 2 + shift * (to - from), ((to - from) * factor) / 2];
  zoomTo(middle - half, middle + half);
}

// Bring bars into view, with `context` times their length on either side.
async function reveal(chosen, context) {
  const row = rows[rowOf[chosen[0]]];
  view.part = parts.findIndex((lines) => lines.some((line) => line.row === row));
  byId("part").value = view.part;
  const from = chosen.reduce((least, bar) => Math.min(least, bars.left[bar]), Infinity);
  const to = chosen.reduce((most, bar) => Math.max(most, bars.right[bar]), -Infinity);
  const margin = (to - from || (whole[1] - whole[0]) / 100) * context;
  await zoomTo(from - margin, to + margin);
  const top = chosen.reduce((least, bar) => Math.min(least, rows[rowOf[bar]].y ?? least), row.y);
  const end = chosen.reduce((most, bar) => Math.max(most, rows[rowOf[bar]].y ?? most), row.y);
  const onScreen = (y) => gantt.getBoundingClientRect().top + y * view.frame.row;
  const covered = byId("controls").offsetHeight;
  if (onScreen(top) < covered || onScreen(end + 1) > innerHeight) {
    scrollBy(0, onScreen(top - 1) - covered);
  }
}

// Details

const startAndEnd = (bar) =>
  backwards.has(bar) ? [bars.right[bar], bars.left[bar]] : [bars.left[bar], bars.right[bar]];

function pointedAt({ clientX, clientY }) {
  const { frame } = view;
  const box = gantt.getBoundingClientRect();
  const y = (clientY - box.top) / frame.row - 0.5;
  const time = frame.from + (clientX - box.left - frame.left) / frame.unit;
  const row = parts[view.part][Math.round(y)]?.row;
  if (!row || time < frame.from || time > frame.to) return { row };
  let [bar, nearest] = [undefined, 3];
  for (let other = row.first; other < row.end; other++) {
    const across = Math.max(bars.left[other] - time, time - bars.right[other], 0) * frame.unit;
    if (across > 3) continue;
    const { top, bottom } = vertical(other);
    const away = isInstant(other) ? -1 : across + Math.max(top - y, y - bottom, 0) * frame.row;
    if (away < nearest) [bar, nearest] = [other, away];
  }
  return { row, bar };
}

const placeText = (row) => `Factory ${factories[row.factory].name}, machine ${row.machine}`;

function dueText(job) {
  if (!(job in jobs.due)) return "";
  const late = job in jobs.lateness ? `, late by ${lengthText(jobs.lateness[job])}` : "";
  return `Due ${momentText(jobs.due[job])}${late}`;
}

function barDetails(bar) {
  const [start, end] = startAndEnd(bar);
  const faults = bars.faults[bar]?.slice(0, 4).map((fault) => schedule.violations[fault].message);
  return [
    `Job ${jobs.name[bars.job[bar]]}, operation ${bars.operation[bar]}`,
    placeText(rows[rowOf[bar]]),
    `${spanText(start, end)}, takes ${lengthText(difference(end, start))}`,
    dueText(bars.job[bar]),
    critical.has(bar) && "On the critical path",
    ...(faults?.length === 0 ? ["Has a violation that is not listed"] : (faults ?? [])),
  ];
}

function showDetails(event) {
  const details = byId("details");
  const { row, bar } = pointedAt(event);
  details.hidden = !row || event.buttons !== 0;
  if (details.hidden) return;
  const busy = `Busy for ${Math.round(100 * row.utilisation)}% of the makespan`;
  const text = bar === undefined ? [placeText(row), busy] : barDetails(bar);
  details.textContent = text.filter(Boolean).join("\n");
  Object.assign(details.style, { left: 0, top: 0 });
  const beside = (at, size, room) => Math.max(0, at + 14 + size > room ? at - 14 - size : at + 14);
  const left = beside(event.clientX, details.offsetWidth, innerWidth - 16);
  const top = beside(event.clientY, details.offsetHeight, innerHeight);
  Object.assign(details.style, { left: `${left}px`, top: `${top}px` });
}

// Following a job

function routeOf(job) {
  const route = [];
  bars.job.forEach((owner, bar) => owner === job && route.push(bar));
  return route.sort((a, b) => bars.operation[a] - bars.operation[b] || bars.left[a] - bars.left[b]);
}

function jobSummary(job, route) {
  if (!route.length) return `Job ${jobs.name[job]} has no operation in this schedule.`;
  const places = new Set(route.map((bar) => factories[rows[rowOf[bar]].factory].title));
  const sentences = [
    `Job ${jobs.name[job]}`,
    [...places].join(" and "),
    `${route.length} operation${route.length === 1 ? "" : "s"}`,
    job in jobs.release && `Released ${momentText(jobs.release[job])}`,
    jobs.complete[job] !== null && `Complete at ${momentText(jobs.complete[job])}`,
    dueText(job),
  ];
  return sentences.filter(Boolean).join(" · ");
}

function routeStep(bar) {
  const text = `${bars.operation[bar]}: machine ${rows[rowOf[bar]].label}`;
  const step = document.createElement("li");
  step.append(element("button", `${text}\n${spanText(...startAndEnd(bar))}`, () => reveal([bar], 3)));
  return step;
}

function choose(job, chosen, message) {
  Object.assign(view, { job, chosen });
  byId("found").textContent = message;
  const route = job === undefined ? [] : chosen.slice(0, MOST_STEPS);
  byId("route").replaceChildren(...route.map(routeStep));
}

function letGo(message = "") {
  choose(undefined, [], message);
  draw();
}

function follow(job, { move }) {
  const route = routeOf(job);
  choose(job, route, jobSummary(job, route));
  if (move && route.length) reveal(route, 0.5);
  else draw();
}

function clearAndLetGo() {
  byId("find").value = "";
  letGo();
}

function followByName(job, options) {
  byId("find").value = jobs.name[job];
  follow(job, options);
}

// The job of exactly that name, else the only one with those letters; Enter takes the first.
function find(takeFirst) {
  const typed = byId("find").value;
  const wanted = typed.trim().toLowerCase();
  if (!wanted) return letGo();
  const matches = [...jobs.name.keys()].filter((j) => jobs.name[j].toLowerCase().includes(wanted));
  const options = matches.slice(0, MOST_MATCHES).map((job) => new Option("", jobs.name[job]));
  byId("matches").replaceChildren(...options);
  const job =
    matches.find((match) => jobs.name[match] === typed) ??
    matches.find((match) => jobs.name[match].toLowerCase() === wanted) ??
    (takeFirst || matches.length === 1 ? matches[0] : undefined);
  if (job !== undefined) return follow(job, { move: true });
  if (!matches.length) return letGo(`No job has “${typed.trim()}” in its name.`);
  return letGo(`${numberText(matches.length)} jobs match. Type on, or press Enter for the first.`);
}

// Setting up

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
    if (moved < 4) setTimeout(() => clickOn(pointedAt(event).bar));
  });
  gantt.on("plotly_doubleclick", () => zoomTo(...whole));
  gantt.on("plotly_relayout", (change) => {
    if ("xaxis.range[0]" in change || "xaxis.range[1]" in change) {
      zoomTo(...gantt.layout.xaxis.range);
    }
  });
}

function clickOn(bar) {
  const before = gantt.getBoundingClientRect().top;
  if (bar !== undefined) followByName(bars.job[bar], { move: false });
  else if (view.chosen.length) clearAndLetGo();
  // The route takes up room above the chart, which must not slip from under the pointer.
  scrollBy(0, gantt.getBoundingClientRect().top - before);
}

function listenToTools() {
  const clicks = {
    earlier: () => zoomBy(1, -0.5),
    later: () => zoomBy(1, 0.5),
    "zoom-in": () => zoomBy(0.5, 0),
    "zoom-out": () => zoomBy(2, 0),
    critical: clearAndLetGo,
    reset: () => {
      view.range = whole;
      byId("critical").checked = false;
      clearAndLetGo();
    },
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
