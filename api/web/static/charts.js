// The charts. Each tells a value under the pointer or the arrow keys, and none draws a missing value as zero.

import { colourOf } from "./atlas.js";
import { html, svg } from "./dom.js";
import { MONTHS, dayName, number } from "./words.js";

const MARGIN = { left: 38, top: 18, bottom: 20 };

const drawings = new WeakMap();
const resizing = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    const { width, draw } = drawings.get(target);
    if (target.clientWidth !== width) requestAnimationFrame(draw);
  }
});

export function clearChart(box) {
  resizing.unobserve(box);
  box.replaceChildren();
}

/** Irradiance as an area under the clear sky's dashed line, in a band from `low` to `high`; each value stands at the middle of its interval. */
export function seriesChart(box, { time, values, low, high, clear, name, clearName, top, hint }) {
  const known = [...values, ...clear, ...(high ?? [])].filter((value) => value !== null);
  chart(box, { height: 180, label: `${name} against a clear sky`, hint }, (plot) => {
    const step = plot.width / time.length;
    const y = valueAxis(plot, Math.max(top, ...known), "W/m²");
    const oneDay = time[0].slice(0, 10) === time.at(-1).slice(0, 10);
    const starts = indices(time, (at) => (oneDay ? /T\d\d:00/.test(at) && at.slice(11, 13) % 3 === 0 : at.slice(11, 13) === "00"));
    const every = Math.ceil((starts.length * 44) / plot.width);
    starts.forEach((index, count) => {
      if (count % every || index * step > plot.width - 32) return;
      plot.add(svg("line", { class: "rule", x1: index * step, x2: index * step, y1: 0, y2: plot.height + 4 }));
      plot.add(label(index * step + 3, plot.height + 15, oneDay ? time[index].slice(11, 16) : dayName(time[index]), "start"));
    });
    for (const run of runs(values, (value) => value === null)) {
      plot.add(svg("rect", { class: "gap", x: run[0] * step, width: run.length * step, height: plot.height, opacity: 0.6 }));
    }
    const points = (series, run) => run.map((index) => `${((index + 0.5) * step).toFixed(1)},${y(series[index]).toFixed(1)}`);
    for (const run of runs(values, (value) => value !== null)) {
      const [left, right] = [run[0] * step, (run.at(-1) + 1) * step];
      const line = [`${left},${y(values[run[0]])}`, ...points(values, run), `${right},${y(values[run.at(-1)])}`].join(" ");
      plot.add(svg("polygon", { class: "area", points: `${left},${plot.height} ${line} ${right},${plot.height}` }));
      plot.add(svg("polyline", { class: "line", points: line }));
    }
    for (const run of runs(low ?? [], (value) => value !== null)) {
      plot.add(svg("polygon", { class: "band", points: [...points(high, run), ...points(low, run).reverse()].join(" ") }));
    }
    const range = (index) => (high?.[index] ? ` (${number(low[index])} to ${number(high[index])})` : "");
    for (const run of runs(clear, (value) => value !== null)) plot.add(svg("polyline", { class: "clear", points: points(clear, run).join(" ") }));
    return {
      columns: time.length,
      tell: (index) => `${moment(time[index])} · ${name} ${watts(values[index])}${range(index)} · ${clearName} ${watts(clear[index])}`,
    };
  });
}

