// The page: controls change the view, and each part is drawn again when what it depends on has changed.

import { Atlas } from "./atlas.js";
import { $, button, html, notice, offer, toast } from "./dom.js";
import { daysShown, linkSeries, showPlace, showSeries, showSummary } from "./place.js";
import { linkReport, showSky, showWeatherFiles, showYield } from "./plant.js";
import { address, downloadOnClick, getJson, latestOnly, pause } from "./server.js";
import { ANYWHERE, FULL_COVERAGE, PLANT, SPANS, View } from "./view.js";
import { daysIn, longName, number, parsePosition, periodName, positionName } from "./words.js";

const TYPING_PAUSE_MS = 200;

let view, atlas, placeShown;
const townsVisited = new Map();
let drawn = {};

function change(changes) {
  view.change(changes);
  const before = drawn;
  const differs = (...names) => names.some((name) => view[name] !== before[name]);
  drawn = { ...view, model: view.model };
  if (differs("store")) showStore();
  if (differs("store", "variable", "period", "partial")) showMap();
  if (differs("store", "lat", "lon")) atlas.showPin(view.lat, view.lon);
  const place = ["store", "lat", "lon"];
  if (differs(...place, "variable", "period", "partial", "tz")) placeShown = showPlace(view, townName(), change, openSite);
  if (differs(...place, "variable", "period", "partial", "tz", "span", "day")) showSeries(view);
  if (differs(...place, "model", ...PLANT)) showYield(view, placeShown, change);
  if (differs(...place, "model")) showWeatherFiles(view, placeShown);
  if (differs(...place, "variable")) showSummary(view, placeShown);
  if (differs(...place)) showSky(view);
  for (const name of PLANT) if (differs(name)) $(name).value = view[name] ?? "";
  showControls();
}

const townName = () => townsVisited.get(`${view.lat},${view.lon}`) ?? null;

function goTo(lat, lon, town = null) {
  if (town) townsVisited.set(`${lat},${lon}`, `${town.name}, ${town.region}`);
  change({ lat, lon });
  // On a phone the panel is under the map.
  if ($("place").getBoundingClientRect().top > innerHeight - 120) {
    scrollBy({ top: $("map-frame").getBoundingClientRect().top - 56, behavior: "smooth" });
  }
}

/** Show a store that the server has just built. */
async function openSite(store, remark) {
  view.coverage = await getJson("v1/coverage");
  listStores();
  drawn = {};
  change({ store });
  if (remark) toast(remark);
}

function listStores() {
  $("store").replaceChildren(...view.sources.map((each) => new Option(each === ANYWHERE ? "Anywhere GOES sees" : each.name, each.name)));
  $("store-choice").hidden = view.sources.length < 2;
}

function showStore() {
  const { name, bbox, resolution, simulated, months } = view.source;
  atlas?.remove();
  atlas = new Atlas(bbox, (lat, lon) => goTo(Number(lat.toFixed(3)), Number(lon.toFixed(3))), linkMaps);
  $("simulated").hidden = !simulated;
  const groups = Object.entries(view.periods).filter(([, periods]) => periods.length);
  $("period").replaceChildren(...groups.map(([label, periods]) => html("optgroup", { label }, periods.map((period) => new Option(periodName(period), period)))));
  const ends = months.length ? [...new Set([months[0], months.at(-1)])].map(({ month }) => periodName(month)) : ["no month yet"];
  const held = `${name} holds ${ends.join(" to ")}, in cells of ${resolution}°, from ${simulated ? "simulated" : "GOES"} imagery.`;
  const offered = view.coverage.on_demand && "This server builds the record of any place that GOES sees, when you ask for it.";
  $("holdings").textContent = [view.source !== ANYWHERE && held, offered].filter(Boolean).join(" ");
  for (const id of ["layer-choice", "period-choice", "map-files"]) $(id).hidden = view.source === ANYWHERE;
  atlas.showStores(view.coverage.stores.filter((store) => store !== view.source));
  showOutline();
}

const showOutline = latestOnly(
  $("suggestions"),
  async (signal) => {
    const outline = await getJson("web/data/outline", view.source === ANYWHERE ? {} : { store: view.store }, signal);
    atlas.showOutline(outline);
    const inside = outline.towns.filter(({ lat, lon }) => view.covers(view.source, lat, lon)).slice(0, 4);
    $("suggestions").replaceChildren(...inside.map((each) => button(each.name, () => goTo(each.lat, each.lon, each))));
  },
  ({ message }) => toast(`No borders: ${message}`),
);

const showMap = latestOnly(
  $("map-frame"),
  async (signal) => {
    const { store, variable, period, minCoverage: min_coverage } = view;
    if (view.source === ANYWHERE) return atlas.showValues(null), notice("map-notice");
    if (!period) throw new Error(`${store} holds no irradiance yet. The command satmap backfill adds a period to it.`);
    const layer = await getJson("web/data/map", { store, variable, period, min_coverage }, signal);
    atlas.showValues(layer);
    if (view.partial && layer.least_coverage < FULL_COVERAGE) {
      const warning = `As little as ${number(100 * layer.least_coverage)} % of this period was seen, so its mean may be far from the truth.`;
      notice("map-notice", warning, layer.note, layer.updating, button("Hide incomplete cells", () => change({ partial: null })));
    } else {
      notice("map-notice", layer.note, layer.updating, layer.hidden && !view.partial && button("Show them anyway", () => change({ partial: 1 })));
    }
  },
  ({ message }) => {
    atlas.showValues(null);
    notice("map-notice", message);
  },
);

function neighbour(step) {
  const group = Object.values(view.periods).find((periods) => periods.includes(view.period)) ?? [];
  return group[group.indexOf(view.period) + step];
}

