package check

import (
	"github.com/cratewire/cratewire/gen/internal/model"
	"github.com/cratewire/cratewire/gen/internal/syntax"
)

func (c *checker) relation(owner *model.Record, field *model.Field, a *syntax.Attribute) {
	if field.Type.Kind != model.KindModel {
		if field.Type.Kind != model.KindInvalid {
			c.Errorf(a.Name.Pos, "@relation belongs on a field whose type is a model, and %s is %s", field.Name, field.Type)
		}
		return
	}
	_, named, ok := c.arguments(a, 0, "fields", "references", "onDelete", "onUpdate")
	if !ok {
		return
	}
	local := c.relationKey(owner, a, named["fields"])
	remote := c.relationKey(&field.Type.Model.Record, a, named["references"])
	if local == nil || remote == nil {
		return
	}
	if local.Type.Kind != remote.Type.Kind || local.Type.Enum != remote.Type.Enum {
		c.Errorf(a.Name.Pos, "@relation links different types: %s.%s is %s, but %s.%s is %s",
			owner.Name, local.Name, local.Type, field.Type.Model.Name, remote.Name, remote.Type)
	}
	field.Relation = &model.Relation{
		Local: local, Remote: remote,
		OnDelete: c.referentialAction(field, local, named["onDelete"]),
		OnUpdate: c.referentialAction(field, local, named["onUpdate"]),
	}
}

// missingRelation names the exact attribute if the other model has just one relation that leads back.
func (c *checker) missingRelation(owner *model.Record, field *model.Field) {
	var opposites []*model.Relation
	for _, other := range field.Type.Model.Fields {
		if other.Relation != nil && &other.Type.Model.Record == owner {
			opposites = append(opposites, other.Relation)
		}
	}
	local, remote := "...", "..."
	if len(opposites) == 1 {
		local = opposites[0].Remote.Name
		remote = opposites[0].Local.Name
	}
	c.Errorf(field.Pos, "%s is a relation, and needs @relation(fields: [%s], references: [%s])", field.Name, local, remote)
}

// relationKey returns the one field that a side of a relation names, or nil.
func (c *checker) relationKey(record *model.Record, a *syntax.Attribute, side syntax.Expr) *model.Field {
	names := c.list(a, side)
	if len(names) > 1 {
		c.Errorf(names[1].Pos, "a relation links one field on each side")
	}
	if len(names) != 1 {
		return nil
	}
	key := c.fieldNamed(record, names[0])
	if key != nil && (key.Type.Kind == model.KindModel || key.Type.List) {
		c.Errorf(names[0].Pos, "a relation links scalar fields, and %s is %s", key.Name, key.Type)
		return nil
	}
	return key
}

func (c *checker) referentialAction(field, key *model.Field, e syntax.Expr) string {
	action, ok := c.choice(e, "action", "Cascade", "Restrict", "SetNull", "SetDefault", "NoAction")
	switch {
	case !ok:
	case field.Type.List:
		c.Errorf(e.Start(), "onDelete and onUpdate belong on the to-one side of a relation")
	case action == "SetNull" && !key.Type.Optional:
		c.Errorf(e.Start(), "SetNull needs %s to be optional", key.Name)
	case action == "SetDefault" && key.Default == nil:
		c.Errorf(e.Start(), "SetDefault needs %s to have a @default", key.Name)
	}
	return action
}
