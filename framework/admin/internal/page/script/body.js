// The body of a request. Each kind has:
//   read(contentType)    returns what to send: { bytes }, { file }, { parts } or nothing
//   update(contentType)  fits its inputs to the type
//   missing()            lists the required fields that are empty

const multipartType = "multipart/form-data";
const isFormType = (type) => [multipartType, "application/x-www-form-urlencoded"].includes(essence(type));

function bodyOf(find, route, onChange) {
  const types = route.capabilities.request_types;
  find("content-type").value = types[0] ?? "";
  if (types.length === 0) return new NoBody(find);
  if (route.body?.schema && types.every(isFormType)) return new FormBody(find, route);
  return new TextBody(find, route, onChange);
}

class NoBody {
  constructor(find) {
    find("body-part").hidden = true;
    find("content-type-field").hidden = true;
  }

  read() {}
  update() {}
  missing = () => [];
}

class FormBody {
  constructor(find, route) {
    const fields = fieldsOf(resolve(route.body.schema));
    this.fields = fields.map((field) => new Parameter({ ...field, in: "form" }));
    find("body-fields").replaceChildren(...this.fields.map(({ row }) => row));
    find("body-note").textContent = "a form";
    for (const id of ["example", "body-text", "body-upload"]) find(id).hidden = true;
    if (fields.some(({ schema }) => isFile(schema))) find("content-type").value = multipartType;
  }

  read(contentType) {
    const parts = this.fields.flatMap(({ name, values }) => values.map((value) => [name, value]));
    if (essence(contentType) === multipartType) return { parts };
    if (parts.some(([, value]) => value instanceof File)) throw new Error(`a file needs the Content-Type ${multipartType}`);
    return { bytes: encodeText(new URLSearchParams(parts).toString()) };
  }

  update() {}
  missing = () => missingAmong(this.fields);
}

const missingAmong = (parameters) => parameters.filter(({ required, values }) => required && values.length === 0).map(({ name }) => name);

// TextBody sends its text. The inputs of its fields are another way to edit that.
class TextBody {
  #isSequence;
  #otherText; // A value and a sequence each keep their own text.
  #carriedID;

  constructor(find, route, onChange) {
    this.find = find;
    this.route = route;
    this.onChange = onChange;
    this.text = find("body");
    this.text.addEventListener("input", () => this.#showFields());
    find("example").addEventListener("click", () => this.#fillExample());
    find("body-file").addEventListener("change", () => this.#useFileType());
  }

  // schema is that of the value, or of each item. It is undefined for raw bytes.
  get schema() {
    const declared = this.route.body?.[this.#isSequence ? "item_schema" : "schema"];
    return declared && resolve(declared);
  }

  get id() {
    return treeOf(this.text.value)?.get?.("id");
  }

  // offerID fills in an id from an earlier answer, unless one was typed.
  offerID(id) {
    const tree = treeOf(this.text.value);
    if (!id || !this.schema?.properties?.id || !(tree instanceof Map) || (this.id && this.id !== this.#carriedID)) return;
    this.#carriedID = id;
    fillIn(this.text, textOf(tree.set("id", id)));
  }

  read(contentType) {
    const [file] = this.find("body-upload").hidden ? [] : this.find("body-file").files;
    if (file) return { file };
    checkCharset(contentType, this.text.value);
    return { bytes: formatOf(contentType).write(this.text.value, this.schema) };
  }

  update(contentType) {
    const { hint = "", isSequence = false } = formatOf(contentType);
    this.find("body-hint").textContent = hint;
    if (isSequence === this.#isSequence) return;
    const previous = this.#isSequence === undefined ? undefined : this.text.value;
    this.#isSequence = isSequence;
    const { schema } = this;
    const empty = schema && !isSequence ? emptyOf(schema) : undefined;
    this.text.value = this.#otherText ?? (empty ? textOf(empty) : "");
    this.#otherText = previous;
    const isPatch = this.route.method === "PATCH";
    const note = [isSequence && "a sequence of", schema && typeName(schema), isPatch && "· only what you fill in is sent"];
    this.find("body-note").textContent = note.filter(Boolean).join(" ");
    this.find("example").hidden = !schema || isPatch;
    this.find("body-upload").hidden = Boolean(schema);
    this.#showFields();
  }

  missing() {
    return this.schema && !this.#isSequence ? missingIn(this.schema, treeOf(this.text.value)) : [];
  }

  #showFields() {
    const { schema } = this;
    const fields = this.find("body-fields");
    const value = treeOf(this.text.value);
    if (!schema || this.#isSequence) {
      fields.inert = false;
      fields.replaceChildren(...typeRows(schema ?? {}));
      return;
    }
    fields.inert = value === undefined && this.text.value.trim() !== ""; // An edit would overwrite the unfinished text.
    if (fields.inert) return;
    const slot = { path: [], value, set: (next) => this.#write(next), replace: (next, focus) => this.#replace(next, focus) };
    const { controls, nested } = editorOf(schema, slot);
    if (controls.length === 0) fields.replaceChildren(...nested.children);
    else fields.replaceChildren(fieldRow({ name: "value", schema }, controls, nested));
  }

  #write(tree) {
    this.text.value = tree === undefined ? "" : textOf(tree);
  }

  // #replace moves the focus to the new inputs at a path.
  #replace(tree, path = []) {
    this.#write(tree);
    this.#showFields();
    const { name } = labelled({ path });
    const fields = this.find("body-fields");
    const controls = [...fields.querySelectorAll("[name]"), ...fields.querySelectorAll("[data-for]")];
    controls.find((control) => `${control.name || control.dataset.for}.`.startsWith(`${name}.`))?.focus();
    this.onChange();
  }

  // #fillExample keeps the items and the fields that are there.
  #fillExample() {
    const example = exampleOf(this.schema);
    if (example === undefined) return;
    if (this.#isSequence) {
      fillIn(this.text, [...lines(this.text.value), textOf(example).replace(/\n */g, " "), ""].join("\n"));
      return;
    }
    const typed = treeOf(this.text.value);
    if (example instanceof Map && typed instanceof Map && !this.schema.oneOf) {
      for (const [key, value] of typed) if (value.size !== 0) example.set(key, value);
    }
    fillIn(this.text, textOf(example));
  }

  #useFileType() {
    const type = this.find("body-file").files[0]?.type;
    const isOpen = this.find("content-type").value.includes("*");
    if (type && (isOpen || this.route.capabilities.request_types.includes(type))) fillIn(this.find("content-type"), type);
  }
}

// checkCharset fails where the service would read the page's UTF-8 as other characters.
function checkCharset(contentType, text) {
  const charset = contentType.match(/;\s*charset="?([^";\s]+)/i)?.[1] ?? "utf-8";
  const isSameBytes = /^utf-?8$/i.test(charset) || (/^[\0-\x7f]*$/.test(text) && !/^utf-?16/i.test(charset));
  if (!isSameBytes) throw new Error(`the page writes UTF-8, and cannot send this text as ${charset}`);
}
