// Around the bars: the axes, the factories' headings and the machines' names.
"use strict";

const TICK_LINE = 15;

const names = [...rows, ...factories.flatMap((factory) => factory.dates)].map((line) => line.label);
const labelWidth = names.reduce((most, name) => Math.max(most, textWidth(name, LABEL_SIZE)), 12);

// The times in view, `from` and `to`, and the pixels to a time `unit` and to a `row`.
function frameFor(lines, [from, to], whole) {
  const left = Math.min(labelWidth + 34, whole / 2);
  const width = Math.max(whole - left - 20, 50);
  const [unit, row] = [width / (to - from), clamp(Math.floor(620 / lines.length), 17, 34)];
  // A browser misdraws what lies very far outside the picture.
  const x = (time) => left + clamp((time - from) * unit, -20, width + 20);
  const frame = { from, to, unit, row, x, left, top: 0, width, height: lines.length * row };
  const used = new Set(lines.map((line) => line.row?.calendar));
  frame.closed = schedule.calendars.map((calendar, number) => {
    return used.has(number) ? closedInView(calendar, frame) : { stretches: [] };
  });
  frame.ticks = rows.length ? timeTicks([from, to], width) : [];
  return frame;
}

function tickLabels(frame, top) {
  const labels = frame.ticks.map(({ at, lines }) => {
    // A date at the right edge moves in, so that it is not cut off.
    const x = (line) => Math.min(frame.x(at), frame.left + frame.width + 18 - textWidth(line, 12) / 2);
    const texts = lines.map((line, place) => text(line, x(line), top + place * TICK_LINE));
    return svg("g", { class: "tick" }, texts);
  });
  return svg("g", { "text-anchor": "middle" }, labels);
}

const tickLines = (frame, top, bottom, colour) =>
  path(frame.ticks.map(({ at }) => segment(frame.x(at), top, frame.x(at), bottom)), stroke(colour, 1));

// The time axis again, which stays in sight above a long chart.
function ruler(frame, width) {
  const height = clock ? 50 : 34;
  return picture(width, height, [tickLabels(frame, 13), tickLines(frame, height - 10, height - 4, colours.ink)]);
}

function headingLayer(lines, frame) {
  const drawn = lines.flatMap(({ factory, heading }, line) => {
    if (!heading) return [];
    const [y, half] = [(line + 0.5) * frame.row, 0.42 * frame.row];
    const band = box(frame.left, y - half, frame.left + frame.width, y + half);
    const weight = heading === factory.heading ? {} : { "font-weight": "normal" };
    return [path([band], { fill: colours.band }), text(heading, frame.left + 2, y, weight)];
  });
  return svg("g", { class: "headings", "font-weight": "bold" }, drawn);
}

// A bracket joins identical machines, or the units of one resource.
function brackets(lines, frame) {
  const outlines = [];
  const isLike = (y, other) => lines[y].row && lines[y].row.kind === lines[other]?.row?.kind;
  lines.forEach((_, y) => {
    const [above, below] = [isLike(y, y - 1), isLike(y, y + 1)];
    if (below && !above) outlines.push(`M${frame.left - 1},${(y + 0.15) * frame.row}h-3`);
    if (above && !below) outlines.push(`V${(y + 0.85) * frame.row}h3`);
  });
  return path(outlines, { class: "like", ...stroke(colours.muted, 1) });
}

function axes(lines, frame) {
  const labels = lines.map(({ row, dates }, line) => {
    const at = [frame.left - 7, (line + 0.5) * frame.row];
    return row ? text(row.label, ...at) : dates && text(dates.label, ...at, { fill: colours.muted });
  });
  const titleAt = [frame.left + frame.width / 2, frame.height + (clock ? 50 : 34)];
  return [
    svg("g", { class: "machines", "font-size": LABEL_SIZE, "text-anchor": "end" }, labels),
    brackets(lines, frame),
    lines.length > 2 && labelWidth < 40 && !rows.some((row) => row.isResource) && uprightText("Machine", 10, frame.height / 2),
    tickLabels(frame, frame.height + 12),
    rows.length && text(schedule.axisTitle, ...titleAt, { "text-anchor": "middle", "font-size": 14 }),
  ];
}
