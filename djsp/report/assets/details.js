// What the pointer is on, and the box that describes it.
"use strict";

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