/** Days across, hours down. `choose` is called with the day of the month that is clicked or entered. */
export function heatChart(box, { time, values, name, palette, top, choose }) {
  const days = Math.max(...time.map((at) => Number(at.slice(8, 10))));
  const hourOf = (at) => Number(at.slice(11, 13));
  const lit = time.filter((_, index) => values[index] !== 0).map(hourOf);
  const [first, last] = lit.length ? [Math.min(...lit), Math.max(...lit)] : [0, 23];
  const rows = last - first + 1;
  const cells = new Map(time.map((at, index) => [`${at.slice(8, 10) - 1},${hourOf(at) - first}`, index]));
  chart(box, { height: 190, right: 52, label: `${name} by day and hour`, hint: "Choose a day to see it every ten minutes." }, (plot) => {
    const [width, height] = [plot.width / days, plot.height / rows];
    plot.add(svg("rect", { class: "gap", width: plot.width, height: plot.height }));
    for (const [cell, index] of cells) {
      const [column, row] = cell.split(",").map(Number);
      if (row < 0 || row >= rows || values[index] === null) continue;
      const fill = colourOf(palette, values[index], 0, top);
      plot.add(svg("rect", { x: column * width, y: row * height, width, height, fill, "shape-rendering": "crispEdges" }));
    }
    for (let hour = Math.ceil(first / 3) * 3; hour <= last + 1; hour += 3) plot.add(label(-5, (hour - first) * height + 4, `${hour}:00`, "end"));
    for (const day of [1, 5, 10, 15, 20, 25, 30]) if (day <= days) plot.add(label((day - 0.5) * width, plot.height + 15, String(day)));
    for (let band = 0; band < 32; band++) {
      const place = { x: plot.width + 8, y: (plot.height * (31 - band)) / 32, width: 8, height: plot.height / 32 + 0.5 };
      plot.add(svg("rect", { ...place, fill: colourOf(palette, band + 0.5, 0, 32) }));
    }
    for (const share of [0, 0.5, 1]) plot.add(label(plot.width + 20, plot.height * (1 - share) + 4, number(top * share), "start"));
    plot.add(label(plot.width + 8, -8, "W/m²", "start"));
    return {
      columns: days,
      rows,
      choose: (column) => choose(column + 1),
      tell: (column, row) => {
        const index = cells.get(`${column},${row}`);
        return index === undefined ? "No data" : `${moment(time[index])} · ${name} ${watts(values[index])}`;
      },
    };
  });
}

/** One bar for each calendar month; `years` says how many went into each. */
export function monthlyChart(box, { values, years, name, unit }) {
  chart(box, { height: 160, label: `Monthly means of ${name}`, hint: "Each bar is the mean of the years that have that month." }, (plot) => {
    const step = plot.width / 12;
    const y = valueAxis(plot, 1.1 * Math.max(1, ...values), unit);
    values.forEach((value, month) => {
      const middle = (month + 0.5) * step;
      plot.add(label(middle, plot.height + 15, MONTHS[month].slice(0, step < 28 ? 1 : 3)));
      plot.add(label(middle, y(value ?? 0) - 4, number(value, value < 100 ? 1 : 0)));
      if (value === null) return;
      plot.add(svg("rect", { class: "bar", x: middle - 0.36 * step, y: y(value), width: 0.72 * step, height: plot.height - y(value), rx: 2 }));
    });
    const basis = (count) => `from ${count} year${count === 1 ? "" : "s"}`;
    return {
      columns: 12,
      tell: (month) => `${MONTHS[month]} · ${values[month] === null ? "no data" : `${number(values[month], 2)} ${unit}, ${basis(years[month])}`}`,
    };
  });
}

/** The terrain under the Sun's paths, as seen when facing the azimuth `middle`. */
export function skyChart(box, { paths, horizon, middle }) {
  const directions = Array.from({ length: 361 }, (_, step) => (middle + 180 + step) % 360);
  const heights = horizon && directions.map((azimuth) => Math.max(0, elevationAt(horizon, azimuth)));
  chart(box, { height: 190, right: 10, label: "The horizon and the sun's paths", hint: `Facing ${middle ? "south" : "north"}.` }, (plot) => {
    const x = (azimuth) => (plot.width * ((azimuth - middle + 540) % 360)) / 360;
    const y = valueAxis(plot, 90, "Elevation, °");
    for (let step = 0; step <= 360; step += 90) plot.add(label((plot.width * step) / 360, plot.height + 15, "NESW"[directions[step] / 90]));
    for (const [day, { azimuth, elevation }] of Object.entries(paths)) {
      // In the tropics a path leaves by one edge and comes back by the other.
      const pen = (index) => (index && elevation[index - 1] > -3 && Math.abs(x(azimuth[index]) - x(azimuth[index - 1])) < plot.width / 2 ? "L" : "M");
      const steps = indices(elevation, (height) => height > -3).map((index) => `${pen(index)}${x(azimuth[index])},${y(Math.max(0, elevation[index]))}`);
      plot.add(svg("path", { class: "line", d: steps.join("") }));
      const noon = elevation.indexOf(Math.max(...elevation));
      const behind = Math.abs(x(azimuth[noon]) - plot.width / 2) > plot.width / 4;
      if (elevation[noon] > 0) plot.add(label(behind ? 4 : plot.width / 2, y(elevation[noon]) - 4, day, behind ? "start" : "middle"));
    }
    const skyline = heights?.map((height, step) => `${(plot.width * step) / 360},${y(height)}`);
    if (skyline) plot.add(svg("polygon", { class: "ground", points: `0,${plot.height} ${skyline.join(" ")} ${plot.width},${plot.height}` }));
    return { columns: 361, tell: (step) => `Azimuth ${directions[step]}°${heights ? ` · horizon ${number(heights[step], 1)}°` : ""}` };
  });
}