/** The change that shows the days before or after these, passing on to the next month; nothing at the record's end. */
function daysOn(step) {
  if (!view.month) return null;
  const [first, after] = daysShown(view);
  if (step < 0 ? first > 1 : after <= daysIn(view.month)) return { day: Math.max(1, first + step * SPANS[view.span]) };
  const period = view.period === view.month && neighbour(step);
  return period && { period, day: step < 0 ? 31 : 1 };
}

/** Of a store over the server's limit, the part in view is offered, once that is small enough. */
function linkMaps() {
  const { bbox: whole, resolution } = view.source;
  const fits = ([west, south, east, north], edges) => ((east - west) / resolution + edges) * ((north - south) / resolution + edges) < view.coverage.maps.max_cells + 0.5;
  const bbox = !view.period || fits(whole, 0) ? null : atlas.inView();
  const possible = view.period && (!bbox || (bbox[0] < bbox[2] && bbox[1] < bbox[3] && fits(bbox, 2)));
  $("map-part").textContent = !bbox ? "" : possible ? "The files hold the part in view." : "Zoom in to download a part of this map.";
  for (const format of ["tif", "png"]) {
    const parameters = { store: view.store, bbox: bbox?.join(), min_coverage: view.minCoverage };
    offer($(`get-${format}`), possible && address(`v1/maps/${view.variable}/${view.period}.${format}`, parameters));
  }
}

function showControls() {
  const zones = new Set(["UTC", Intl.DateTimeFormat().resolvedOptions().timeZone, view.tz ?? "UTC"]);
  $("tz").replaceChildren(new Option(`${view.standardZone} (standard time)`, ""), ...[...zones].map((zone) => new Option(zone, zone)));
  for (const name of ["store", "variable", "period", "span", "tz"]) $(name).value = view[name] ?? "";
  const possible = { "period-back": neighbour(-1), "period-on": neighbour(1), "days-back": daysOn(-1), "days-on": daysOn(1) };
  for (const [id, target] of Object.entries(possible)) $(id).ariaDisabled = String(!target);
  linkMaps();
  linkSeries(view);
  linkReport(view, townName());
  $("tilt").placeholder = view.tracker ? "0" : "best";
  $("azimuth").placeholder = view.tracker || view.tilt !== null ? "equator" : "best";
  const place = view.lat !== null && (townName() ?? positionName(view.lat, view.lon));
  document.title = [place, view.source.simulated ? "satmap (simulated)" : "satmap"].filter(Boolean).join(" · ");
}

const search = latestOnly(
  $("search"),
  async (signal, text) => {
    const position = parsePosition(text);
    if (position) {
      if (Math.abs(position[0]) > 90 || Math.abs(position[1]) > 360) throw new Error("Give the latitude (−90 to 90) first, then the longitude.");
      return goTo(...position);
    }
    const [found] = await getJson("web/data/towns", { name: text }, signal);
    if (!found) throw new Error(`No town is called “${text}”. Try a latitude and a longitude, such as -31.28, -57.92.`);
    goTo(found.lat, found.lon, found);
  },
  ({ message }) => toast(message),
);

const suggest = latestOnly(
  $("towns"),
  async (signal, text) => {
    await pause(TYPING_PAUSE_MS, signal);
    const towns = /\p{L}{2}/u.test(text) ? await getJson("web/data/towns", { name: text }, signal) : [];
    $("towns").replaceChildren(...towns.map(({ name, region }) => new Option("", `${name}, ${region}`)));
  },
  () => $("towns").replaceChildren(),
);

function connectControls({ maps }) {
  listStores();
  $("variable").append(...maps.variables.map((variable) => new Option(longName(variable), variable)));
  for (const name of ["store", "variable", "span", "tz"]) $(name).onchange = () => change({ [name]: $(name).value });
  $("period").onchange = () => change({ period: $("period").value, day: null });
  for (const [way, step] of [["back", -1], ["on", 1]]) {
    $(`period-${way}`).onclick = () => neighbour(step) && change({ period: neighbour(step), day: null });
    $(`days-${way}`).onclick = () => daysOn(step) && change(daysOn(step));
  }
  $("where").oninput = () => suggest($("where").value);
  $("search").onsubmit = (event) => {
    event.preventDefault();
    search($("where").value);
  };
  $("uncertainty").onchange = ({ target }) => target.reportValidity() && showSummary(view);
  $("plant").onchange = ({ target }) => {
    if (!target.reportValidity()) return;
    // A fixed plant's angles would silently become those of the tracker's axis.
    change({ [target.id]: target.value, ...(target.id === "tracker" && { tilt: null, azimuth: null }) });
  };
  $("plant").onsubmit = (event) => event.preventDefault();
  $("export").oninput = () => linkSeries(view);
  $("export").onchange = ({ target }) => target.reportValidity();
  $("export").onsubmit = (event) => {
    event.preventDefault();
    $("get-csv").click();
  };
  $("share").onclick = async () => {
    try {
      await navigator.clipboard.writeText(location.href);
      toast("Link copied. It opens this very view.");
    } catch {
      prompt("Copy this link:", location.href); // the clipboard is closed to pages served over plain HTTP
    }
  };
  document.querySelectorAll("a[download]").forEach(downloadOnClick);
  onpopstate = () => {
    view.read();
    change({});
  };
  // Leaflet focuses the map by script on a click, which :focus-visible takes for the keyboard.
  addEventListener("keydown", ({ key }) => /^(Tab|Arrow)/.test(key) && $("map-frame").classList.add("by-keyboard"), true);
  addEventListener("pointerdown", () => $("map-frame").classList.remove("by-keyboard"), true);
}

try {
  const coverage = await getJson("v1/coverage");
  view = new View(coverage);
  connectControls(coverage);
  change({});
} catch (error) {
  notice("map-notice", error.message);
}
