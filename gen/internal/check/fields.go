package check

import (
	"maps"

	"github.com/cratewire/cratewire/gen/internal/model"
	"github.com/cratewire/cratewire/gen/internal/syntax"
)

// fill gives a record the fields of its block.
func (c *checker) fill(record *model.Record, block *syntax.Block, where place) {
	c.broken[record] = block.Broken
	c.addFields(record, block.Fields, where)
}

func (c *checker) addFields(record *model.Record, fields []*syntax.Field, where place) {
	what := "field"
	if where == onArgument {
		what = "argument"
	}
	names := namespace{}
	snakes := namespace{}
	c.fields[record] = make(map[string]*model.Field, len(fields))
	for _, source := range fields {
		field := c.field(record, source, where)
		if !c.claim(names, what, source.Name) {
			continue
		}
		c.claimForm(snakes, "snake_case form", model.SnakeCase(field.Name), source.Name)
		record.Fields = append(record.Fields, field)
		c.fields[record][field.Name] = field
	}
}

// fieldNamed returns nil after an error, and for a field whose type has one.
func (c *checker) fieldNamed(record *model.Record, name syntax.Name) *model.Field {
	field := c.fields[record][name.Text]
	if field == nil && !c.broken[record] {
		hint := c.suggester.Hint(name.Text, maps.Keys(c.fields[record]), "")
		c.Errorf(name.Pos, "%s has no field %q%s", record.Name, name.Text, hint)
	}
	if field == nil || field.Type.Kind == model.KindInvalid {
		return nil
	}
	return field
}

func (c *checker) field(owner *model.Record, source *syntax.Field, where place) *model.Field {
	field := &model.Field{Decl: decl(source.Name, source.Doc), Type: c.resolve(source.Type, where)}
	for _, a := range c.admit(source.Attributes, where) {
		switch a.Name.Text {
		case "@id":
			field.ID = true
		case "@unique":
			field.Unique = true
		case "@version":
			field.Version = true
		case "@readonly":
			field.ReadOnly = true
		case "@server_only":
			field.ServerOnly = true
		case "@pii":
			field.PII = true
		case "@sensitive":
			field.Sensitive = true
		case "@default":
			c.fieldDefault(field, a)
		case "@rename":
			field.Rename = c.rename(a)
		case "@db_enforce":
			field.DBEnforce = true
		case "@relation":
			if where == onModelField { // A mixin's relation is linked in each model that uses it.
				c.links = append(c.links, func() { c.relation(owner, field, a) })
			}
		case "@length", "@range", "@regex", "@email", "@uri", "@iso4217":
			c.validator(field, a, where)
		}
	}
	if where&onStoredField != 0 && field.Type.Kind != model.KindInvalid {
		c.storedField(field)
	}
	if where == onModelField && field.Type.Kind == model.KindModel && !hasAttribute(source.Attributes, "@relation") {
		c.rules = append(c.rules, func() { c.missingRelation(owner, field) })
	}
	return field
}

// storedField checks that a field's flags go together.
func (c *checker) storedField(field *model.Field) {
	t := field.Type
	switch {
	case field.ID && (field.ReadOnly || field.ServerOnly || field.Version):
		c.Errorf(field.Pos, "the key %s cannot be @readonly, @server_only or @version", field.Name)
	case field.ID && (t.Optional || t.List || t.Kind == model.KindModel || t.Kind == model.KindJSON || t.Kind == model.KindVector):
		c.Errorf(field.Pos, "the key %s cannot be %s; use a required scalar, such as Int, String or Uuid", field.Name, t)
	case field.ReadOnly && field.ServerOnly:
		c.Errorf(field.Pos, "%s cannot be both @readonly and @server_only; @server_only already keeps it out of inputs", field.Name)
	case field.Version && (t.Kind != model.KindInt || t.Optional || t.List):
		c.Errorf(field.Pos, "the @version field %s must be a required Int, not %s", field.Name, t)
	}
}

func (c *checker) rename(a *syntax.Attribute) model.Rename {
	_, named, ok := c.arguments(a, 0, "from")
	if !ok {
		return model.Rename{}
	}
	from, _ := c.text(named["from"])
	return model.Rename{From: from, Pos: a.Name.Pos}
}

// fieldDefault reads @default. All but auth().path is the database's to work
// out, and so may be any text.
func (c *checker) fieldDefault(field *model.Field, a *syntax.Attribute) {
	if len(a.Args) != 1 || a.Args[0].Key.Text != "" || a.Args[0].Text == "" {
		c.malformed(a)
		return
	}
	value := a.Args[0].Value
	field.Default = &model.Default{Text: a.Args[0].Text, Pos: a.Name.Pos, Term: defaultTerm(a.Args[0])}
	if name, ok := syntax.Word(value); ok && field.Type.Kind == model.KindEnum {
		c.variant(field.Type.Enum, syntax.Name{Text: name, Pos: value.Start()})
		return
	}
	path, ok := value.(*syntax.Path)
	switch {
	case !ok:
	case path.Steps[0].Text == "dbgenerated" && len(path.Steps[0].Args) > 0:
		c.Errorf(path.Start(), "dbgenerated() takes no argument")
	case isAuth(path.Steps[0]):
		c.links = append(c.links, func() { c.authDefault(field, path) })
	case len(path.Steps) > 1 && field.Type.Kind != model.KindEnum:
		c.Errorf(path.Start(), "a default that reads a value is written auth().field")
	}
}

func (c *checker) authDefault(field *model.Field, path *syntax.Path) {
	claim := c.authValue(path)
	if claim == nil || field.Type.Kind == model.KindInvalid {
		return
	}
	field.Default.Auth = claim
	to, from := field.Type, claim.Type()
	switch {
	case to.List, to.Kind != model.KindString && to.Kind != model.KindCuid && to.Kind != model.KindInt && to.Kind != model.KindBoolean:
		c.Errorf(path.Start(), "a default from auth() needs a String, Cuid, Int or Boolean field, and %s is %s", field.Name, to)
	case to.Kind != from.Kind && (to.Kind != model.KindCuid || from.Kind != model.KindString):
		c.Errorf(path.Start(), "%s is %s, but %s is %s", field.Default.Text, from, field.Name, to)
	}
}

// variant reports a name that the enum does not have.
func (c *checker) variant(enum *model.Enum, name syntax.Name) {
	if !c.variants[enum][name.Text] {
		hint := c.suggester.Hint(name.Text, maps.Keys(c.variants[enum]), "")
		c.Errorf(name.Pos, "enum %s has no variant %q%s", enum.Name, name.Text, hint)
	}
}
