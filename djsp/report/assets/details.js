// What the pointer is on, and the box that describes it.
"use strict";

const startAndEnd = (bar) =>
  backwards.has(bar) ? [bars.right[bar], bars.left[bar]] : [bars.left[bar], bars.right[bar]];

// The line under the pointer, and on it a bar, the changeover before one, or the job of a date.
function pointedAt(event) {
  const { frame } = view;
  const { x, y } = pointIn(gantt, event);
  const time = frame.from + (x - frame.left) / frame.unit;
  const { row, dates } = parts[view.part][Math.floor(y / frame.row)] ?? {};
  if (time < frame.from || time > frame.to) return { row };
  if (!row) return { due: dates && nearestDate(dates, time, 7 / frame.unit) };
  let [bar, changeover, nearest] = [undefined, undefined, 3];
  for (let other = row.first; other < row.end; other++) {
    const [start, end] = bars.changeover[other] ?? [];
    if (start <= time && time < end) changeover = other;
    const across = Math.max(bars.left[other] - time, time - bars.right[other], 0) * frame.unit;
    if (across > 3) continue;
    const { top, bottom } = vertical(other, frame);
    const away = isInstant(other) ? -1 : across + Math.max(top - y, y - bottom, 0);
    if (away < nearest) [bar, nearest] = [other, away];
  }
  return changeover !== undefined && nearest > 0 ? { row, time, changeover } : { row, time, bar };
}

function nearestDate(dates, time, reach) {
  const away = (job) => Math.abs(jobs[dates.kind][job] - time);
  const near = seenDates(dates, view.frame, view.job).filter((job) => away(job) <= reach);
  return near.sort((a, b) => away(a) - away(b))[0];
}

const kindText = (row) => (row.isResource ? "resource" : "machine");
const placeText = (row) => `Factory ${factories[row.factory].name}, ${kindText(row)} ${row.machine}`;

const jobText = (job) => `${schedule.noun === "job" ? "Job" : "Order"} ${jobs.name[job]}`;

// An operation as its routing has it, such as "20 Turning", or else its place in the route.
function stepName(bar) {
  const place = bars.operation[bar];
  return jobs.steps[jobs.routing[bars.job[bar]]]?.[place] ?? place;
}

const percentText = (share) => `${Math.round(100 * share)}%`;

const deadlineText = (job) => `Hard deadline ${momentText(jobs.deadline[job])}`;

function dueText(job) {
  if (!(job in jobs.due)) return "";
  const late = job in jobs.lateness ? `, late by ${lengthText(jobs.lateness[job])}` : "";
  const weight = job in jobs.weight ? `, weight ${numberText(jobs.weight[job])}` : "";
  return `Due ${momentText(jobs.due[job])}${late}${weight}`;
}

function partsText(job) {
  const needed = jobs.after[job] ?? [];
  const more = needed.length > 6 ? ` and ${numberText(needed.length - 6)} more` : "";
  return needed.length ? `Comes after ${needed.slice(0, 6).join(", ")}${more}` : "";
}

function changeoverText(bar) {
  const [, , duration, before, after] = bars.changeover[bar];
  return `Changeover ${before === null ? "" : `from ${before} `}to ${after}: ${lengthText(duration)}`;
}

const longestWaitText = (wait) => `Its next operation must begin ${wait ? `within ${lengthText(wait)}` : "at once"}`;

function barDetails(bar) {
  const [[start, end], job, paused] = [startAndEnd(bar), bars.job[bar], bars.paused[bar] ?? 0];
  const faults = bars.faults[bar]?.slice(0, 4).map((fault) => schedule.violations[fault].message);
  const pauses = paused ? ` and pauses for ${lengthText(paused)}` : "";
  return [
    `${jobText(job)}, ${schedule.stepWord} ${stepName(bar)}`,
    jobs.product[job],
    placeText(rows[rowOf[bar]]),
    bar in bars.with && `With ${bars.with[bar]}`,
    `${spanText(start, end)}, takes ${lengthText(difference(end, start + paused))}${pauses}`,
    begun.has(bar) && (bars.right[bar] > schedule.now ? "Running" : "Done"),
    bar in bars.moved && movedText(bar),
    bar in bars.changeover && changeoverText(bar),
    bar in bars.wait && `Then the ${schedule.noun} waits ${lengthText(bars.wait[bar])}`,
    bar in bars.longestWait && longestWaitText(bars.longestWait[bar]),
    bars.operation[bar] === 0 && partsText(job),
    dueText(job),
    job in jobs.deadline && deadlineText(job),
    job in jobs.promised && promiseText(job),
    critical.has(bar) && `On the critical${schedule.pathName}`,
    ...(faults?.length === 0 ? ["Has a violation that is not listed"] : (faults ?? [])),
  ];
}

function rowDetails(row, time) {
  const calendar = schedule.calendars[row.calendar];
  const [closes, opens] = calendar && time >= 0 ? closedFrom(calendar, time) : [];
  const lasts = opens > whole[1] ? `from ${momentText(closes)} on` : closes <= time && spanText(closes, opens);
  const busy = `Busy for ${percentText(row.utilisation)} of ${calendar ? "its working time" : "the makespan"}`;
  return [
    placeText(row),
    row.pool && time !== undefined && poolText(row.pool, time),
    stoppageText(row, time) || (closes <= time && `Closed ${lasts}`),
    busy + (row.changeovers ? `, and changing over for ${percentText(row.changeovers)}` : ""),
  ];
}

function describe(event) {
  const { row, time, bar, changeover, due } = pointedAt(event);
  if (due !== undefined) return [jobText(due), dueText(due), due in jobs.deadline && deadlineText(due)];
  if (bar !== undefined) return [...barDetails(originalOf(bar)), stoppageText(row, time)];
  if (changeover === undefined) return row && rowDetails(row, time);
  const prepared = `${jobs.name[bars.job[changeover]]}, ${schedule.stepWord} ${stepName(changeover)}`;
  const times = spanText(...bars.changeover[changeover]);
  return [changeoverText(changeover), placeText(row), times, `Before ${schedule.noun} ${prepared}`];
}
