// Draws the part of the Gantt chart that `view` describes.
"use strict";

const MOST_LINES = 300;
const MOST_BARS = 20000;

const gantt = byId("gantt");

// A line is a heading, the row of a machine or resource, or a factory's due dates or deadlines. A
// part is as many as are shown at once.
const factoryLines = factories.map((factory) => [{ factory, heading: factory.heading }]);
for (const row of rows) {
  const [factory, lines] = [factories[row.factory], factoryLines[row.factory]];
  if (row.isResource && !lines.at(-1).row?.isResource) lines.push({ factory, heading: factory.resourceHeading });
  lines.push({ factory, row });
}
for (const lines of factoryLines) {
  const [{ factory }] = lines;
  for (const dates of factory.dates) lines.push({ factory, dates: { ...dates, missed: new Set(dates.missed) } });
}
const parts = splitIntoParts();

const padding = (schedule.span[1] - schedule.span[0]) * 0.012;
const whole = [schedule.span[0] - padding / 3, schedule.span[1] + padding];
const view = { part: 0, range: whole, job: undefined, chosen: [], frame: undefined };

function splitIntoParts() {
  const made = [[]];
  for (const [heading, ...machines] of factoryLines) {
    for (let first = 0; first === 0 || first < machines.length; first += MOST_LINES) {
      const piece = [heading, ...machines.slice(first, first + MOST_LINES)];
      if (made.at(-1).length && made.at(-1).length + piece.length > MOST_LINES) made.push([]);
      made.at(-1).push(...piece);
    }
  }
  return made;
}

function barsInView(lines, { from, to }) {
  const inView = [];
  for (const { row } of lines) {
    for (let bar = row?.first; bar < row?.end; bar++) {
      if ((bars.changeover[bar]?.[0] ?? bars.left[bar]) > to) break;
      if (bars.right[bar] >= from) inView.push(bar);
    }
  }
  return inView;
}

// From the bottom to the top.
function layers(lines, frame) {
  const inView = barsInView(lines, frame);
  const shaded = inView.length > MOST_BARS;
  const chosen = new Set(view.chosen.length || !byId("critical").checked ? view.chosen : critical);
  const isChosen = (bar) => chosen.has(view.job === undefined ? bar : originalOf(bar));
  const strong = chosen.size ? inView.filter(isChosen) : shaded ? [] : inView;
  const faint = chosen.size && !shaded ? inView.filter((bar) => !isChosen(bar)) : [];
  const route = view.job === undefined ? [] : view.chosen;
  const steps = route.slice(1).map((next, place) => [route[place], next]);
  const dotted = { class: "links", ...stroke(colours.ink, 1.5), "stroke-dasharray": "2 3" };
  const endsLate = (bar) => lateEnds.get(bars.job[bar]) === bar;
  byId("shaded").hidden = !shaded;
  byId("fine").hidden = !frame.closed.some((closed) => closed.incomplete);
  return [
    tickLines(frame, 0, frame.height, colours.grid),
    shaded && shadeLayer(lines, frame, chosen.size ? 0.3 : 1),
    poolLayer(lines, frame, chosen.size ? 0.3 : 1),
    barLayer(faint, frame, 0.2),
    barLayer(strong, frame, 1),
    path(barBoxes(view.chosen.length ? strong : [], frame), stroke(colours.ink, 0.8)),
    criticalOutline(chosen.size ? strong : inView, frame),
    begunLayer(strong, frame),
    gapLayer([...faint, ...strong], frame),
    closedLayer(lines, frame),
    pauseLayer(faint, frame, 0.2),
    pauseLayer(strong, frame, 1),
    ...stoppageLayers(lines, frame),
    faultOutline(faint, frame, 0.2),
    faultOutline(chosen.size ? strong : inView, frame, 1),
    overloadLayer(lines, frame),
    headingLayer(lines, frame),
    linkPath(bars.longWaits, frame, { class: "long-waits", ...stroke(colours.fault, 2) }),
    linkPath(view.chosen.length ? [] : bars.links, frame, dotted),
    linkPath(steps, frame, { class: "route", ...stroke(colours.ink, 1.2) }),
    labelLayer(faint, frame, "#8b929b"),
    labelLayer(strong, frame, colours.ink),
    moveLayer(strong, frame),
    endMarks(marked(strong, isInstant), frame, "diamond", "middle", 4, colours.ink),
    endMarks(marked(inView, endsLate), frame, "down", "top", 5, colours.fault),
    dateLayer(lines, frame, view.job),
    milestoneLayer(lines, frame, view.job, view.chosen),
  ];
}

function draw() {
  const [lines, width] = [parts[view.part], gantt.clientWidth];
  for (const row of rows) row.y = undefined;
  lines.forEach(({ row }, y) => row && (row.y = y));
  const frame = (view.frame = frameFor(lines, view.range, width));
  const chart = [clipped(frame, layers(lines, frame)), ...axes(lines, frame)];
  byId("ruler").replaceChildren(ruler(frame, width));
  gantt.replaceChildren(picture(width, frame.height + (clock ? 63 : 47), chart));
}
