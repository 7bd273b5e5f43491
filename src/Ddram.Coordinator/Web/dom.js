// Small tools for filling the templates of index.html.
// Users' text reaches the page only through setText, and never as markup.

/** Copies a template. Returns its `content`, its first element as `root`, and every data-part under its name. */
export function copy(template) {
  const content = document.importNode(document.getElementById(template).content, true);
  const parts = { content, root: content.firstElementChild };
  for (const element of content.querySelectorAll('[data-part]')) parts[element.dataset.part] = element;
  return parts;
}

/** Leaves equal text alone, so that a selection survives and a screen reader does not repeat it. */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

export function setBadge(element, state) {
  setText(element, state);
  element.dataset.state = state;
}

/**
 * Returns a function that shows items in `parent`, after any children that it already has.
 * An item keeps its element for as long as its key is there, and so keeps the focus.
 */
export function list(parent, template, fill, keyOf = (_, index) => index) {
  const rows = new Map();
  const fixedChildren = parent.children.length;
  return items => {
    const keys = new Set(items.map(keyOf));
    for (const [key, row] of rows) {
      if (!keys.has(key)) {
        row.root.remove();
        rows.delete(key);
      }
    }

    items.forEach((item, index) => {
      const key = keyOf(item, index);
      if (!rows.has(key)) rows.set(key, copy(template));
      const row = rows.get(key);
      fill(row, item, index);
      const inItsPlace = parent.children[fixedChildren + index] ?? null;
      if (inItsPlace !== row.root) parent.insertBefore(row.root, inItsPlace);
    });
  };
}

/** Tells a screen reader. */
export function announce(text) {
  setText(document.getElementById('announcements'), text);
}

/** Only the browser knows its user's time zone and language. */
export function localTime(time) {
  const format = { month: 'short', day: 'numeric', hour: 'numeric', minute: '2-digit' };
  return new Date(time).toLocaleString(undefined, format);
}
