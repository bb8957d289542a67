// Closed time. A calendar comes as its open periods, the last few of which recur every week, and
// only what is in view is worked out: ten years of shifts cost no more than ten days.
"use strict";

// In pixels. Shorter closed stretches could not be seen.
const SHORTEST_CLOSED = 0.3;

// How many of `count` items, which are in order, pass the test.
function countWhile(count, test) {
  let [low, high] = [0, count];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (test(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}

// The closed stretch that holds a time, or else the next one.
function closedFrom([periods, repeated, week], time) {
  const recurring = periods[periods.length - repeated]?.[0];
  const shift = repeated ? Math.max(0, Math.floor((time - recurring) / week)) * week : 0;
  const next = countWhile(periods.length, (index) => periods[index][0] <= time - shift);
  const opens = periods[next]?.[0] ?? (repeated ? recurring + week : Infinity);
  return [next ? periods[next - 1][1] + shift : 0, opens + shift];
}

// The closed stretches in view, and whether there are others that are too short to show.
function closedInView(calendar, { from, to, unit }) {
  const [stretches, step] = [[], SHORTEST_CLOSED / unit];
  let [time, incomplete] = [Math.max(from, 0), false];
  // The count ends the walk where a step is lost in the last digit of a large time.
  for (let steps = (2 * (to - from)) / step; steps >= 0 && time < to; steps--) {
    const [closes, opens] = closedFrom(calendar, time);
    if (closes >= to) break;
    if (opens - closes < step) incomplete ||= opens > closes;
    else if (stretches.at(-1)?.[1] !== opens) stretches.push([closes, opens]);
    time = Math.max(time, opens) + step / 2;
  }
  return { stretches, incomplete };
}

// What the closed stretches leave of the time from `left` to `right`.
function openParts(stretches, left, right) {
  const open = [];
  let index = countWhile(stretches.length, (other) => stretches[other][1] <= left);
  for (; stretches[index]?.[0] < right; index++) {
    if (stretches[index][0] > left) open.push([left, stretches[index][0]]);
    left = stretches[index][1];
  }
  return left < right ? [...open, [left, right]] : open;
}

// It lies over the bars, so that a pause shows no work. Rows with one calendar share one path.
function closedLayer(lines, frame) {
  const shapes = frame.closed.map((closed, calendar) => {
    const boxes = closed.stretches.map(([from, to]) => box(frame.x(from), 0, frame.x(to), 1));
    return path(boxes, { id: `closed-${calendar}` });
  });
  const bands = [];
  lines.forEach(({ row }, y) => {
    if (!shapes[row?.calendar]) return;
    if (lines[y - 1].row?.calendar === row.calendar) bands.at(-1).rows++;
    else bands.push({ calendar: row.calendar, y, rows: 1 });
  });
  const uses = bands.map(({ calendar, y, rows: count }) => {
    const transform = `translate(0 ${y * frame.row}) scale(1 ${count * frame.row})`;
    return svg("use", { href: `#closed-${calendar}`, transform });
  });
  return svg("g", { class: "closed", fill: colours.closed }, [svg("defs", {}, shapes), ...uses]);
}
