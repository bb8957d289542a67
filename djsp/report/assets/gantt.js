// Draws the part of the Gantt chart that `view` describes.
"use strict";

const MOST_LINES = 300;
const MOST_BARS = 20000;
const MOST_MARKS = 5000;

const byId = (id) => document.getElementById(id);
const gantt = byId("gantt");

// A line is a factory's heading or a machine's row. A part is as many as are shown at once.
const factoryLines = factories.map((factory) => [{ factory }]);
for (const row of rows) factoryLines[row.factory].push({ factory: factories[row.factory], row });
const parts = splitIntoParts();

const padding = (schedule.span[1] - schedule.span[0]) * 0.012;
const whole = [schedule.span[0] - padding / 3, schedule.span[1] + padding];
const view = { part: 0, range: whole, job: undefined, chosen: [], frame: undefined };
const labelWidth = rows.reduce((most, row) => Math.max(most, textWidth(row.label, 11)), 12);

function splitIntoParts() {
  const made = [[]];
  for (const [heading, ...machines] of factoryLines) {
    for (let first = 0; first === 0 || first < machines.length; first += MOST_LINES) {
      const piece = [heading, ...machines.slice(first, first + MOST_LINES)];
      if (made.at(-1).length && made.at(-1).length + piece.length > MOST_LINES) made.push([]);
      made.at(-1).push(...piece);
    }
  }
  return made;
}

function barsInView(lines, { from, to }) {
  const inView = [];
  for (const { row } of lines) {
    for (let bar = row?.first; bar < row?.end && bars.left[bar] <= to; bar++) {
      if (bars.right[bar] >= from) inView.push(bar);
    }
  }
  return inView;
}

function headings(lines) {
  const [bands, annotations] = [[], []];
  lines.forEach(({ factory, row }, y) => {
    if (row) return;
    bands.push(`M0,${y - 0.42}H1V${y + 0.42}H0Z`);
    const text = `<b>${literal(factory.heading)}</b>`;
    annotations.push({ text, xref: "paper", x: 0, xanchor: "left", y, showarrow: false });
  });
  const style = { fillcolor: colours.band, line: { width: 0 } };
  return { annotations, band: { type: "path", xref: "paper", path: bands.join(""), ...style } };
}

// Upright lines at the makespan, at a replan's now, and at the release and due date of the
// job that is followed.
function milestones(frame) {
  const marks = [
    [schedule.makespan, colours.muted, ""],
    [schedule.now, colours.now, ""],
    [jobs.release[view.job], colours.ink, "release"],
    [jobs.due[view.job], colours.fault, "due"],
  ];
  const y = view.chosen.reduce((top, bar) => Math.min(top, rows[rowOf[bar]].y ?? top), MOST_LINES);
  const shown = marks.filter(([x]) => x !== null && x >= frame.from && x <= frame.to);
  return {
    shapes: shown.map(([x, color]) => {
      const line = { color, width: 1.5, dash: color === colours.now ? "solid" : "dash" };
      return { type: "line", x0: x, x1: x, yref: "paper", y0: 0, y1: 1, line };
    }),
    annotations: shown
      .filter(([, , text]) => text && y < MOST_LINES)
      .map(([x, color, text]) => {
        const xanchor = x > (frame.from + frame.to) / 2 ? "right" : "left";
        return { x, y: y - 1, xanchor, text, font: { color }, bgcolor: "white", showarrow: false };
      }),
  };
}

