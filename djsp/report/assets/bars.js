// The bars of the Gantt chart, with their changeovers, pauses and names.
"use strict";

const BAR_HEIGHT = 0.8;
const CHANGEOVER_HEIGHT = 0.44;
const PAUSE_HEIGHT = 0.14;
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
  if (job in jobs.lateness && !rows[rowOf[bar]].isResource && !(bars.right[lateEnds.get(job)] > bars.right[bar])) {
    lateEnds.set(job, bar);
  }
});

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

// In pixels, for a bar that takes up `share` of its row's height.
function vertical(bar, frame, share = BAR_HEIGHT) {
  const [lane, lanes] = bars.lane[bar] ?? [0, 1];
  const centre = 0.5 + BAR_HEIGHT * ((lane + 0.5) / lanes - 0.5);
  const [middle, height] = [(rows[rowOf[bar]].y + centre) * frame.row, (share / lanes) * frame.row];
  return { top: middle - height / 2, middle, bottom: middle + height / 2, height };
}

const ownTimes = (bar) => [bars.left[bar], bars.right[bar]];
const changeoverTimes = (bar) => bars.changeover[bar];

// With `joined`, bars that touch are one box.
function barBoxes(chosen, frame, { share, times = ownTimes, joined = false } = {}) {
  const boxes = [];
  for (const bar of chosen) {
    const [{ top, bottom }, [start, end]] = [vertical(bar, frame, share), times(bar)];
    const [left, right, last] = [frame.x(start), frame.x(end), boxes.at(-1)];
    if (joined && last?.top === top && last.right >= left) last.right = right;
    else boxes.push({ left, top, right, bottom });
  }
  return boxes.map(({ left, top, right, bottom }) => box(left, top, Math.max(right, left + 1), bottom));
}

function byColour(chosen, jobOf = (bar) => bars.job[bar]) {
  const groups = colours.fills.map((fill) => [fill, []]);
  for (const one of chosen) groups[jobs.colour[jobOf(one)]][1].push(one);
  return groups;
}

function changeoverPath(chosen, frame, share) {
  const changing = chosen.filter((bar) => bars.changeover[bar]?.[0] < bars.changeover[bar]?.[1]);
  const boxes = barBoxes(changing, frame, { share, times: changeoverTimes });
  return path(boxes, { class: "changeovers", fill: colours.changeover });
}

function barLayer(chosen, frame, opacity) {
  // An edge parts neighbours of one colour, but would swallow a thin bar.
  const isWide = (bar) => (bars.right[bar] - bars.left[bar]) * frame.unit >= 3;
  const paths = byColour(chosen).flatMap(([fill, alike]) =>
    [true, false].map((wide) => {
      const boxes = barBoxes(alike.filter((bar) => isWide(bar) === wide), frame);
      return path(boxes, { ...stroke("white", wide ? 0.8 : 0), fill });
    }),
  );
  const changeovers = changeoverPath(chosen, frame, CHANGEOVER_HEIGHT);
  return svg("g", { class: "bars", opacity }, [changeovers, ...paths]);
}

// A thin line in a bar's own colour shows only where closed time covers the bar.
function pauseLayer(chosen, frame, opacity) {
  if (!frame.closed.length && !Object.keys(bars.pauses).length) return undefined;
  const paused = chosen.filter((bar) => bar in bars.paused);
  const paths = byColour(paused).map(([fill, alike]) => {
    return path(barBoxes(alike, frame, { share: PAUSE_HEIGHT }), { fill });
  });
  const changeovers = changeoverPath(chosen, frame, PAUSE_HEIGHT);
  return svg("g", { class: "pauses", opacity }, [changeovers, ...paths]);
}

function labelLayer(chosen, frame, fill) {
  const labels = [];
  for (const bar of chosen) {
    const { middle, height } = vertical(bar, frame);
    if (height < LABEL_SIZE - 1) continue;
    const seen = [Math.max(bars.left[bar], frame.from), Math.min(bars.right[bar], frame.to)];
    const isBroken = bar in bars.paused && !(bar in bars.faults);
    const closed = isBroken ? (bars.pauses[bar] ?? frame.closed[rows[rowOf[bar]].calendar]?.stretches ?? []) : [];
    for (const [left, right] of openParts(closed, ...seen)) {
      const label = fitted(jobs.name[bars.job[bar]], (right - left) * frame.unit * 0.96 - 3);
      if (label) labels.push([label, frame.x((left + right) / 2), middle]);
    }
  }
  const style = { class: "labels", fill, "font-size": LABEL_SIZE, "text-anchor": "middle" };
  return labels.length <= MOST_LABELS && svg("g", style, labels.map((label) => text(...label)));
}

// How busy each machine is in each slice of the time in view, for more bars than can be told apart.
function shadeLayer(lines, frame, opacity) {
  const slices = Math.ceil(frame.width / 5);
  const slice = (frame.to - frame.from) / slices;
  const canvas = Object.assign(element("canvas", ""), { width: slices, height: lines.length });
  const shades = new ImageData(slices, lines.length);
  const colour = [1, 3, 5].map((at) => parseInt(colours.busy.slice(at, at + 2), 16));
  lines.forEach(({ row }, y) => {
    const busy = new Array(slices).fill(0);
    for (let bar = row?.first; bar < row?.end; bar++) {
      const left = Math.max((bars.left[bar] - frame.from) / slice, 0);
      const right = Math.min((bars.right[bar] - frame.from) / slice, slices);
      for (let x = Math.floor(left); x < right; x++) {
        busy[x] += Math.min(right, x + 1) - Math.max(left, x);
      }
    }
    busy.forEach((share, x) => shades.data.set([...colour, 255 * share], 4 * (y * slices + x)));
  });
  canvas.getContext("2d").putImageData(shades, 0, 0);
  const { left, width, height } = frame;
  const stretched = { preserveAspectRatio: "none", style: "image-rendering: pixelated" };
  const gaps = lines.map((_, y) => segment(left, y * frame.row, left + width, y * frame.row));
  return svg("g", { class: "shades", opacity }, [
    svg("image", { href: canvas.toDataURL(), x: left, width, height, ...stretched }),
    path(gaps, stroke("white", 2)),
  ]);
}
