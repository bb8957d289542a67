// Bars as plotly shapes and traces. All the bars of one style are a single path, because a
// browser draws that many times faster than an element for each.
"use strict";

const BAR_HEIGHT = 0.8;
const LABEL_SIZE = 11;
const MOST_LABELS = 4000;

const rowOf = new Int32Array(bars.left.length);
rows.reduce((first, row, index) => {
  Object.assign(row, { first, end: first + row.bars });
  rowOf.fill(index, row.first, row.end);
  return row.end;
}, 0);

const critical = new Set(bars.critical);
const backwards = new Set(bars.backwards);
const isInstant = (bar) => bars.left[bar] === bars.right[bar];

// The bar at which each late job's work ends.
const lateEnds = new Map();
bars.job.forEach((job, bar) => {
  if (job in jobs.lateness && !(bars.right[lateEnds.get(job)] > bars.right[bar])) {
    lateEnds.set(job, bar);
  }
});

// Plotly would read tags, %{templates} and $math$ in a label.
const literal = (text) => text.replace(/[&<>%$]/g, (sign) => `&#${sign.charCodeAt(0)};`);

const measurer = document.createElement("canvas").getContext("2d");
const widths = new Map();

function textWidth(text, size) {
  if (!widths.has(text)) {
    measurer.font = `100px ${FONT.family}`;
    widths.set(text, measurer.measureText(text).width / 100);
  }
  return widths.get(text) * size;
}

// The name, or its two ends, or nothing where too little of it would fit to be of use.
function fitted(name, room) {
  if (room < 5) return "";
  const whole = textWidth(name, LABEL_SIZE);
  if (whole <= room) return name;
  const letters = [...name];
  for (let kept = Math.floor((letters.length * room) / whole) - 1; kept >= 5; kept--) {
    const head = Math.floor(kept / 2);
    const text = `${letters.slice(0, head).join("")}…${letters.slice(head - kept).join("")}`;
    if (textWidth(text, LABEL_SIZE) <= room) return text;
  }
  return "";
}

// Where the chart shows a bar: its row's `y` is the middle of the row.
function vertical(bar) {
  const [lane, lanes] = bars.lane[bar] ?? [0, 1];
  const height = BAR_HEIGHT / lanes;
  const top = rows[rowOf[bar]].y - BAR_HEIGHT / 2 + lane * height;
  return { top, middle: top + height / 2, bottom: top + height, height };
}

// `frame` has the times in view, `from` and `to`, and the pixels to a time `unit` and to a `row`.
// With `joined`, bars that touch are one box.
function barShape(chosen, frame, style, joined = false) {
  const margin = frame.to - frame.from;
  const x = (time) => Math.min(Math.max(time, frame.from - margin), frame.to + margin);
  const boxes = [];
  for (const bar of chosen) {
    const box = { ...vertical(bar), left: x(bars.left[bar]), right: x(bars.right[bar]) };
    const last = boxes.at(-1);
    if (joined && last?.top === box.top && last.right >= box.left) last.right = box.right;
    else boxes.push(box);
  }
  const outlines = boxes.map(({ left, right, top, bottom }) => {
    return `M${left},${top}H${Math.max(right, left + 1 / frame.unit)}V${bottom}H${left}Z`;
  });
  return { type: "path", layer: "between", fillrule: "nonzero", path: outlines.join(""), ...style };
}

function colouredShapes(chosen, frame, opacity) {
  const byColour = colours.fills.map(() => []);
  for (const bar of chosen) byColour[jobs.colour[bars.job[bar]]].push(bar);
  // An edge parts neighbours of one colour, but would swallow a thin bar.
  const isWide = (bar) => (bars.right[bar] - bars.left[bar]) * frame.unit >= 3;
  return colours.fills.flatMap((fillcolor, colour) =>
    [true, false].map((wide) => {
      const alike = byColour[colour].filter((bar) => isWide(bar) === wide);
      const line = { color: "white", width: wide ? 0.8 : 0 };
      return barShape(alike, frame, { fillcolor, opacity, line });
    }),
  );
}

function labelTrace(chosen, frame, color) {
  const [x, y, text] = [[], [], []];
  for (const bar of chosen) {
    const left = Math.max(bars.left[bar], frame.from);
    const right = Math.min(bars.right[bar], frame.to);
    const { middle, height } = vertical(bar);
    const label = fitted(jobs.name[bars.job[bar]], (right - left) * frame.unit * 0.96 - 3);
    if (!label || height * frame.row < LABEL_SIZE - 1) continue;
    x.push((left + right) / 2);
    y.push(middle);
    text.push(literal(label));
  }
  const visible = text.length <= MOST_LABELS;
  return { x, y, text, visible, mode: "text", textfont: { size: LABEL_SIZE, color } };
}

function markerTrace(chosen, marker, level) {
  const x = chosen.map((bar) => bars.right[bar]);
  return { x, y: chosen.map((bar) => vertical(bar)[level]), mode: "markers", marker };
}

// A line from the end of each operation to the start of the next.
function routeTrace(route) {
  const [x, y] = [[], []];
  route.slice(1).forEach((next, place) => {
    const pair = [route[place], next];
    if (pair.some((bar) => rows[rowOf[bar]].y === undefined)) return;
    x.push(bars.right[pair[0]], bars.left[next], null);
    y.push(...pair.map((bar) => vertical(bar).middle), null);
  });
  return { x, y, mode: "lines", line: { color: colours.ink, width: 1.2 } };
}

// How busy each machine is in each slice of the time in view, for more bars than can be told apart.
function shadeTrace(lines, frame) {
  const slices = Math.ceil(((frame.to - frame.from) * frame.unit) / 5);
  const dx = (frame.to - frame.from) / slices;
  const z = lines.map(({ row }) => {
    const busy = new Array(slices).fill(0);
    for (let bar = row?.first; bar < row?.end; bar++) {
      const left = Math.max((bars.left[bar] - frame.from) / dx, 0);
      const right = Math.min((bars.right[bar] - frame.from) / dx, slices);
      for (let slice = Math.floor(left); slice < right; slice++) {
        busy[slice] += Math.min(right, slice + 1) - Math.max(left, slice);
      }
    }
    return busy;
  });
  const colorscale = [[0, "white"], [1, colours.busy]];
  const place = { x0: frame.from + dx / 2, dx, y0: 0, dy: 1 };
  return { type: "heatmap", z, ...place, zmin: 0, zmax: 1, colorscale, showscale: false, ygap: 2 };
}
