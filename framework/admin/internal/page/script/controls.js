// The control that suits a schema. Numbers are typed as text, which keeps long integers exact.

function valueControl(schema, attributes, value = "") {
  const choices = schema.enum?.filter((choice) => choice !== null) ?? (schema.type === "boolean" ? [true, false] : undefined);
  const texts = choices?.map((choice) => plainText(treeFrom(choice)));
  const control = texts
    ? element("select", attributes, ...Array.from(new Set(["", ...texts, value]), (text) => option(text)))
    : element(value.includes("\n") ? "textarea" : "input", { ...attributes, placeholder: placeholderOf(schema) });
  control.value = value;
  return control;
}

function placeholderOf(schema) {
  const example = schema.examples?.[0] ?? exampleTexts[schema.format];
  if (example !== undefined) return `such as ${plainText(treeFrom(example))}`;
  return schema.type === "object" ? '{"key": …}' : "";
}

function parameterControl({ name, in: source, schema, comma }) {
  const attributes = { name: `${source}.${name}`, "aria-label": name };
  const isList = schema.type === "array";
  if (isFile(schema)) return element("input", { ...attributes, type: "file", ...(isList && { multiple: "" }) });
  if (!isList) return valueControl(schema, attributes);
  if (comma || source === "header") return element("input", { ...attributes, placeholder: "with commas between" });
  return element("textarea", { ...attributes, rows: "1", placeholder: "one on each line" });
}

// valuesIn returns the texts or files that a parameter's control holds.
function valuesIn(control) {
  if (control.type === "file") return Array.from(control.files);
  return control.type === "textarea" ? lines(control.value) : [control.value].filter(Boolean);
}
