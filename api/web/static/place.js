// The panel of the chosen place.

import { clearChart, heatChart, monthlyChart, seriesChart } from "./charts.js";
import { $, figure, html, notice, offer } from "./dom.js";
import { longTermFigures } from "./long-term.js";
import { showOffer } from "./offer.js";
import { address, getJson, latestOnly } from "./server.js";
import { SPANS } from "./view.js";
import { clearSkyOf, componentOf, dateOf, dayName, daysIn, number, periodName, positionName, shortName } from "./words.js";

const FLAGS = {
  weak_background: "the ground's brightness rests on few clear images",
  bright_ground: "the ground is bright enough to pass for cloud",
  steep_view: "the satellite sees this place at a steep angle",
  eclipse: "an eclipse dimmed the sun",
  snow: "snow lay on the ground, and cloud is less sure over it",
  maybe_snow: "snow may have been taken for cloud, which would make some days far too dark",
  provisional: "values are provisional until more imagery arrives",
};

let hours = null;

const valid = (id) => ($(id).validity.valid ? $(id).value : null);
const point = ({ lat, lon, store }) => ({ lat, lon, store });
const pair = ({ variable }) => [...new Set([variable, clearSkyOf(variable)])];
const bounds = ({ variable }) => (/^(ghi|dni)(_jpt)?$/.test(variable) ? ["low", "high"].map((side) => `${componentOf(variable)}_${side}`) : []);
const wholeMonth = ({ month }) => ({ start: dateOf(month, 1), end: dateOf(month, daysIn(month) + 1) });

/** The rows of a series whose local date is from `start` up to `end`. */
function between(data, { start, end }) {
  const kept = (_, index) => data.time[index] >= start && data.time[index] < end;
  return Object.fromEntries(Object.entries(data).map(([name, column]) => [name, column.filter(kept)]));
}

/** The heading, the period's figures and the charts of a month. `change` alters the view; `built` opens a new store. */
export const showPlace = latestOnly(
  $("details"),
  async (signal, view, name, change) => {
    hours = null;
    showOffer(null);
    notice("place-notice");
    $("welcome").hidden = view.lat !== null;
    if (view.lat === null) return void ($("details").hidden = true);
    const { zone } = await getJson("web/data/zone", { lat: view.lat, lon: view.lon, year: view.month?.slice(0, 4) }, signal);
    change({ standardZone: zone });
    // With no store named, a place outside them all is answered with the command that would cover it.
    const store = view.covers(view.source) ? view.store : null;
    const month = view.month && wholeMonth(view);
    const variables = [...pair(view), ...bounds(view), "quality"].join();
    const { meta, data: widened } = await getJson("v1/series", { ...point(view), store, ...month, variables, model: view.model, tz: view.zone }, signal);
    const data = between(widened, month); // in a half-hour zone, the first hour starts in the month before

    const { lat, lon, resolution, altitude } = meta.cell;
    const bbox = [lon, lat, lon + resolution / 4, lat + resolution / 4].join();
    const cell = { store, period: view.period, bbox, min_coverage: view.minCoverage };
    const [mean, clear = mean] = await Promise.all(pair(view).map((variable) => getJson("web/data/map", { ...cell, variable }, signal)));
    const range = mean.values[0] === null ? null : await periodRange(view, signal);

    $("details").hidden = false;
    $("place-name").textContent = name ?? positionName(view.lat, view.lon);
    $("place-cell").textContent = `The ${resolution}° cell at ${positionName(lat, lon)}, altitude ${altitude}\u00a0m`;
    showHeadline(view, mean, clear, range, meta, data.quality);

    const top = Math.max(200, Math.ceil(Math.max(...data[view.variable], ...data[clearSkyOf(view.variable)]) / 100) * 100);
    hours = { data, top };
    $("heat-title").textContent = `${periodName(view.month)}, by day and hour`;
    const choose = (day) => change({ day, span: "day" });
    heatChart($("heat"), { time: data.time, values: data[view.variable], name: shortName(view.variable), palette: mean.palette, top, choose });
    await showSeries(view);
  },
  ({ message, problem = {} }, view, town, _, built) => {
    $("details").hidden = true;
    const name = town ?? positionName(view.lat, view.lon);
    if (problem.coverage && view.coverage.on_demand) return showOffer(view, name, built);
    if (!problem.backfill) return notice("place-notice", message);
    notice("place-notice", html("h2", {}, `No data yet for ${name}`), message.replace(problem.backfill, ""), html("code", {}, problem.backfill));
  },
);

/** The 80 % interval of a month's or a year's mean, in kWh/m²/day. Long-term means have their P75 to P99 instead. */
async function periodRange(view, signal) {
  const { period, model, minCoverage: min_coverage } = view;
  if (!bounds(view).length || !/^\d{4}/.test(period)) return null;
  const span = period.length === 4 ? { start: period, end: Number(period) + 1, freq: "1y" } : { ...wholeMonth(view), freq: "1mo" };
  const { data } = await getJson("v1/series", { ...point(view), ...span, variables: bounds(view).join(), model, min_coverage }, signal);
  const edges = bounds(view).map((name) => data[name][0]);
  return edges.includes(null) ? null : edges.map((watts) => number((watts * 24) / 1000, 2));
}

