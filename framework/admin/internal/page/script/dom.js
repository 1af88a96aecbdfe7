const $ = (id) => document.getElementById(id);

// element is the only way that anything gets onto the page. A string among the
// children becomes a text node, so nothing is ever read as markup.
function element(tag, attributes, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

const badge = (tone, text) => element("span", { class: `badge ${tone}` }, text);

const methodLabel = (method) => element("span", { class: "method", "data-method": method }, method);

const routeKey = (route) => `${route.method} ${route.path}`;

const plural = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

// askAdmin gets JSON from a URL beside the page. It leaves out any user and
// password in the page's address, which fetch would refuse.
async function askAdmin(relative, signal) {
  const url = new URL(relative, location.origin + location.pathname);
  const response = await fetch(url, { headers: { Accept: "application/json" }, signal });
  if (!response.ok) throw new Error(`the service answered ${response.status}`);
  return response.json();
}
