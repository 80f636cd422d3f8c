// Redrawing in place, so that focus, selected text, tooltips and opened details survive an update.

/**
 * Makes an element equal to a freshly drawn one, whose nodes it may take.
 * @param {Element} old
 * @param {Element} fresh
 */
export function patch(old, fresh) {
  for (const name of old.getAttributeNames()) {
    if (name !== "open" && !fresh.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  const [had, wanted] = [[...old.childNodes], [...fresh.childNodes]];
  wanted.forEach((child, index) => {
    const present = had.at(index);
    if (!present) old.append(child);
    else if (present.nodeName !== child.nodeName) present.replaceWith(child);
    else if (present instanceof Element && child instanceof Element) patch(present, child);
    else if (present.nodeValue !== child.nodeValue) present.nodeValue = child.nodeValue;
  });
  had.slice(wanted.length).forEach((child) => child.remove());
}
