// Operators and tools. A unit's bars are copies, and a large resource has one row for all its units.
"use strict";

const isCopy = (bar) => Boolean(rows[rowOf[bar]].isResource);
const originalOf = (bar) => bars.original[bar] ?? bar;

const heldAt = ({ times, held }, time) => held[countWhile(times.length, (step) => times[step] <= time) - 1] ?? 0;

// The outline of the share that is held. Steps within one pixel are drawn at their highest.
function poolOutline(pool, frame, foot, height) {
  const y = (held) => pixel(foot - height * Math.min(held / pool.units, 1));
  const { times, held } = pool;
  const outline = [`M${frame.left},${pixel(foot)}V${y(heldAt(pool, frame.from))}`];
  let step = countWhile(times.length, (other) => times[other] <= frame.from);
  while (times[step] < frame.to) {
    const x = frame.x(times[step]);
    let highest = 0;
    do highest = Math.max(highest, held[step++]);
    while (times[step] < frame.to && frame.x(times[step]) < x + 1);
    outline.push(`H${pixel(x)}V${y(highest)}H${pixel(frame.x(times[step - 1]))}V${y(held[step - 1])}`);
  }
  return `${outline.join("")}H${frame.left + frame.width}V${pixel(foot)}Z`;
}

function poolsIn(lines, frame) {
  const height = BAR_HEIGHT * frame.row;
  const footOf = (y) => (y + 0.5) * frame.row + height / 2;
  return lines.flatMap(({ row }, y) => (row?.pool ? [[row.pool, footOf(y), height]] : []));
}

function poolLayer(lines, frame, opacity) {
  const pools = poolsIn(lines, frame);
  const edges = pools.map(([, foot, height]) => box(frame.left - 1, foot - height, frame.left + frame.width + 1, foot));
  return svg("g", { class: "pools", opacity }, [
    path(pools.map(([pool, ...place]) => poolOutline(pool, frame, ...place)), { fill: colours.busy }),
    path(edges, stroke(colours.busy, 0.5)),
  ]);
}

function overloadLayer(lines, frame) {
  const boxes = poolsIn(lines, frame).flatMap(([pool, foot, height]) =>
    pool.overloads
      .slice(0, MOST_MARKS)
      .map(([start, end]) => box(frame.x(start), foot - height, Math.max(frame.x(end), frame.x(start) + 1), foot)),
  );
  return path(boxes, { class: "overloads", fill: colours.fault });
}

// Where a row is open while its work pauses for something else, white covers the bar.
function gapLayer(chosen, frame) {
  const boxes = chosen.flatMap((bar) => {
    if (!(bar in bars.pauses)) return [];
    const { top, bottom } = vertical(bar, frame, 0.96);
    return bars.pauses[bar].map(([from, to]) => box(frame.x(from), top, frame.x(to), bottom));
  });
  return path(boxes, { class: "gaps", fill: "white" });
}

const poolText = (pool, time) => `${numberText(heldAt(pool, time))} of ${numberText(pool.units)} are held`;
