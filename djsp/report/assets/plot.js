// Draws each line chart that plots.py put in the page.
"use strict";

const PLOT_HEIGHT = 280;
const KEY_LINE = 20;

class Plot {
  constructor(holder) {
    Object.assign(this, JSON.parse(holder.firstElementChild.textContent));
    this.canvas = Object.assign(element("div", ""), { className: "canvas" });
    const tools = Object.assign(element("div", ""), { className: "tools" });
    const reset = () => this.showAll();
    tools.append(element("button", "Show all", reset));
    tools.append(element("button", "Save as PNG", () => this.save()));
    holder.append(tools, this.canvas);
    listenToDrags(this.canvas, {
      selection: (from, to) => this.selection(from, to),
      zoom: (sides) => this.zoom(sides),
      pan: (across, down) => this.pan(across, down),
      reset,
    });
    offerDetails(this.canvas, (event) => this.details(pointIn(this.canvas, event)));
    keepFitted(this.canvas, () => this.draw());
    this.showAll();
  }

  get shown() {
    return this.series.filter((one) => !one.hidden);
  }

  showAll() {
    const spread = ({ y, margins }) =>
      y.flatMap((value, point) => [-1, 1].map((side) => value + side * (margins[point] ?? 0)));
    this.x.range = Plot.range(this.x, this.shown.flatMap((one) => one.x));
    this.y.range = Plot.range(this.y, this.shown.flatMap(spread));
    this.draw();
  }

  static range({ categories, from_zero: fromZero }, values) {
    if (categories.length) return [-0.4, categories.length - 0.6];
    const all = fromZero || !values.length ? [0, ...values] : values;
    const [least, most] = [Math.min, Math.max].map((pick) => all.reduce((a, b) => pick(a, b)));
    const margin = (most - least) * 0.05 || 1;
    return [least - (fromZero && !least ? margin / 5 : margin), most + margin];
  }

  static ticks({ categories, range: [from, to] }, most) {
    if (!categories.length) return numberTicks(from, to, Math.max(2, Math.round(most)));
    const all = categories.map((name, at) => ({ at, lines: [name] }));
    return all.filter(({ at }) => at >= from && at <= to);
  }

  across(value) {
    const [from, to] = this.x.range;
    return this.area.left + ((value - from) / (to - from)) * this.area.width;
  }

  down(value) {
    const [from, to] = this.y.range;
    return this.area.top + ((to - value) / (to - from)) * this.area.height;
  }

  // A drag that is nearly level or upright leaves the other axis as it is.
  selection(from, to) {
    const sides = (a, b, least, size) => {
      const ends = [a, b].map((end) => clamp(end, least, least + size)).sort((p, q) => p - q);
      return ends[1] - ends[0] < 12 ? [least, least + size] : ends;
    };
    const [left, right] = sides(from.x, to.x, this.area.left, this.area.width);
    const [top, bottom] = sides(from.y, to.y, this.area.top, this.area.height);
    return { left, top, right, bottom };
  }

  zoom({ left, top, right, bottom }) {
    const { area } = this;
    const narrow = (axis, shares) => {
      const [from, to] = axis.range;
      const range = shares.map((share) => from + share * (to - from));
      if (range[1] - range[0] > 1e-11 * Math.max(1, Math.abs(to))) axis.range = range;
    };
    narrow(this.x, [left, right].map((x) => (x - area.left) / area.width));
    narrow(this.y, [bottom, top].map((y) => 1 - (y - area.top) / area.height));
    this.draw();
  }

  pan(across, down) {
    const [left, top] = [this.area.left - across, this.area.top - down];
    this.zoom({ left, top, right: left + this.area.width, bottom: top + this.area.height });
  }

  details({ x, y }) {
    let [lines, nearest] = [undefined, 24];
    const rounded = (value) => numberText(Number(value.toFixed(Math.abs(value) < 1 ? 4 : 2)));
    for (const one of this.shown) {
      one.x.forEach((at, point) => {
        const away = Math.hypot(this.across(at) - x, this.down(one.y[point]) - y);
        if (away >= nearest) return;
        const margin = one.margins[point] ? ` ± ${rounded(one.margins[point])}` : "";
        nearest = away;
        lines = [
          one.name,
          `${this.y.title}: ${rounded(one.y[point])}${margin}`,
          `${this.x.title}: ${this.x.categories[Math.round(at)] ?? rounded(at)}`,
        ];
      });
    }
    return lines;
  }

  static line({ colour, dashed }) {
    return { ...stroke(colour, 2), "stroke-dasharray": dashed ? "8 6" : "none" };
  }

