// Inputs for the fields of a body. Each edits one slot of its tree:
//   { path, value, set(value), replace(value, focus) }
// set is for typing. replace changes the value's form, so the inputs are made again,
// and the one at the path focus, by default the slot's own, takes the focus.

const maxEditedItems = 50;

// editorOf returns the controls for a value, and the rows that go beneath them.
function editorOf(schema, slot) {
  const { value } = slot;
  const isAbsent = value === undefined || value === "null";
  if (schema.oneOf && (isAbsent || variantIn(schema, value))) return unionEditor(schema, slot);
  if (schema.properties && (isAbsent || value instanceof Map)) return objectEditor(schema, slot);
  if (schema.type === "array" && (isAbsent || Array.isArray(value))) return listEditor(schema, slot);
  return { controls: [scalarInput(schema, slot)], nested: typeDetails(schema) };
}

const nestedRows = (rows) => element("div", { class: "nested fields" }, ...rows);

const labelled = ({ path }) => ({ name: ["body", ...path].join("."), "aria-label": path.join(".") || "body" });

function actionButton(text, slot, valueOf, focus) {
  const { name, "aria-label": label } = labelled(slot);
  return smallButton(text, () => slot.replace(valueOf(), focus), { "data-for": name, "aria-label": `${text}: ${label}` });
}

function innerSlot(outer, key, value, store) {
  const path = [...outer.path, key];
  return {
    path,
    value,
    set: (next) => outer.set(store(next)),
    replace: (next, focus = path) => outer.replace(store(next), focus),
  };
}

function objectRows(fields, slot) {
  return fields.map((field) => {
    const inner = innerSlot(slot, field.name, slot.value.get(field.name), (next) => {
      if (next === undefined) slot.value.delete(field.name);
      else slot.value.set(field.name, next);
      return slot.value;
    });
    const { controls, nested } = editorOf(field.schema, inner);
    const holdsRows = typeof inner.value === "object";
    if (field.schema.isNullable || inner.value === "null") controls.push(nullButton(inner, controls[0]));
    if (holdsRows && !field.required) controls.push(actionButton("Leave out", inner, () => undefined));
    return fieldRow(field, controls, nested);
  });
}

// nullButton sets null, or unsets it until another value is put into control.
function nullButton(slot, control) {
  const set = actionButton("Set null", slot, () => "null");
  if (slot.value !== "null") return set;
  const unset = actionButton("Unset null", slot, () => undefined);
  control.addEventListener("input", () => unset.replaceWith(set), { once: true });
  return unset;
}

function objectEditor(schema, slot) {
  if (slot.value instanceof Map) return { controls: [], nested: nestedRows(objectRows(writableFieldsOf(schema), slot)) };
  return { controls: [actionButton("Add", slot, () => emptyOf(schema))], nested: typeDetails(schema) };
}

function unionEditor(schema, slot) {
  const variants = variantsOf(schema);
  const current = variantIn(schema, slot.value);
  const select = element("select", labelled(slot), option("", "Choose a variant"), ...variants.map(({ name }) => option(name)));
  select.value = current?.name ?? "";
  select.addEventListener("change", () => slot.replace(select.value ? emptyOf(variants[select.selectedIndex - 1].schema) : undefined));
  if (!current) return { controls: [select], nested: typeDetails(schema) };
  const fields = writableFieldsOf(current.schema).filter(({ name }) => name !== schema.discriminator?.propertyName);
  return { controls: [select], nested: nestedRows(objectRows(fields, slot)) };
}

function listEditor(schema, slot) {
  const items = Array.isArray(slot.value) ? slot.value : [];
  if (items.length > maxEditedItems) return { controls: [`${plural(items.length, "item")}: edit them as text.`], nested: typeDetails(schema) };
  const itemSchema = elementOf(schema);
  const emptyItem = () => emptyOf(itemSchema) ?? (itemSchema.type === "string" ? '""' : "null");
  const rows = items.map((value, index) => {
    const inner = innerSlot(slot, index, value, (next) => {
      items[index] = next ?? emptyItem();
      return items;
    });
    const { controls, nested } = editorOf(itemSchema, inner);
    const remove = smallButton("Remove", () => slot.replace(items.toSpliced(index, 1)), { "aria-label": `Remove: ${inner.path.join(".")}` });
    return element("div", { class: "field" }, element("small", {}, `Item ${index}`), element("div", { class: "controls" }, ...controls, remove), nested);
  });
  const add = actionButton("Add an item", slot, () => [...items, emptyItem()], [...slot.path, items.length]);
  return { controls: [add], nested: rows.length > 0 ? nestedRows(rows) : typeDetails(schema) };
}

// scalarInput takes a string without quotes, and anything else as JSON. Left empty, it sends nothing.
function scalarInput(schema, slot) {
  const isText = schema.type === "string";
  const isBlank = slot.value === undefined || slot.value === "null" || slot.value === '""';
  const shown = isBlank ? "" : (isText ? plainText : textOf)(slot.value);
  const input = valueControl(schema, labelled(slot), shown);
  if (isBlank && slot.value) input.placeholder = slot.value;
  input.addEventListener("input", () => {
    const parsed = isText ? undefined : treeOf(input.value);
    input.placeholder = placeholderOf(schema);
    slot.set(input.value ? parsed ?? JSON.stringify(input.value) : undefined);
  });
  if (isText && input.type === "text") input.addEventListener("paste", (event) => pasteLines(event, slot));
  return input;
}

// pasteLines keeps the line breaks that an input of one line would turn into spaces.
function pasteLines(event, slot) {
  const pasted = event.clipboardData.getData("text/plain").replace(/\r\n?/g, "\n");
  if (!pasted.trim().includes("\n")) return;
  event.preventDefault();
  const { value, selectionStart, selectionEnd } = event.target;
  slot.replace(JSON.stringify(value.slice(0, selectionStart) + pasted + value.slice(selectionEnd)));
}