function showHeadline(view, mean, clear, range, meta, quality) {
  const [value] = mean.values;
  const interval = range ? `; ${range.join(" to ")} with 80\u00a0% confidence` : "";
  const figures = [figure(number(value, 2), mean.unit, `${shortName(view.variable)}, ${periodName(view.period)}${interval}`)];
  if (value !== null && !view.variable.endsWith("_clear")) {
    const share = clear.values[0] ? (100 * value) / clear.values[0] : null;
    figures.push(figure(number(share), "%", `of ${shortName(clearSkyOf(view.variable)).replace("C", "c")}`));
    figures.push(figure(number(100 * mean.least_coverage), "%", "covered by imagery"));
  }
  $("headline").replaceChildren(...figures);
  const seen = quality.reduce((all, bits) => all | bits, 0);
  const cautions = Object.entries(FLAGS).filter(([flag]) => seen & meta.quality_flags[flag]);
  const absent = value === null ? "Too little of this period was seen to give its mean. " : "";
  $("headline-note").textContent = absent + (cautions.length ? `Take care: ${cautions.map(([, text]) => text).join("; ")}.` : "");
}

/** The first day shown and the day after the last. A week that would pass the month's end starts earlier. */
export function daysShown({ month, span, day }) {
  const first = Math.max(1, Math.min(day, daysIn(month) - SPANS[span] + 1));
  return [first, Math.min(first + SPANS[span], daysIn(month) + 1)];
}

export const showSeries = latestOnly(
  $("series"),
  async (signal, view) => {
    if (!hours) return;
    const { top, data: month } = hours;
    const { variable, zone, span } = view;
    const [first, after] = daysShown(view);
    const [start, end] = [dateOf(view.month, first), dateOf(view.month, after)];
    const fine = { ...point(view), start, end, variables: [...pair(view), ...bounds(view)].join(), model: view.model, tz: zone, freq: "10min" };
    const data = between(span === "day" ? (await getJson("v1/series", fine, signal)).data : month, { start, end });
    const [values, name, clearName] = [data[variable], shortName(variable), shortName(clearSkyOf(variable))];

    const key = [html("span", {}, name), html("span", { class: "clear" }, clearName)];
    const [low, high] = bounds(view).map((name) => data[name]);
    if (low) key.splice(1, 0, html("span", { class: "band" }, "80 % interval"));
    $("series-key").replaceChildren(...key, values.includes(null) ? html("span", { class: "gap" }, "No data") : "");
    $("series-note").textContent = "";
    const days = [...new Set([start, dateOf(view.month, after - 1)])].map(dayName).join(" to ");
    const hint = `${days} ${start.slice(0, 4)}, ${span === "day" ? "every ten minutes" : "hourly means"}, ${zone}`;
    seriesChart($("series"), { time: data.time, values, low, high, clear: data[clearSkyOf(variable)], name, clearName, top, hint });
  },
  ({ message }) => {
    clearChart($("series"));
    $("series-note").textContent = message;
  },
);

export const showSummary = latestOnly(
  $("long-term"),
  async (signal, view, after) => {
    clearChart($("monthly"));
    $("long-term").replaceChildren(html("p", { class: "muted" }, "Reading the whole record…"));
    if (!view.covers(view.source)) return;
    await after;
    const uncertainty = { ghi_uncertainty: valid("ghi-uncertainty"), dni_uncertainty: valid("dni-uncertainty") };
    const summary = await getJson("v1/summary", { ...point(view), model: view.model, ...uncertainty }, signal);
    $("uncertainty").hidden = Boolean(summary.exceedance.reason);
    const { years, [componentOf(view.variable)]: values } = summary.monthly;
    const name = shortName(view.variable.replace("_clear", ""));
    $("monthly-title").textContent = `Monthly means of ${name}`;
    monthlyChart($("monthly"), { values, years, name, unit: "kWh/m²/day" });
    $("long-term").replaceChildren(...longTermFigures(summary));
  },
  ({ message }) => $("long-term").replaceChildren(html("p", { class: "notice" }, message)),
);

export function linkSeries(view) {
  if (view.lat === null || !view.month) return;
  $("export-period").options[0].text = periodName(view.month);
  const month = $("export-period").value === "month" && wholeMonth(view);
  const days = month ? 31 : (Date.parse(view.source.end) - Date.parse(view.source.start)) / 86_400_000 + 1;
  const steps = $("export-freq");
  for (const option of steps.options) option.disabled = days > view.coverage.series.max_days[option.value];
  if (steps.selectedOptions[0].disabled) steps.value = "1h";
  const csv = address("v1/series", {
    ...point(view),
    ...month,
    variables: "ghi,dni,dhi,ghi_clear,dni_clear,quality,ghi_low,ghi_high,dni_low,dni_high",
    model: view.model,
    freq: $("export-freq").value,
    tz: view.zone,
    tilt: $("export-tilt").value,
    min_coverage: view.minCoverage,
    format: "csv",
  });
  offer($("get-csv"), $("export").checkValidity() && csv);
}
