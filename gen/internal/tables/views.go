package tables

import (
	"strings"

	"github.com/cratewire/cratewire/gen/internal/diag"
	"github.com/cratewire/cratewire/gen/internal/model"
)

// View describes a view for either engine. Snapshots hold its JSON form.
type View struct {
	Named
	Columns      []*Column `json:"columns"` // with only a name, a type and whether it is the key
	Materialized bool      `json:"materialized,omitempty"`

	// The query for each engine. It is empty for one that does not get the view.
	Postgres string `json:"postgres,omitempty"`
	SQLite   string `json:"sqlite,omitempty"`
}

// ViewsOf returns the views of a schema in which [Review] finds no error.
func ViewsOf(schema *model.Schema) []*View {
	var views []*View
	for _, v := range schema.Views {
		view := &View{Named: Named{Name: v.Segment()}, Materialized: v.Materialized, Postgres: v.ServerSQL}
		if !v.Materialized {
			view.SQLite = v.EmbeddedSQL
		}
		for _, f := range v.Fields {
			view.Columns = append(view.Columns, &Column{Named: Named{Name: model.SnakeCase(f.Name)}, Type: typeOf(f), Key: f.ID})
		}
		views = append(views, view)
	}
	return views
}

// KeyIndex returns the name of a materialized view's unique index, which is CrateStack's.
func (v *View) KeyIndex() string {
	const suffix = "_pkey"
	return cut(v.Name, maxName-len(suffix)) + suffix
}

func viewsNeedPostgres(schema *model.Schema) (pos diag.Pos, reason string, needed bool) {
	for _, view := range schema.Views {
		if view.Materialized {
			return view.Pos, "the view " + view.Name + " is @@materialized", true
		}
		if view.EmbeddedSQL == "" && view.ServerSQL != "" {
			return view.Pos, "the view " + view.Name + " has only @@server_sql", true
		}
		for _, f := range view.Fields {
			if f.Type.Kind == model.KindVector {
				return f.Pos, view.Name + "." + f.Name + " is a Vector", true
			}
		}
	}
	return diag.Pos{}, "", false
}

// view adds the view's name to those that are taken.
func (r *reviewer) view(view *model.View, taken map[string]string) {
	name := PostgresName(view.Segment())
	if other, isTaken := taken[name]; isTaken {
		r.Errorf(view.Pos, "the view %s and %s would both be %s in the database; rename one", view.Name, other, name)
	}
	taken[name] = view.Name
	r.refuseReservedName(&view.Model, "view")
	switch {
	case len(view.Fields) == 0:
		r.Errorf(view.Pos, "the view %s has no fields", view.Name)
	case view.ServerSQL == "" && (view.EmbeddedSQL == "" || view.Materialized):
		r.Errorf(view.Pos, "the SQL of the view %s is empty", view.Name)
	case strings.Contains(view.ServerSQL+view.EmbeddedSQL, "+goose"):
		r.Errorf(view.Pos, `the SQL of the view %s has "+goose", which marks a command in a migration; remove it`, view.Name)
	case view.ServerSQL == "":
		r.Warnf(view.Pos, "the view %s has only @@embedded_sql, so on PostgreSQL reading it answers 501; add @@server_sql, or use @@sql", view.Name)
	}
	columns := map[string]string{}
	for _, f := range view.Fields {
		r.claim(columns, "column", model.SnakeCase(f.Name), f.Decl)
		r.refuseBooleanName(f)
		switch t := f.Type; {
		case t.Kind == model.KindModel, t.Kind == model.KindRecord:
			r.Errorf(f.Pos, "%s is %s, which a column cannot hold; use Json, or a field for each value", f.Name, t)
		case f.ID && (t.Optional || t.List || t.Kind == model.KindJSON || t.Kind == model.KindVector):
			r.Errorf(f.Pos, "the key %s cannot be %s; use a required scalar, or add @@no_unique", f.Name, t)
		}
	}
}
