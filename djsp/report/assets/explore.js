// Zooming, and finding a job and following its route.
"use strict";

const MOST_MATCHES = 50;
const MOST_STEPS = 500;

// Zoom

function zoomTo(from, to) {
  const most = whole[1] - whole[0];
  const width = Math.min(Math.max(to - from, most * 1e-9, 1e-4), most);
  const left = Math.min(Math.max((from + to - width) / 2, whole[0]), whole[1] - width);
  view.range = [left, left + width];
  draw();
}

function zoomBy(factor, shift) {
  const [from, to] = view.range;
  const [middle, half] = [(from + to) / 2 + shift * (to - from), ((to - from) * factor) / 2];
  zoomTo(middle - half, middle + half);
}

// Bring bars into view, with `context` times their length on either side.
function reveal(chosen, context) {
  const row = rows[rowOf[chosen[0]]];
  view.part = parts.findIndex((lines) => lines.some((line) => line.row === row));
  byId("part").value = view.part;
  const from = chosen.reduce((least, bar) => Math.min(least, bars.left[bar]), Infinity);
  const to = chosen.reduce((most, bar) => Math.max(most, bars.right[bar]), -Infinity);
  const margin = (to - from || (whole[1] - whole[0]) / 100) * context;
  zoomTo(from - margin, to + margin);
  const top = chosen.reduce((least, bar) => Math.min(least, rows[rowOf[bar]].y ?? least), row.y);
  const end = chosen.reduce((most, bar) => Math.max(most, rows[rowOf[bar]].y ?? most), row.y);
  const onScreen = (y) => gantt.getBoundingClientRect().top + y * view.frame.row;
  const controls = byId("controls");
  const covered = getComputedStyle(controls).position === "sticky" ? controls.offsetHeight : 0;
  if (onScreen(top) < covered || onScreen(end + 1) > innerHeight) {
    // Where they do not all fit, the first bar is the one to see.
    const fits = (end + 2 - top) * view.frame.row <= innerHeight - covered;
    scrollBy(0, onScreen((fits ? top : row.y) - 1) - covered);
  }
}

// Following a job

function routeOf(job) {
  const route = [];
  bars.job.forEach((owner, bar) => owner === job && !isCopy(bar) && route.push(bar));
  return route.sort((a, b) => bars.operation[a] - bars.operation[b] || bars.left[a] - bars.left[b]);
}

function jobSummary(job, route) {
  if (!route.length) return `${jobText(job)} has no operation in this schedule.`;
  const places = new Set(route.map((bar) => factories[rows[rowOf[bar]].factory].title));
  const sentences = [
    jobText(job),
    jobs.product[job],
    [...places].join(" and "),
    `${route.length} operation${route.length === 1 ? "" : "s"}`,
    job in jobs.release && `Released ${momentText(jobs.release[job])}`,
    jobs.complete[job] !== null && `Promised ${momentText(jobs.complete[job])}`,
    job in jobs.promised && promiseText(job),
    dueText(job),
    job in jobs.deadline && deadlineText(job),
    partsText(job),
  ];
  return sentences.filter(Boolean).join(" · ");
}

function delaysText(job) {
  const spent = jobs.delays[job]?.map(([cause, time]) => `${cause}: ${lengthText(time)}`);
  return spent ? `From release to completion: ${spent.join(" · ")}` : "";
}

function routeStep(bar) {
  const place = `${stepName(bar)}: machine ${rows[rowOf[bar]].label}${bar in bars.with ? ` with ${bars.with[bar]}` : ""}`;
  const step = document.createElement("li");
  step.append(element("button", `${place}\n${spanText(...startAndEnd(bar))}`, () => reveal([bar], 3)));
  return step;
}

function choose(job, chosen, message) {
  Object.assign(view, { job, chosen });
  byId("found").textContent = message;
  byId("delays").textContent = delaysText(job);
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

function showAll() {
  view.range = whole;
  byId("critical").checked = false;
  clearAndLetGo();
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
  if (!matches.length) return letGo(`No ${schedule.noun} has “${typed.trim()}” in its name.`);
  const several = `${numberText(matches.length)} ${schedule.noun}s`;
  return letGo(`${several} match. Type on, or press Enter for the first.`);
}
