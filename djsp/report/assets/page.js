// Draws each figure that markup.plot put in the page.
"use strict";

const FONT = { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#1a1a1a" };

// The buttons are listed, so that none that uploads a chart can come with a later plotly.
const PLOT_CONFIG = {
  displaylogo: false,
  responsive: true,
  modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
};

for (const holder of document.querySelectorAll(".plot")) {
  const { data, layout } = JSON.parse(holder.firstElementChild.textContent);
  const axis = { gridcolor: "#e3e6ea", zeroline: false, automargin: true };
  const template = { layout: { font: FONT, xaxis: axis, yaxis: axis } };
  const defaults = { template, height: 340, margin: { l: 60, r: 20, t: 30, b: 45 } };
  Plotly.newPlot(holder, data, { ...defaults, ...layout }, PLOT_CONFIG);
}
