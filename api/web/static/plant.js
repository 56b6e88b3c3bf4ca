// A PV plant at the chosen place: its yield, its horizon, and the weather files and the report to take away.

import { clearChart, monthlyChart, skyChart } from "./charts.js";
import { $, button, figure, html, notice, offer } from "./dom.js";
import { address, getJson, latestOnly } from "./server.js";
import { grouped, number } from "./words.js";

const FORMATS = ["epw", "sam", "pvsyst"];

const source = ({ lat, lon, store, model }) => ({ lat, lon, store, model });
const muted = (text) => html("p", { class: "muted" }, text);
const failure = (id) => ({ message }) => $(id).replaceChildren(html("p", { class: "notice" }, message));

/** `after` is waited for first, so that the quick charts are not queued behind the whole record. */
export const showYield = latestOnly(
  $("yield"),
  async (signal, view, after, change) => {
    clearChart($("yield-months"));
    $("yield").replaceChildren(muted("Running the plant on the whole record…"));
    if (!view.covers(view.source)) return;
    await after;
    const found = await getJson("v1/pv", { ...source(view), ...view.plant }, signal);
    const { annual_kwh: energy, plant, exceedance, period, monthly } = found;
    const facing = `${number(plant.tilt)}° tilt at azimuth ${number(plant.azimuth)}°`;
    const mount = plant.tracker ? `Trackers that backtrack, their axis at ${facing}` : `${plant.best ? "The best orientation: " : "Fixed, "}${facing}`;
    const figures =
      energy === null
        ? [figure(grouped(period.kwh), "kWh", `in the hours seen from ${period.start.slice(0, 10)} to ${period.end.slice(0, 10)}`)]
        : [
            figure(grouped(energy), "kWh", "a year (P50)"),
            !exceedance.reason && figure(grouped(exceedance.one_year.p90), "kWh", `P90 of one year, with an uncertainty of ${number(exceedance.uncertainty_percent, 1)}\u00a0%`),
            figure(grouped(found.kwh_per_kwp), "kWh/kWp", `performance ratio ${number(100 * found.performance_ratio)} %`),
          ];
    const longest = view.coverage.stores.filter((store) => view.covers(store)).sort((a, b) => b.months.length - a.months.length)[0];
    const lacking = found.reason ? `No yearly yield: ${found.reason}.` : exceedance.reason && `No P90: it ${exceedance.reason}.`;
    const weather = found.weather.stand_ins ? "stand-ins, so the yield may be off by some 5 %" : found.weather.source;
    const rows = found.losses.map(({ label, percent }) => html("tr", {}, html("th", { scope: "row" }, label), html("td", {}, `${number(percent, 1)} %`)));
    const parts = [
      html("dl", { class: "figures" }, figures),
      muted(`${mount}. Weather: ${weather}. Horizon: ${found.horizon?.source ?? "none applied"}.`),
      lacking && muted(lacking),
      lacking && longest.months.length > view.source.months.length && html("p", {}, button(`Use ${longest.name}, which holds ${longest.months.length} months`, () => change({ store: longest.name }))),
      html("details", {}, html("summary", {}, "Losses and cautions"), html("table", {}, html("tbody", {}, rows)), [...found.warnings, ...found.notes].map(muted)),
    ];
    $("yield").replaceChildren(...parts.filter(Boolean));
    if (energy === null) return;
    const [scale, unit] = energy > 5e6 ? [1e6, "GWh"] : energy > 5000 ? [1e3, "MWh"] : [1, "kWh"];
    monthlyChart($("yield-months"), { values: monthly.kwh.map((kwh) => kwh / scale), years: monthly.years, name: "the plant's energy", unit });
  },
  failure("yield"),
);

export const showSky = latestOnly(
  $("sky"),
  async (signal, view) => {
    if (!view.covers(view.source)) return;
    const { paths, horizon, notes } = await getJson("web/data/sky", { lat: view.lat, lon: view.lon }, signal);
    skyChart($("sky"), { paths, horizon, middle: view.lat < 0 ? 0 : 180 });
    const height = horizon?.altitude != null && `The ground is ${number(horizon.altitude)} m high.`;
    const about = horizon ? [`From ${horizon.source}.`, height, horizon.credit] : [!notes.length && "The server was given no terrain, so nothing is shaded."];
    $("sky-note").textContent = [...about, ...notes].filter(Boolean).join(" ");
  },
  ({ message }) => {
    clearChart($("sky"));
    $("sky-note").textContent = message;
  },
);

/** The links appear together with the warning of stand-ins, and never before it. */
export const showWeatherFiles = latestOnly(
  $("weather-files"),
  async (signal, view, after) => {
    $("file-choice").hidden = true;
    notice("stand-ins");
    $("file-note").textContent = "Looking for whole years…";
    if (!view.covers(view.source)) return;
    await after;
    const place = source(view);
    const { files, weather, no_typical } = await getJson("web/data/weather-files", place, signal);
    $("file-note").textContent = "No weather file yet: it needs a calendar year of which every month was seen.";
    if (!files.length) return;
    const names = files.map(({ year, stand_ins }) => (year === "typical" ? "Typical year" : year) + (stand_ins ? ", stand-in weather" : ""));
    $("file-year").replaceChildren(...names.map((name) => new Option(name)));
    $("file-year").onchange = () => {
      const { year, stand_ins, notes } = files[$("file-year").selectedIndex];
      notice("stand-ins", stand_ins && html("strong", {}, "The temperature and wind in this file are not this place's."), ...notes);
      for (const format of FORMATS) {
        const link = year === "typical" ? address("v1/tmy", { ...place, format }) : address("v1/series", { ...place, start: year, end: Number(year) + 1, format });
        offer($(`get-${format}`), link);
      }
    };
    $("file-year").onchange();
    $("file-choice").hidden = false;
    const remarks = [`Hourly, in standard time, under an open sky${weather ? `, with weather from ${weather}` : ""}.`, no_typical && `No typical year: ${no_typical}.`];
    $("file-note").textContent = remarks.filter(Boolean).join(" ");
  },
  ({ message }) => ($("file-note").textContent = `No weather file: ${message}`),
);

export function linkReport(view, name) {
  offer($("get-report"), view.covers(view.source) && address("v1/report", { ...source(view), ...view.plant, name }));
}
