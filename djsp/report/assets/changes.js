// What a replan adds: work that has begun, moves, breakdowns, and machines that cancelled jobs hold.
"use strict";

const MOST_MOVE_LINES = 60;
const HATCH_GAP = 7;

const begun = new Set(bars.begun);

// A dark strip along the foot of each bar that has begun, up to now.
function begunLayer(chosen, frame) {
  const strip = (bar) => {
    const { bottom, height } = vertical(bar, frame);
    const [left, right] = [bars.left[bar], Math.min(bars.right[bar], schedule.now)].map(frame.x);
    return box(left, bottom - Math.max(2, height / 7), Math.max(right - 1, left + 1), bottom);
  };
  return path(chosen.filter((bar) => begun.has(bar)).map(strip), { class: "begun", fill: colours.ink });
}

// A dot on each bar that moved. A line leads there from a ring at its old start, if they are few.
function moveLayer(chosen, frame) {
  const moved = marked(chosen, (bar) => bar in bars.moved);
  const top = (row) => (row.y + 0.5 - BAR_HEIGHT / 2) * frame.row;
  const ends = moved.map((bar) => [frame.x(bars.left[bar]), top(rows[rowOf[bar]])]);
  const moves = moved.flatMap((bar, place) => {
    const [row, start] = [rows[bars.moved[bar][0]], bars.moved[bar][1]];
    return row.y === undefined ? [] : [[frame.x(start), top(row), ...ends[place]]];
  });
  const traced = moves.length <= MOST_MOVE_LINES ? moves : [];
  byId("untraced").hidden = traced === moves;
  // Straight lines along one row would hide each other.
  const arc = ([x0, y0, x1, y1]) => {
    const rise = Math.min(Math.abs(x1 - x0) / 3, frame.row);
    const [from, via, to] = [[x0, y0], [(x0 + x1) / 2, (y0 + y1) / 2 - rise], [x1, y1]];
    return `M${from.map(pixel)}Q${via.map(pixel)} ${to.map(pixel)}`;
  };
  const ring = { ...stroke(colours.now, 1.4), fill: "white" };
  return svg("g", { class: "moves" }, [
    path(traced.map(arc), stroke(colours.now, 1.2)),
    path(traced.map(([x, y]) => symbol("circle", x, y, 3.6)), { class: "from", ...ring }),
    path(ends.map(([x, y]) => symbol("circle", x, y, 4)), { class: "to", fill: colours.now }),
  ]);
}

// Hatched boxes, each with its words where they fit. `spans` gives a row's starts, ends and words.
function hatchedLayer(lines, frame, { name, colour, angle, spans }) {
  const [boxes, labels] = [[], []];
  lines.forEach(({ row }, y) => {
    for (const [start, end, words] of row ? spans(row) : []) {
      if (end <= frame.from || start >= frame.to || end <= start) continue;
      const [left, right] = [Math.max(start, frame.from), Math.min(end, frame.to)].map(frame.x);
      const [middle, half] = [(y + 0.5) * frame.row, (BAR_HEIGHT * frame.row) / 2];
      boxes.push(box(left, middle - half, Math.max(right, left + 1), middle + half));
      const label = fitted(words, right - left - 6);
      if (label) labels.push(text(label, (left + right) / 2, middle));
    }
  });
  if (!boxes.length) return undefined;
  const tile = { width: HATCH_GAP, height: HATCH_GAP, patternUnits: "userSpaceOnUse" };
  const hatching = svg("pattern", { id: `hatch-${name}`, ...tile, patternTransform: `rotate(${angle})` }, [
    path([box(0, 0, HATCH_GAP, HATCH_GAP)], { fill: "white" }),
    path([box(0, 0, 1.5, HATCH_GAP)], { fill: colour }),
  ]);
  const halo = { stroke: "white", "stroke-width": 5, "stroke-linejoin": "round", "paint-order": "stroke" };
  return svg("g", { class: name }, [
    svg("defs", {}, [hatching]),
    path(boxes, { ...stroke(colour, 1), fill: `url(#hatch-${name})` }),
    svg("g", { "font-size": LABEL_SIZE, "text-anchor": "middle", ...halo }, labels),
  ]);
}

function stoppageLayers(lines, frame) {
  const held = (row) => row.held.map(([start, end, job]) => [start, end, String(job)]);
  const down = (row) => row.breakdowns.map((span) => [...span, "down"]);
  return [
    hatchedLayer(lines, frame, { name: "held", colour: colours.muted, angle: -45, spans: held }),
    hatchedLayer(lines, frame, { name: "breakdowns", colour: colours.down, angle: 45, spans: down }),
  ];
}

// What keeps a machine from the plan's work at a time, if anything does.
function stoppageText(row, time) {
  const lasts = ([start, end]) => start <= time && time < end;
  const [down, held] = [row.breakdowns.find(lasts), row.held.find(lasts)];
  if (down) return `Down ${spanText(...down)}`;
  return held && `Held by the cancelled ${schedule.noun} ${held[2]}, ${spanText(...held)}`;
}

function movedText(bar) {
  const [row, start, end, units] = bars.moved[bar];
  const { factory, machine } = rows[row];
  const place = row === rowOf[bar] ? "" : `${factories[factory].title}, machine ${machine}, `;
  const others = units === (bars.with[bar] ?? "") ? "" : `, with ${units || "no operator or tool"}`;
  return `Moved from ${place}${spanText(start, end)}${others}`;
}

function promiseText(job) {
  const slip = difference(jobs.complete[job], jobs.promised[job]);
  const change = `${slip > 0 ? "Slipped" : "Gained"} by ${lengthText(Math.abs(slip))}`;
  return `${change}, from ${momentText(jobs.promised[job])}`;
}