function barLayers(lines, frame) {
  const inView = barsInView(lines, frame);
  const shaded = inView.length > MOST_BARS;
  const chosen = new Set(view.chosen.length || !byId("critical").checked ? view.chosen : critical);
  const strong = chosen.size ? inView.filter((bar) => chosen.has(bar)) : shaded ? [] : inView;
  const faint = chosen.size && !shaded ? inView.filter((bar) => !chosen.has(bar)) : [];
  const marked = (test, among = inView) => among.filter(test).slice(0, MOST_MARKS);
  const faults = marked((bar) => bar in bars.faults);
  const lateEnd = (bar) => lateEnds.get(bars.job[bar]) === bar;
  const outline = (color, width) => ({ line: { color, width } });
  const path = (chosen.size ? strong : inView).filter((bar) => critical.has(bar));
  // Outlines would run together into a black band where the bars are thin.
  const crowded = path.length > ((frame.to - frame.from) * frame.unit) / 10;
  byId("shaded").hidden = !shaded;
  const shapes = [
    ...colouredShapes(faint, frame, 0.2),
    ...colouredShapes(strong, frame, 1),
    barShape(view.chosen.length ? strong : [], frame, outline(colours.ink, 0.8)),
    barShape(path, frame, outline(colours.ink, 2), crowded),
    barShape(faults, frame, { ...outline(colours.fault, 2.5), fillcolor: "rgba(255,225,230,0.7)" }),
  ];
  const traces = [
    ...(shaded ? [{ ...shadeTrace(lines, frame), opacity: chosen.size ? 0.3 : 1 }] : []),
    routeTrace(view.job === undefined ? [] : view.chosen),
    labelTrace(faint, frame, "#8b929b"),
    labelTrace(strong, frame, colours.ink),
    markerTrace(marked(isInstant, strong), { symbol: "diamond", color: colours.ink }, "middle"),
    markerTrace(marked(lateEnd), { symbol: "triangle-down", size: 10, color: colours.fault }, "top"),
  ];
  // A heatmap lies over shapes of the layer "between".
  if (shaded) for (const shape of shapes) shape.layer = "above";
  return { shapes, traces: traces.map((trace) => ({ ...trace, hoverinfo: "skip" })) };
}

function draw() {
  const lines = parts[view.part];
  for (const row of rows) row.y = undefined;
  lines.forEach(({ row }, y) => row && (row.y = y));

  const width = gantt.clientWidth;
  const margin = { l: Math.min(labelWidth + 34, width / 2), r: 20, t: 0, b: clock ? 62 : 46 };
  const pixels = Math.max(width - margin.l - margin.r, 50);
  const [from, to] = view.range;
  const row = Math.max(17, Math.min(34, Math.floor(620 / lines.length)));
  const frame = { from, to, row, unit: pixels / (to - from), left: margin.l };
  view.frame = frame;

  const { shapes, traces } = barLayers(lines, frame);
  const [titles, marks] = [headings(lines), milestones(frame)];
  const ticks = rows.length ? timeTicks(view.range, pixels) : { visible: false };
  const xaxis = { ...ticks, type: "linear", range: [from, to], tickangle: 0, zeroline: false };
  const shared = { width, font: FONT, showlegend: false, hovermode: false };
  const layout = {
    ...shared,
    margin,
    // A finger must be able to scroll the page. It zooms with the buttons.
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
    height: lines.length * row + margin.b + 1,
    shapes: [...shapes, titles.band, ...marks.shapes].filter((shape) => shape.path !== ""),
    annotations: [...titles.annotations, ...marks.annotations],
    xaxis: { ...xaxis, gridcolor: colours.grid, title: { text: literal(schedule.axisTitle) } },
    yaxis: machineAxis(lines),
  };
  const ruler = {
    ...shared,
    height: clock ? 50 : 34,
    margin: { ...margin, t: clock ? 40 : 24, b: 0 },
    xaxis: { ...xaxis, range: [from, to], side: "top", ticks: "inside", showgrid: false },
    yaxis: { visible: false },
  };
  const config = { displayModeBar: false, doubleClick: false, showTips: false };
  return Promise.all([
    Plotly.react(byId("ruler"), [], ruler, { staticPlot: true }),
    Plotly.react(gantt, traces, layout, config),
  ]);
}

function machineAxis(lines) {
  const machines = lines.filter(({ row }) => row).map(({ row }) => row);
  return {
    type: "linear",
    range: [lines.length - 0.5, -0.5],
    fixedrange: true,
    showgrid: false,
    zeroline: false,
    tickvals: machines.map((row) => row.y),
    ticktext: machines.map((row) => `${literal(row.label)} `),
    tickfont: { size: 11 },
    title: { text: machines.length > 1 && labelWidth < 40 ? "Machine" : "", font: { size: 12 } },
  };
}
