// What the page shows, kept in its address so that a link shows the same. A value that makes no sense gets its default.

import { address } from "./server.js";
import { daysIn, modelOf, wrapped } from "./words.js";

export const FULL_COVERAGE = 0.65;
export const SPANS = { day: 1, week: 7, month: 31 };

/** The map of a server that builds sites, for choosing one far from its stores. It holds no values. */
export const ANYWHERE = { name: "*", bbox: [-170, -57, -33, 65], months: [], simulated: false };

const NEAR_DEGREES = 3;
const STEPS = ["store", "variable", "period", "lat", "lon"];
const RANGES = { kwp: [0.001, 1e7], tilt: [0, 90], azimuth: [0, 360] };
export const PLANT = [...Object.keys(RANGES), "tracker"];
const SHARED = [...STEPS, "span", "day", "tz", "partial", ...PLANT];

export class View {
  /** The place's zone without daylight saving, once the server has told it. */
  standardZone = "UTC";

  constructor(coverage) {
    this.coverage = coverage;
    this.read();
  }

  /** Show what the address says: at the start, and after Back or Forward. */
  read() {
    const given = new URLSearchParams(location.search);
    for (const name of SHARED) this[name] = given.get(name) || null;
    this.#mend({});
    history.replaceState(null, "", this.#address());
  }

  /** Take some changes, and write the address. Another place or map is a step that Back undoes. */
  change(changes) {
    const before = STEPS.map((name) => this[name]);
    this.#mend(changes);
    const stepped = STEPS.some((name, index) => this[name] !== before[index]);
    history[stepped ? "pushState" : "replaceState"](null, "", this.#address());
  }

  #address() {
    return address(location.pathname.replace(/^\/+/, "/"), Object.fromEntries(SHARED.map((name) => [name, this[name]])));
  }

  /** Take some changes, and mend what they leave inconsistent. */
  #mend(changes) {
    Object.assign(this, changes);
    const { stores, maps, on_demand } = this.coverage;
    const placed = this.lat !== null && this.lon !== null && Math.abs(this.lat) <= 90 && Math.abs(this.lon) <= 720;
    [this.lat, this.lon] = placed ? [Number(this.lat), wrapped(Number(this.lon))].map((angle) => Number(angle.toFixed(6))) : [null, null];

    this.source = this.sources.find(({ name }) => name === this.store);
    if (changes.store && placed && !this.covers(this.source)) this.lat = this.lon = null;
    if (!this.source || (this.lat !== null && !this.covers(this.source))) {
      const finest = stores.filter((store) => this.covers(store)).sort((a, b) => !a.months.length - !b.months.length || a.resolution - b.resolution);
      this.source = finest[0] ?? this.source ?? this.sources[0];
      if (on_demand && this.lat !== null && !this.covers(this.source, this.lat, this.lon, NEAR_DEGREES)) this.source = ANYWHERE;
    }
    this.store = this.source.name;
    if (!maps.variables.includes(this.variable)) this.variable = "ghi";
    if (!Object.values(this.periods).flat().includes(this.period)) {
      const months = this.source.months;
      this.period = (months.findLast(({ coverage }) => coverage >= FULL_COVERAGE) ?? months.at(-1))?.month ?? null;
    }
    if (!Object.hasOwn(SPANS, this.span)) this.span = "week";
    this.day = this.month ? Math.min(Math.max(Math.floor(this.day) || this.#firstDay(), 1), daysIn(this.month)) : null;
    if (!isZone(this.tz)) this.tz = null;
    for (const name of ["partial", "tracker"]) this[name] = this[name] && this[name] !== "0" ? 1 : null;
    for (const [name, [least, most]] of Object.entries(RANGES)) {
      const value = parseFloat(this[name]);
      this[name] = least <= value && value <= most ? value : null;
    }
  }

  /** The stores, and on a server that builds sites the map of anywhere. */
  get sources() {
    return [...this.coverage.stores, ...(this.coverage.on_demand ? [ANYWHERE] : [])];
  }

  covers(source, lat = this.lat, lon = this.lon, margin = 0) {
    const [west, south, east, north] = source.bbox.map((edge, index) => (index < 2 ? edge - margin : edge + margin));
    const inside = south <= lat && lat <= north && [lon, lon + 360].some((angle) => west <= angle && angle <= east);
    return inside && lat !== null && source !== ANYWHERE;
  }

  /** The periods that the store can map, by group, earliest first. */
  get periods() {
    const months = this.source.months.map(({ month }) => month);
    const count = (test) => months.filter(test).length;
    const years = [...new Set(months.map((month) => month.slice(0, 4)))];
    const ofYear = [...new Set(months.map((month) => month.slice(5)))].sort();
    return {
      Months: months,
      Years: years.filter((year) => count((month) => month.startsWith(year)) === 12),
      "Long-term means": months.length > ofYear.length ? [...ofYear, ...(ofYear.length === 12 ? ["annual"] : [])] : [],
    };
  }

  /** The month whose hours are charted: the period itself, or the last month in it. */
  get month() {
    const within = (month) => this.period === "annual" || month.endsWith(`-${this.period}`) || (this.period.length > 2 && month.startsWith(this.period));
    return this.period && this.periods.Months.findLast(within);
  }

  get model() {
    return modelOf(this.variable);
  }

  get plant() {
    return Object.fromEntries(PLANT.map((name) => [name, this[name]]));
  }

  get zone() {
    return this.tz ?? this.standardZone;
  }

  get minCoverage() {
    return this.partial ? 0 : null;
  }

  #firstDay() {
    const empty = this.source.months.find(({ month }) => month === this.month).empty_days;
    return Array.from({ length: 31 }, (_, index) => index + 1).find((day) => !empty.includes(day));
  }
}

function isZone(name) {
  try {
    return Boolean(name && new Intl.DateTimeFormat("en", { timeZone: name }));
  } catch {
    return false;
  }
}
