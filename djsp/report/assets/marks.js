// What lies over the bars: outlines, symbols, routes, due dates and upright lines.
"use strict";

const MOST_MARKS = 5000;
const DATE_SIZE = 5;
const DATE_SYMBOLS = { due: "up", deadline: "square" };

const isShown = (bar) => rows[rowOf[bar]].y !== undefined;
const marked = (among, test) => among.filter(test).slice(0, MOST_MARKS);

function criticalOutline(among, frame) {
  const chosen = among.filter((bar) => critical.has(bar));
  // Outlines would run together into a black band where the bars are thin.
  const joined = chosen.length > frame.width / 10;
  return path(barBoxes(chosen, frame, { joined }), { class: "critical", ...stroke(colours.ink, 2) });
}

function faultOutline(among, frame, opacity) {
  const boxes = barBoxes(marked(among, (bar) => bar in bars.faults), frame);
  const style = { ...stroke(colours.fault, 2.5), fill: "rgba(255,225,230,0.7)" };
  return path(boxes, { class: opacity < 1 ? "other-faults" : "faults", opacity, ...style });
}

// A symbol at each bar's right end, at its `level`: "top" or "middle".
function endMarks(chosen, frame, name, level, size, fill) {
  const at = (bar) => [frame.x(bars.right[bar]), vertical(bar, frame)[level]];
  return path(chosen.map((bar) => symbol(name, ...at(bar), size)), { fill });
}

// For each pair of bars, a line from the end of the first to the start of the second.
function linkPath(pairs, frame, style) {
  const lines = pairs
    .filter((pair) => pair.every(isShown))
    .map(([first, next]) => {
      const [from, to] = [bars.right[first], bars.left[next]];
      const [y0, y1] = [first, next].map((bar) => vertical(bar, frame).middle);
      // It is cut at the sides of the view, and must keep its slope.
      const y = (time, end) => (from === to ? end : y0 + ((y1 - y0) * (time - from)) / (to - from));
      const [start, end] = [from, to].map((time) => clamp(time, frame.from, frame.to));
      const inView = Math.max(from, to) >= frame.from && Math.min(from, to) <= frame.to;
      return inView ? segment(frame.x(start), y(start, y0), frame.x(end), y(end, y1)) : "";
    });
  return path(lines, style);
}

// The jobs whose dates are seen on a line, in order. Of marks that would cover each other only one
// is drawn and named, and it is a missed one if there is any.
function seenDates(dates, frame, followed) {
  const times = jobs[dates.kind];
  const inView = (job) => times[job] >= frame.from && times[job] <= frame.to;
  const seen = [];
  for (const job of dates.jobs.filter((job) => inView(job) && (followed ?? job) === job)) {
    const last = seen.at(-1);
    const covers = seen.length && (times[job] - times[last]) * frame.unit < DATE_SIZE;
    if (!covers) seen.push(job);
    else if (dates.missed.has(job) && !dates.missed.has(last)) seen[seen.length - 1] = job;
  }
  return seen;
}

// A symbol in its colour for each job, on its factory's lines of due dates and of deadlines.
function dateLayer(lines, frame, followed) {
  const drawn = lines.flatMap(({ dates }, line) => {
    if (!dates) return [];
    const y = (line + 0.5) * frame.row;
    const x = (job) => frame.x(jobs[dates.kind][job]);
    const shown = seenDates(dates, frame, followed);
    const symbols = [false, true].flatMap((late) => {
      const edge = late ? stroke(colours.fault, 1.8) : stroke(colours.muted, 0.6);
      const chosen = shown.filter((job) => dates.missed.has(job) === late);
      const mark = (job) => symbol(DATE_SYMBOLS[dates.kind], x(job), y + 1, DATE_SIZE);
      return byColour(chosen, (job) => job).map(([fill, alike]) => path(alike.map(mark), { ...edge, fill }));
    });
    const names = shown.map((job, place) => {
      const next = place + 1 < shown.length ? x(shown[place + 1]) - 7 : frame.left + frame.width;
      const name = fitted(jobs.name[job], next - x(job) - 9);
      return name && text(name, x(job) + 8, y);
    });
    return [...symbols, ...names];
  });
  return svg("g", { class: "dues", "font-size": LABEL_SIZE }, drawn);
}

// At the makespan, at a replan's now, and at the release and the dates of the job that is followed.
function milestoneLayer(lines, frame, job, route) {
  const marks = [
    [schedule.makespan, colours.muted, ""],
    [schedule.now, colours.now, ""],
    [jobs.release[job], colours.ink, "release"],
    [jobs.due[job], colours.fault, "due"],
    [jobs.deadline[job], colours.fault, "deadline"],
  ];
  const top = route.reduce((least, bar) => Math.min(least, rows[rowOf[bar]].y ?? least), Infinity);
  const drawn = marks
    .filter(([time]) => time !== null && time >= frame.from && time <= frame.to)
    .flatMap(([time, colour, name]) => {
      const x = frame.x(time);
      const dashes = { "stroke-dasharray": colour === colours.now ? "none" : "9 9" };
      const line = path([segment(x, 0, x, frame.height)], { ...stroke(colour, 1.5), ...dashes });
      if (!name || top === Infinity) return [line];
      const width = textWidth(name, 12) + 6;
      const left = time > (frame.from + frame.to) / 2 ? x - width - 1 : x + 1;
      // Above the route, unless a factory's heading is there.
      const { factory, row } = lines[top - 1];
      const isTaken = !row && left < frame.left + 1.2 * textWidth(factory.heading, 12);
      const y = (top + (isTaken ? 0.5 : -0.5)) * frame.row;
      const backing = path([box(left, y - 8, left + width, y + 8)], { fill: "white" });
      return [line, backing, text(name, left + 3, y, { fill: colour })];
    });
  return svg("g", { class: "milestones" }, drawn);
}
