// Building the page. Text from the server, the address or the user only ever becomes text nodes.

export const $ = (id) => document.getElementById(id);

export function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children.flat().filter(Boolean));
  return element;
}

export function button(label, action) {
  const element = html("button", { type: "button" }, label);
  element.onclick = action;
  return element;
}

/** Fill a box, or hide it if there is nothing to say. */
export function notice(id, ...parts) {
  const said = parts.filter(Boolean).map((part) => (typeof part === "string" ? html("p", {}, part) : part));
  $(id).replaceChildren(...said);
  $(id).hidden = !said.length;
}

/** Point a link at a file, or with no address grey it out. */
export function offer(link, address) {
  if (address) link.href = address;
  else link.removeAttribute("href");
  link.ariaDisabled = address ? null : "true";
}

let toastTimer;

export function toast(text) {
  $("toast").textContent = text;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => $("toast").replaceChildren(), 2500 + 60 * text.length);
}

/** An entry of a list of figures. */
export function figure(value, unit, label) {
  return html("div", {}, html("dt", {}, label), html("dd", {}, value, " ", html("small", {}, unit)));
}
