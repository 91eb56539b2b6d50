// Elements are built from nodes and text, never from markup, so a region's name stays text.

/** el("a.link", { href }, "text"). Attributes named on… are listeners. False and null are left out. */
function el(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const node = document.createElement(tag);
  const attributes = children[0]?.constructor === Object ? children.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) node.setAttribute(name, value);
  }
  node.classList.add(...classes);
  return fill(node, children);
}

function fill(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter((child) => child !== false && child != null));
  return node;
}

const slot = (root, name) => root.querySelector(`[data-slot="${name}"]`);
const upTo = (length) => Array.from({ length }, (_, index) => index);
const known = Number.isFinite;

const subscripts = (text) =>
  text.split("R_eff").flatMap((part, i) => (i ? ["R", el("sub", "eff"), part] : part));

/** A row of buttons of which one is pressed. `options` are [value, label]. */
function choice(options, chosen, onChoose) {
  const buttons = options.map(([value, label], index) => {
    const onclick = () => {
      buttons.forEach((button, other) => button.setAttribute("aria-pressed", other === index));
      onChoose(value);
    };
    return el("button", { type: "button", "aria-pressed": String(value === chosen), onclick }, label);
  });
  return el("span.switch", buttons);
}

function checkbox(label, checked, onChange) {
  const onchange = (event) => onChange(event.target.checked);
  return el("label", el("input", { type: "checkbox", checked, onchange }), label);
}

/** The first cell of each row is its heading. */
function plainTable(heads, rows) {
  const row = ([first, ...rest]) =>
    el(
      "tr",
      el("th", { scope: "row" }, first),
      rest.map((cell) => el("td", cell)),
    );
  const head = el(
    "thead",
    el(
      "tr",
      heads.map((text) => el("th", { scope: "col" }, text)),
    ),
  );
  return el("div.scrolls", el("table", head, el("tbody", rows.map(row))));
}