  curve(one) {
    const points = one.x.map((at, point) => [this.across(at), this.down(one.y[point])].map(pixel));
    const moves = points.map(([x, y], point) => {
      return point && one.steps ? `H${x}V${y}` : `${point ? "L" : "M"}${x},${y}`;
    });
    const intervals = one.margins.flatMap((margin, point) => {
      const x = points[point][0];
      const ends = [-margin, margin].map((by) => this.down(one.y[point] + by));
      const caps = ends.map((y) => segment(x - 4, y, x + 4, y));
      return margin ? [segment(x, ends[0], x, ends[1]), ...caps] : [];
    });
    const marked = one.steps ? points.slice(-1) : points;
    return svg("g", { class: "curve" }, [
      path(moves, Plot.line(one)),
      path(intervals, stroke(one.colour, 1)),
      path(marked.map(([x, y]) => symbol(one.symbol, x, y, 4.5)), { fill: one.colour }),
    ]);
  }

  // A click on an entry hides or shows its curve, and a double click shows it alone.
  key(left, width) {
    let [x, y] = [left, KEY_LINE / 2];
    const entries = this.series.map((one) => {
      const room = textWidth(one.name, 12) + 56;
      if (x > left && x + room > width) [x, y] = [left, y + KEY_LINE];
      const entry = svg("g", { class: "key", opacity: one.hidden ? 0.35 : 1 }, [
        path([box(x, y - 8, x + room - 12, y + 8)], { fill: "white" }),
        path([segment(x, y, x + 30, y)], Plot.line(one)),
        path([symbol(one.symbol, x + 15, y, 4.5)], { fill: one.colour }),
        text(one.name, x + 36, y),
      ]);
      entry.addEventListener("click", (event) => {
        one.hidden = !one.hidden;
        if (event.detail === 2) this.isolate(one);
        this.showAll();
      });
      x += room;
      return entry;
    });
    return { entries, top: y + KEY_LINE };
  }

  // If it is alone already, the others come back.
  isolate(one) {
    const isAlone = this.shown.length === 1 && !one.hidden;
    for (const other of this.series) other.hidden = !isAlone && other !== one;
  }

  draw() {
    const width = Math.max(this.canvas.clientWidth, 200);
    const levels = Plot.ticks(this.y, 7);
    const { title } = this.y;
    const titles = textWidth(title, 12) > PLOT_HEIGHT ? title.split(/(?<=,) /) : [title];
    const widest = Math.max(10, ...levels.map(({ lines }) => textWidth(lines[0], 12)));
    const left = 19 + 15 * titles.length + widest;
    const { entries, top } = this.key(left, width);
    this.area = { left, top, width: width - left - 20, height: PLOT_HEIGHT };
    const [right, bottom] = [width - 20, top + PLOT_HEIGHT];
    const ticks = Plot.ticks(this.x, this.area.width / 80);
    const grid = [
      ...ticks.map(({ at }) => segment(this.across(at), top, this.across(at), bottom)),
      ...levels.map(({ at }) => segment(left, this.down(at), right, this.down(at))),
    ];
    const [middle, end] = [{ "text-anchor": "middle" }, { "text-anchor": "end" }];
    const drawn = picture(width, bottom + 46, [
      path([box(0, 0, width, bottom + 46)], { fill: "white" }),
      path(grid, stroke("#e3e6ea", 1)),
      ...ticks.map(({ at, lines }) => text(lines[0], this.across(at), bottom + 12, middle)),
      ...levels.map(({ at, lines }) => text(lines[0], left - 6, this.down(at), end)),
      text(this.x.title, (left + right) / 2, bottom + 34, middle),
      ...titles.map((line, place) => uprightText(line, 10 + 15 * place, top + PLOT_HEIGHT / 2)),
      clipped(this.area, this.shown.map((one) => this.curve(one))),
      ...entries,
    ]);
    this.canvas.replaceChildren(drawn);
  }

  async save() {
    const source = new XMLSerializer().serializeToString(this.canvas.firstElementChild);
    const image = new Image();
    image.src = `data:image/svg+xml,${encodeURIComponent(source)}`;
    await image.decode();
    const [width, height] = [2 * image.width, 2 * image.height];
    const canvas = Object.assign(element("canvas", ""), { width, height });
    canvas.getContext("2d").drawImage(image, 0, 0, width, height);
    Object.assign(element("a", ""), { href: canvas.toDataURL(), download: "chart.png" }).click();
  }
}

for (const holder of document.querySelectorAll(".plot")) new Plot(holder);
