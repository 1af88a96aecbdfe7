// An input for each parameter. Those that few requests need wait in a menu.

const maxShownOptional = 8;
const pagingNames = ["limit", "offset", "sort"];
const protocolHeaders = ["If-None-Match", "If-Modified-Since", "If-Range", "Range", "Idempotency-Key"];

class Parameter {
  #wasTyped = false;
  #offered = "";
  #useButton = smallButton("", () => this.#useOffered(), { hidden: "" });

  constructor(declared) {
    this.name = declared.name;
    this.source = declared.in;
    this.required = declared.required;
    const schema = resolve(declared.schema);
    this.control = parameterControl({ ...declared, schema });
    this.control.addEventListener("input", (event) => {
      this.#wasTyped = event.isTrusted;
      this.control.classList.remove("carried");
    });
    const place = this.source !== "form" && this.source;
    this.row = fieldRow({ ...declared, schema, place }, [this.control, this.#useButton]);
    this.doc = declared.doc;
  }

  get values() {
    return valuesIn(this.control);
  }

  // offer fills in a value from an earlier answer. Over what was typed, it only shows a button.
  offer(value = "") {
    this.#offered = value;
    if (!this.#wasTyped) {
      this.control.value = value;
      this.control.classList.toggle("carried", value !== "");
      this.control.title = value && "From an earlier answer";
    }
    this.#useButton.textContent = `Use ${value}`;
    this.#useButton.hidden = !value || value === this.control.value;
  }

  #useOffered() {
    this.#useButton.hidden = true;
    fillIn(this.control, this.#offered);
    this.control.focus();
  }
}

// parametersOf adds If-Match to a write that may check it without declaring it.
function parametersOf(route, routes) {
  const declared = route.parameters ?? [];
  const sendsETag = (other) => other.path === withoutEnding(route.path) && other.result?.headers?.some(({ name }) => /^etag$/i.test(name));
  const mayCheck = route.error_statuses?.some(({ status }) => status === 412) || (route.path.includes("{") && routes.some(sendsETag));
  const ifMatch = { name: "If-Match", in: "header", doc: "An ETag, to change only what you have seen.", schema: { type: "string" } };
  const addsIfMatch = mayCheck && !isRead(route) && !declared.some(({ name }) => name === ifMatch.name);
  return (addsIfMatch ? [...declared, ifMatch] : declared).map((parameter) => new Parameter(parameter));
}

function showParameters(find, parameters) {
  const optional = parameters.filter(({ required, name }) => !required && !protocolHeaders.includes(name));
  const isShown = (parameter) =>
    parameter.required || parameter.name === "If-Match" || pagingNames.includes(parameter.name) ||
    (optional.length <= maxShownOptional && optional.includes(parameter));
  // A filter such as price__gt comes after the plain names.
  const waiting = parameters.filter((parameter) => !isShown(parameter)).sort((a, b) => a.name.includes("__") - b.name.includes("__"));
  const menu = find("more-parameters");
  const choice = ({ name, source, doc }) => option(`${source}.${name}`, doc ? `${name} – ${doc}`.slice(0, 90) : name);

  find("parameter-part").hidden = parameters.length === 0;
  find("parameters").replaceChildren(...parameters.filter(isShown).map(({ row }) => row));
  menu.hidden = waiting.length === 0;
  menu.replaceChildren(option("", `Add a parameter (${waiting.length} more)`), ...waiting.map(choice));
  // The arrow keys change a closed menu at each step, so a row stays only once it is filled in.
  menu.addEventListener("change", () => {
    const chosen = waiting[menu.selectedIndex - 1];
    for (const { row } of waiting.filter(({ values }) => values.length === 0)) row.remove();
    if (chosen) find("parameters").append(chosen.row);
  });
}