function elevationAt({ azimuth, elevation }, direction) {
  const before = azimuth.findLastIndex((each) => each <= direction);
  const [from, to] = [before, (before + 1) % azimuth.length];
  const turn = (end) => (end - azimuth.at(from) + 360) % 360;
  return elevation.at(from) + (elevation[to] - elevation.at(from)) * (turn(direction) / (turn(azimuth[to]) || 360));
}

/** The frame of a chart, drawn again when its box changes width. `paint` returns how to tell its cells. */
function chart(box, { height, right = 6, label: name, hint }, paint) {
  const draw = () => {
    const width = box.clientWidth;
    drawings.set(box, { width, draw });
    if (!width) return;
    const inside = svg("g", { transform: `translate(${MARGIN.left},${MARGIN.top})` });
    const plot = { width: width - MARGIN.left - right, height: height - MARGIN.top - MARGIN.bottom, add: (part) => inside.append(part) };
    const picture = svg("svg", { height, tabindex: 0, role: "application", "aria-label": `${name}. Arrow keys read its values.` }, inside);
    const readout = html("output", {}, hint);
    follow(picture, plot, readout, paint(plot));
    box.replaceChildren(picture, readout);
  };
  draw();
  resizing.observe(box);
}

function follow(picture, plot, readout, { columns, rows = 1, tell, choose }) {
  const [width, height] = [plot.width / columns, plot.height / rows];
  const cursor = svg("rect", { class: "cursor", width: width < 12 && rows === 1 ? 0.1 : width, height, visibility: "hidden" });
  const hint = readout.textContent;
  let [column, row] = [0, Math.floor(rows / 2)];
  plot.add(cursor);

  const move = (across, down) => {
    column = Math.max(0, Math.min(columns - 1, Math.floor(across)));
    row = Math.max(0, Math.min(rows - 1, Math.floor(down)));
    cursor.setAttribute("x", (column + 0.5) * width - cursor.getAttribute("width") / 2);
    cursor.setAttribute("y", row * height);
    cursor.setAttribute("visibility", "visible");
    readout.textContent = tell(column, row);
  };
  const rest = () => {
    cursor.setAttribute("visibility", "hidden");
    readout.textContent = hint;
  };
  picture.onpointermove = picture.onpointerdown = ({ clientX, clientY }) => {
    const { left, top } = picture.getBoundingClientRect();
    move((clientX - left - MARGIN.left) / width, (clientY - top - MARGIN.top) / height);
  };
  picture.onmouseleave = picture.onblur = rest;
  picture.onclick = () => choose?.(column);
  picture.onkeydown = (event) => {
    const steps = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1], Home: [-columns, 0], End: [columns, 0] };
    if (event.key === "Enter") choose?.(column);
    if (!Object.hasOwn(steps, event.key)) return;
    event.preventDefault();
    move(column + steps[event.key][0], row + steps[event.key][1]);
  };
}

/** Draw rules at round values from zero; return the function that places a value. */
function valueAxis(plot, highest, unit) {
  const power = 10 ** Math.floor(Math.log10(highest / 4));
  const step = [1, 2, 2.5, 5, 10].map((factor) => factor * power).find((size) => highest / size <= 5);
  const y = (value) => plot.height * (1 - value / highest);
  for (let value = 0; value <= highest; value += step) {
    plot.add(svg("line", { class: "rule", x2: plot.width, y1: y(value), y2: y(value) }));
    plot.add(label(-5, y(value) + 4, String(Number(value.toFixed(2))), "end"));
  }
  plot.add(label(-MARGIN.left + 2, -8, unit, "start"));
  return y;
}

const label = (x, y, text, anchor = "middle") => svg("text", { x, y, "text-anchor": anchor }, text);
const moment = (at) => `${dayName(at)} ${at.slice(11, 16)}`;
const watts = (value) => (value === null ? "missing" : `${number(value)} W/m²`);
const indices = (items, test) => items.flatMap((item, index) => (test(item) ? [index] : []));

/** The indices of each unbroken stretch of items that pass a test. */
function runs(items, test) {
  const found = [];
  for (const index of indices(items, test)) {
    if (found.at(-1)?.at(-1) === index - 1) found.at(-1).push(index);
    else found.push([index]);
  }
  return found;
}
