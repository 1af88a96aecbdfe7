const $ = (id) => document.getElementById(id);

// element is the only way that anything gets onto the page. A string among the
// children becomes a text node, so nothing is ever read as markup. An empty child is left out.
function element(tag, attributes, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children.filter(Boolean));
  return node;
}

function smallButton(text, onClick, attributes = {}) {
  const button = element("button", { type: "button", class: "small", ...attributes }, text);
  button.addEventListener("click", onClick);
  return button;
}

const option = (value, text = value) => element("option", { value }, text);

// fillIn sets a control's value as if it had been typed.
function fillIn(control, value) {
  control.value = value;
  control.dispatchEvent(new Event("input", { bubbles: true }));
}

// ignoreDoubleClick makes a button act on the first click alone.
function ignoreDoubleClick(event) {
  if (event.detail > 1) event.preventDefault();
}

const badge = (tone, text) => element("span", { class: `badge ${tone}` }, text);

const methodLabel = (method) => element("span", { class: "method", "data-method": method }, method);

const routeKey = (route) => `${route.method} ${route.path}`;

const shortType = (mediaType) => mediaType.replace(/^application\//, "");

const plural = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

// askAdmin gets JSON from a URL beside the page. It leaves out any user and
// password in the page's address, which fetch would refuse.
async function askAdmin(relative, signal) {
  const url = new URL(relative, location.origin + location.pathname);
  const response = await fetch(url, { headers: { Accept: "application/json" }, signal });
  if (!response.ok) throw new Error(`the service answered ${response.status}`);
  return response.json();
}

// unescapeURL leaves text with a stray % as it is.
function unescapeURL(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
