package check

import (
	"maps"
	"strconv"

	"github.com/cratewire/cratewire/gen/internal/model"
	"github.com/cratewire/cratewire/gen/internal/syntax"
)

var builtInKinds = map[string]model.Kind{
	"Int": model.KindInt, "Float": model.KindFloat, "Decimal": model.KindDecimal, "Boolean": model.KindBoolean,
	"String": model.KindString, "Cuid": model.KindCuid, "Uuid": model.KindUUID, "DateTime": model.KindDateTime,
	"Bytes": model.KindBytes, "Json": model.KindJSON, "Vector": model.KindVector,
	"Page": model.KindPage, "PageInput": model.KindPageInput, "FindMany": model.KindFindMany,
}

// foreignTypes maps what other languages call a type, in snake_case, to ours.
var foreignTypes = map[string]string{
	"bool": "Boolean", "integer": "Int", "int32": "Int", "int64": "Int", "long": "Int", "big_int": "Int",
	"double": "Float", "float64": "Float", "text": "String", "str": "String",
	"date": "DateTime", "time": "DateTime", "timestamp": "DateTime", "blob": "Bytes", "any": "Json",
}

// resolve returns the type that ref names, or after an error one of KindInvalid.
func (c *checker) resolve(ref *syntax.Type, where place) model.Type {
	if ref == nil {
		return model.Type{}
	}
	t, ok := c.named(ref.Name)
	if !ok || !c.parameters(&t, ref) {
		return model.Type{}
	}
	t.Optional = ref.Optional
	t.List = ref.List
	if message := c.misuse(t, where); message != "" {
		c.Errorf(ref.Name.Pos, "%s %s", t, message)
	}
	return t
}

func (c *checker) named(name syntax.Name) (model.Type, bool) {
	if kind, ok := builtInKinds[name.Text]; ok {
		return model.Type{Kind: kind}, true
	}
	if t, ok := c.types[name.Text]; ok {
		return t, true
	}
	switch ours, foreign := foreignTypes[model.SnakeCase(name.Text)]; {
	case c.mixins[name.Text] != nil:
		c.Errorf(name.Pos, "%s is a mixin, not a type; add its fields to a model with @use(%[1]s)", name.Text)
	case c.schema.Auth != nil && c.schema.Auth.Name == name.Text:
		c.Errorf(name.Pos, "%s is the auth block, not a type; declare a type with the same fields", name.Text)
	case foreign:
		c.Errorf(name.Pos, "unknown type %q; did you mean %q?", name.Text, ours)
	default:
		hint := c.suggester.Hint(name.Text, maps.Keys(builtInKinds), "")
		c.Errorf(name.Pos, "unknown type %q%s", name.Text, c.suggester.Hint(name.Text, maps.Keys(c.types), hint))
	}
	return model.Type{}, false
}

// modelNamed returns nil after an error.
func (c *checker) modelNamed(name syntax.Name) *model.Model {
	t, declared := c.types[name.Text]
	switch {
	case !declared:
		c.Errorf(name.Pos, "unknown model %q%s", name.Text, c.suggester.Hint(name.Text, maps.Keys(c.types), ""))
	case t.Model == nil:
		c.Errorf(name.Pos, "%s is not a model", name.Text)
	}
	return t.Model
}

// parameters completes t with what ref has in brackets.
func (c *checker) parameters(t *model.Type, ref *syntax.Type) bool {
	inner := ref.Parameter
	plain := inner != nil && inner.Parameter == nil && inner.Size == nil && !inner.Optional && !inner.List
	switch t.Kind {
	case model.KindVector:
		if ref.Size != nil {
			if size, err := strconv.ParseInt(ref.Size.Text, 10, 32); err == nil && size > 0 {
				t.Dimensions = int(size)
				return true
			}
		}
		c.Errorf(ref.Name.Pos, "Vector needs a size above 0, as in Vector(768)")
	case model.KindPage:
		if plain {
			item, ok := c.named(inner.Name)
			t.Item = &item
			if !ok || item.Kind == model.KindRecord || item.Kind == model.KindModel {
				return ok
			}
		}
		c.Errorf(ref.Name.Pos, "Page needs a model or a declared type with no modifier, as in Page<Post>")
	case model.KindFindMany:
		if plain {
			t.Model = c.modelNamed(inner.Name)
			return t.Model != nil
		}
		c.Errorf(ref.Name.Pos, "FindMany needs a model with no modifier, as in FindMany<Post>")
	default:
		if inner == nil && ref.Size == nil {
			return true
		}
		c.Errorf(ref.Name.Pos, "%s takes no parameter", ref.Name.Text)
	}
	return false
}

// misuse says why t is not allowed where it is, or returns "".
func (c *checker) misuse(t model.Type, where place) string {
	isInput := t.Kind == model.KindPageInput || t.Kind == model.KindFindMany
	isVector := t.Kind == model.KindVector
	switch {
	case t.Kind == model.KindPage && where != onProcedure:
		return "can only be the result of a procedure"
	case t.Kind == model.KindPage && (t.Optional || t.List):
		return "is not allowed: a Page takes no modifier"
	case isInput && where != onArgument:
		return "can only be an argument of a procedure"
	case (isInput || isVector) && t.List:
		return "is not allowed: there are no lists of " + t.Kind.String()
	case isVector && where&(onArgument|onProcedure) != 0:
		return "cannot stand in a procedure's signature; put it in a type"
	case isVector && !c.hasExtension("pgvector"):
		return "needs the block `extension pgvector {}`"
	case where != onModelField:
		return ""
	case t.Kind == model.KindRecord:
		return "is a declared type, which a model cannot store; use Json, or a relation to a model"
	case t.List && t.Kind != model.KindModel && c.hasDatasource:
		return "cannot be stored in a schema with a datasource; use a relation, or remove the datasource block, which Cratewire does not need"
	}
	return ""
}

// refuseEndlessTypes reports types of which no value can be written down,
// because a required field leads back to the type itself.
func (c *checker) refuseEndlessTypes() {
	open := map[*model.Record]bool{} // true while on the path, false once done
	var visit func(*model.Record)
	visit = func(record *model.Record) {
		if _, seen := open[record]; seen {
			return
		}
		open[record] = true
		for _, field := range record.Fields {
			switch t := field.Type; {
			case t.Kind != model.KindRecord || t.Optional || t.List:
			case open[t.Record]:
				c.Errorf(field.Pos, "every %s would hold another without end; make %s optional or a list", t, field.Name)
			default:
				visit(t.Record)
			}
		}
		open[record] = false
	}
	for _, record := range c.schema.Types {
		visit(record)
	}
}
