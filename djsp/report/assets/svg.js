// What every chart needs: SVG elements, texts, ticks, dragging, and the box of details.
// A name only ever becomes an element's textContent, so that it stays text.
"use strict";

const FONT = getComputedStyle(document.body).fontFamily;
const NUMBER = new Intl.NumberFormat("en", { maximumSignificantDigits: 15 });

const byId = (id) => document.getElementById(id);
const numberText = (value) => NUMBER.format(value);
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

function element(tag, text, onClick) {
  const made = document.createElement(tag);
  made.textContent = text;
  if (onClick) made.addEventListener("click", onClick);
  return made;
}

function svg(tag, attributes = {}, children = []) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  for (const child of children) if (child) made.append(child);
  return made;
}

function picture(width, height, children) {
  const style = { "font-family": FONT, "font-size": 12, fill: "#1a1a1a" };
  return svg("svg", { viewBox: `0 0 ${width} ${height}`, width, height, ...style }, children);
}

// An inner svg cuts off what lies outside its box, and keeps the outer coordinates.
function clipped({ left, top, width, height }, children) {
  const viewBox = `${left} ${top} ${width} ${height}`;
  return svg("svg", { x: left, y: top, width, height, viewBox }, children);
}

// Many outlines are one path, which a browser draws far faster than an element for each.
const path = (outlines, style) => outlines.length && svg("path", { d: outlines.join(""), ...style });
const pixel = (value) => Math.round(value * 100) / 100;
const stroke = (colour, width) => ({ fill: "none", stroke: colour, "stroke-width": width });
const segment = (x0, y0, x1, y1) => `M${pixel(x0)},${pixel(y0)}L${pixel(x1)},${pixel(y1)}`;
const box = (left, top, right, bottom) =>
  `M${pixel(left)},${pixel(top)}H${pixel(right)}V${pixel(bottom)}H${pixel(left)}Z`;

// `y` is the middle of the letters.
const text = (words, x, y, style = {}) =>
  svg("text", { x: pixel(x), y: pixel(y), dy: "0.35em", ...style }, [words]);

function uprightText(words, x, y) {
  return text(words, x, y, { "text-anchor": "middle", transform: `rotate(-90 ${x} ${y})` });
}

// By name: the number of corners, the turn of the first from straight up, and every other's radius.
const SYMBOLS = {
  circle: [16, 0, 0.85, 0.85],
  square: [4, 1 / 8, 1.1, 1.1],
  diamond: [4, 0, 1.1, 1.1],
  up: [3, 0, 1.2, 1.2],
  down: [3, 1 / 2, 1.2, 1.2],
  x: [8, 1 / 8, 1.4, 0.45],
  cross: [8, 0, 1.4, 0.45],
  star: [10, 0, 1.3, 0.55],
};

function symbol(name, x, y, size) {
  const [corners, turn, ...radii] = SYMBOLS[name];
  const points = Array.from({ length: corners }, (_, corner) => {
    const [angle, radius] = [2 * Math.PI * (turn + corner / corners), size * radii[corner % 2]];
    return `${pixel(x + radius * Math.sin(angle))},${pixel(y - radius * Math.cos(angle))}`;
  });
  return `M${points.join("L")}Z`;
}

const measurer = document.createElement("canvas").getContext("2d");
measurer.font = `100px ${FONT}`;
const widths = new Map();

function textWidth(words, size) {
  if (!widths.has(words)) widths.set(words, measurer.measureText(words).width / 100);
  return widths.get(words) * size;
}

// At most `most` round numbers between two values, each with its lines of text.
function numberTicks(from, to, most) {
  const least = (to - from) / most;
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= least * 0.999);
  const first = Math.ceil(from / step);
  return Array.from({ length: clamp(Math.floor(to / step) - first + 1, 0, most + 2) }, (_, n) => {
    const at = (first + n) * step;
    return { at, lines: [numberText(at || 0)] };
  });
}

// Pixels from the top left corner of an element.
function pointIn(holder, { clientX, clientY }) {
  const { left, top } = holder.getBoundingClientRect();
  return { x: clientX - left, y: clientY - top };
}

// A drag selects a box for `zoom`, as `selection` shapes it. With shift it calls `pan` with each
// move. A finger must be able to scroll the page, so it only clicks.
function listenToDrags(holder, { selection, zoom, pan, click, reset }) {
  let start, last, panning, dragged;
  const marker = Object.assign(element("div", ""), { className: "selection" });
  const finish = () => {
    start = undefined;
    marker.remove();
  };
  holder.addEventListener("pointerdown", (event) => {
    if (event.button || event.target.closest("button, .key")) return;
    start = last = pointIn(holder, event);
    [panning, dragged] = [event.shiftKey, false];
    holder.setPointerCapture(event.pointerId);
  });
  holder.addEventListener("pointermove", (event) => {
    if (!start || event.pointerType === "touch") return;
    const now = pointIn(holder, event);
    dragged ||= Math.hypot(now.x - start.x, now.y - start.y) >= 4;
    if (!dragged) return;
    if (panning) pan(now.x - last.x, now.y - last.y);
    else {
      const { left, top, right, bottom } = selection(start, now);
      const sides = { left, top, width: right - left, height: bottom - top };
      for (const [side, size] of Object.entries(sides)) marker.style[side] = `${size}px`;
      holder.append(marker);
    }
    last = now;
  });
  holder.addEventListener("pointerup", (event) => {
    const began = start;
    finish();
    if (!began) return;
    if (!dragged) click?.(event);
    else if (!panning) zoom(selection(began, last));
  });
  holder.addEventListener("pointercancel", finish);
  holder.addEventListener("mousedown", (event) => {
    if (event.detail !== 2 || !start) return;
    finish();
    reset();
  });
}

// Draws again when the holder's width changes.
function keepFitted(holder, draw) {
  let width = holder.clientWidth;
  new ResizeObserver(() => {
    if (holder.clientWidth === width) return;
    width = holder.clientWidth;
    requestAnimationFrame(draw);
  }).observe(holder);
}

// `describe` gives the lines for a place of the pointer, or nothing.
function offerDetails(holder, describe) {
  const details = byId("details");
  holder.addEventListener("pointerleave", () => (details.hidden = true));
  holder.addEventListener("pointermove", (event) => {
    const lines = event.buttons ? undefined : describe(event);
    details.hidden = !lines;
    if (details.hidden) return;
    details.textContent = lines.filter(Boolean).join("\n");
    Object.assign(details.style, { left: 0, top: 0 });
    const beside = (at, size, room) => Math.max(0, at + 14 + size > room ? at - 14 - size : at + 14);
    const left = beside(event.clientX, details.offsetWidth, innerWidth - 16);
    const top = beside(event.clientY, details.offsetHeight, innerHeight);
    Object.assign(details.style, { left: `${left}px`, top: `${top}px` });
  });
}

addEventListener("scroll", () => (byId("details").hidden = true));
