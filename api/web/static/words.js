// How numbers, dates, places and variables are written, and how a typed position is read.

export const MONTHS = "January February March April May June July August September October November December".split(" ");

const COMPONENTS = { ghi: "Global horizontal", dni: "Direct normal", dhi: "Diffuse horizontal" };

export const componentOf = (variable) => variable.slice(0, 3);
export const modelOf = (variable) => (variable.endsWith("_jpt") ? "jpt-v2" : "cim");
export const clearSkyOf = (variable) => (componentOf(variable) === "dni" ? "dni_clear" : "ghi_clear");

export function shortName(variable) {
  const name = componentOf(variable).toUpperCase();
  return variable.endsWith("_clear") ? `Clear-sky ${name}` : variable.endsWith("_jpt") ? `${name}, JPT-v2` : name;
}

export const longName = (variable) => `${COMPONENTS[componentOf(variable)]} (${shortName(variable)})`;

export function number(value, decimals = 0) {
  return value == null ? "–" : value.toFixed(decimals);
}

/** An amount of energy, with its thousands set apart. */
export const grouped = (value) => value.toLocaleString("en", { maximumFractionDigits: value < 100 ? 1 : 0 }).replaceAll(",", "\u202f");

export function periodName(period) {
  if (period === "annual") return "Long-term year";
  if (period.length === 2) return `Long-term ${MONTHS[period - 1]}`;
  return period.length === 4 ? period : `${MONTHS[period.slice(5) - 1]} ${period.slice(0, 4)}`;
}

/** Of a date or an ISO time, as its own zone reads it. */
export const dayName = (time) => `${Number(time.slice(8, 10))} ${MONTHS[time.slice(5, 7) - 1].slice(0, 3)}`;

export const daysIn = (month) => new Date(Date.UTC(month.slice(0, 4), month.slice(5), 0)).getUTCDate();

/** The date of a day of a month; past the month's end it runs on into the next. */
export const dateOf = (month, day) => new Date(Date.UTC(month.slice(0, 4), month.slice(5) - 1, day)).toISOString().slice(0, 10);

export const wrapped = (lon) => (Math.abs(lon) <= 180 ? lon : lon - 360 * Math.round(lon / 360));

export function positionName(lat, lon, decimals = 3) {
  const east = wrapped(lon);
  return `${Math.abs(lat).toFixed(decimals)}° ${lat < 0 ? "S" : "N"}, ${Math.abs(east).toFixed(decimals)}° ${east < 0 ? "W" : "E"}`;
}

const FIGURE = String.raw`(\d+(?:[.,]\d+)?)`;
const ANGLE = String.raw`([-+]?)${FIGURE}\s*(?:[°º]\s*(?:${FIGURE}\s*['′’]\s*(?:${FIGURE}\s*(?:["″”]|'')\s*)?)?)?`;
const POSITION = new RegExp(String.raw`^\(?${ANGLE}([NS]?)(?:\s*[,;/]\s*|\s+|(?<=[NS]))${ANGLE}([EWO]?)\)?$`, "i");

/** "-31.28, -57.92", "-31,28 -57,92" or 31°17'S 57°55'W as [lat, lon]; null if the text is none of these. */
export function parsePosition(text) {
  const match = POSITION.exec(text.trim().replaceAll("−", "-"));
  if (!match) return null;
  return [match.slice(1, 6), match.slice(6)].map(([sign, degrees, minutes = "0", seconds = "0", side]) => {
    const size = [degrees, minutes, seconds].reduce((sum, part, place) => sum + part.replace(",", ".") / 60 ** place, 0);
    return sign === "-" || /[SWO]/i.test(side) ? -size : size;
  });
}
