// The schedule's data, and its times as text: numbers, or clock times where there is an origin.
"use strict";

const schedule = JSON.parse(byId("schedule").textContent);
const { bars, jobs, rows, factories, clock, colours } = schedule;

const HOUR = 3600;
const DAY = 86400;
const A_MONDAY = Date.UTC(2001, 0, 1);

function lengthText(value) {
  if (!schedule.unit) return numberText(value);
  return `${numberText(value)} ${value === 1 ? schedule.unit.slice(0, -1) : schedule.unit}`;
}

// A difference has no more decimals than its terms: the rest is floating point's noise.
function difference(later, earlier) {
  const digits = Math.ceil(Math.log10(Math.max(Math.abs(later), Math.abs(earlier), 1)));
  return Number((later - earlier).toFixed(Math.max(0, 14 - digits)));
}

// What the shop's wall clock shows at a time, in seconds from A_MONDAY. Each clock change holds its
// second since time 0, and how far the wall clock is ahead before and after it.
function reading(time) {
  const second = Math.round(time * clock.unit * 1000) / 1000;
  const passed = clock.changes.findLast(([at]) => at <= second);
  return clock.origin + second + (passed?.[2] ?? clock.changes[0]?.[1] ?? 0);
}

// Whether the clock has been put back, and shows this time for the second time.
function isRepeated(time) {
  const second = Math.round(time * clock.unit);
  return clock.changes.some(([at, before, after]) => at <= second && second < at + before - after);
}

// UTC stands in for the shop's wall clock, so that the reader's time zone changes nothing.
function calendar(time) {
  const date = new Date(A_MONDAY + 1000 * Math.round(reading(time)));
  const [weekday, day, month, year, hour = ""] = date.toUTCString().replace(",", "").split(" ");
  const shown = hour.replace(/:00$/, "") + (isRepeated(time) ? " (2nd)" : "");
  return { day: `${weekday} ${Number(day)} ${month}`, year, hour: shown };
}

function momentText(time) {
  if (!clock) return numberText(time);
  const { day, year, hour } = calendar(time);
  return `${day} ${year} ${hour}`;
}

function spanText(start, end) {
  if (!clock) return `${numberText(start)} to ${numberText(end)}`;
  const [from, to] = [calendar(start), calendar(end)];
  const sameDay = from.day === to.day && from.year === to.year;
  return `${from.day} ${from.hour} to ${sameDay ? "" : `${to.day} `}${to.hour}`;
}

// The times at which the wall clock's reading is a multiple of `step`.
function roundTimes(from, to, step) {
  const times = [];
  for (const ahead of new Set([0, ...clock.changes.flatMap((change) => change.slice(1))])) {
    const origin = clock.origin + ahead;
    for (let tick = Math.ceil((origin + from * clock.unit) / step); ; tick++) {
      const at = (tick * step - origin) / clock.unit;
      if (at > to) break;
      const crowds = step > HOUR && isRepeated(at);
      if (Math.abs(reading(at) - tick * step) < 1 && !crowds) times.push(at);
    }
  }
  return times.sort((a, b) => a - b);
}

// The ticks of a time axis that is `pixels` wide.
function timeTicks([from, to], pixels) {
  const widest = Math.max(90, textWidth(numberText(Math.round(to)), 12) + 30);
  if (!clock) return numberTicks(from, to, Math.max(3, Math.round(pixels / widest)));
  const least = ((to - from) * clock.unit * (pixels < 400 ? 75 : 100)) / pixels;
  const roomy = clock.steps.find((seconds) => seconds >= least) ?? least;
  // On a narrow screen that step may have no two times in view. A finer one is then thinned out.
  const finer = clock.steps.filter((seconds) => seconds < least).reverse();
  const step = [roomy, ...finer].find((seconds) => roundTimes(from, to, seconds).length > 1) ?? roomy;
  const times = roundTimes(from, to, step).filter((_, tick) => tick % Math.ceil(least / step) === 0);
  let previous;
  return times.map((at) => {
    const { day, year, hour } = calendar(at);
    const [fine, coarse] = step < DAY ? [hour, `${day} ${year}`] : [day, year];
    const lines = coarse === previous ? [fine] : [fine, coarse];
    previous = coarse;
    return { at, lines };
  });
}
