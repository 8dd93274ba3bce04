export const settings = JSON.parse(document.getElementById("settings").textContent);
export const { scenario } = settings;
if (!settings.isPainted) document.documentElement.className = "unpainted";

/** @param {string} quirk */
export const has = (quirk) => scenario.quirks.includes(quirk);

/**
 * A value as it is after the changes that a test has made to the markup, or null where they remove it.
 * @param {string} name
 * @param {unknown} value
 */
export function changed(name, value) {
  for (const { attribute, part } of settings.changes) {
    const followsId = attribute === "id" && part && name === "aria-labelledby";
    if (value === undefined || value === null || (attribute !== name && !followsId)) continue;
    if (!part || (name === "role" && value === part)) return null;
    if (name !== "role") value = String(value).replaceAll(part, "zq");
  }
  return value ?? null;
}

/**
 * Makes an element. An attribute that starts with "on" is a listener.
 * @param {string} tag
 * @param {Record<string, unknown>} attributes
 * @param {...unknown} children
 */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (changed(name, value) !== null) element.setAttribute(name, changed(name, value));
  }
  element.append(...children.flat(3).filter(Boolean));
  return element;
}

/**
 * A listener that keeps its click from the element around it.
 * @param {() => void} act
 */
export const only = (act) => (event) => {
  event.stopPropagation();
  act();
};

/**
 * A list of equal rows that keeps only those near the viewport in the page.
 * @param {HTMLElement} scroller
 * @param {HTMLElement} inner
 * @param {() => Array<() => HTMLElement>} rows
 * @param {number} height Of a row.
 */
export function windowed(scroller, inner, rows, height = 64) {
  const draw = () => {
    const all = rows();
    const first = Math.min(all.length, Math.max(0, Math.floor((scroller.scrollTop - inner.offsetTop) / height) - 2));
    const shown = all.slice(first, first + Math.ceil(scroller.clientHeight / height) + 4);
    inner.style.cssText = `padding-top:${first * height}px;height:${all.length * height}px;overflow-anchor:none`;
    inner.replaceChildren(...shown.map((row) => row()));
  };
  scroller.style.position = "relative";
  scroller.onscroll = draw;
  return draw;
}
