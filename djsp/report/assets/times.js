// The schedule's data, and its times as text: numbers, or clock times where there is an origin.
"use strict";

const schedule = JSON.parse(byId("schedule").textContent);
const { bars, jobs, rows, factories, clock, colours } = schedule;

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

// UTC stands in for the shop's wall clock, so that the reader's time zone changes nothing.
function calendar(time) {
  const date = new Date(A_MONDAY + 1000 * Math.round(clock.origin + time * clock.unit));
  const [weekday, day, month, year, hour = ""] = date.toUTCString().replace(",", "").split(" ");
  return { day: `${weekday} ${Number(day)} ${month}`, year, hour: hour.replace(/:00$/, "") };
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

// The ticks of a time axis that is `pixels` wide.
function timeTicks([from, to], pixels) {
  const widest = Math.max(90, textWidth(numberText(Math.round(to)), 12) + 30);
  if (!clock) return numberTicks(from, to, Math.max(3, Math.round(pixels / widest)));
  const least = ((to - from) * clock.unit * 100) / pixels;
  const step = clock.steps.find((seconds) => seconds >= least) ?? least;
  const ticks = [];
  let previous;
  for (let tick = Math.ceil((clock.origin + from * clock.unit) / step); ; tick++) {
    const at = (tick * step - clock.origin) / clock.unit;
    if (at > to) return ticks;
    const { day, year, hour } = calendar(at);
    const [fine, coarse] = step < DAY ? [hour, `${day} ${year}`] : [day, year];
    ticks.push({ at, lines: coarse === previous ? [fine] : [fine, coarse] });
    previous = coarse;
  }
}
