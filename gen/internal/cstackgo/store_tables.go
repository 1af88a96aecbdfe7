package cstackgo

import (
	"slices"
	"strconv"

	"github.com/cratewire/cratewire/gen/internal/gosrc"
	"github.com/cratewire/cratewire/gen/internal/model"
	"github.com/cratewire/cratewire/gen/internal/policy"
	"github.com/cratewire/cratewire/gen/internal/tables"
)

// maxIndexBytes is what the values of one entry of a PostgreSQL index may take.
const maxIndexBytes = 2600

func (w *storeWriter) writeTables(f *gosrc.File) {
	f.Comment("This breaks the build if the runtime does not suit this code: generate it again.")
	f.Line("const _ = table.SupportsVersion1\n")
	if len(w.models) == 0 {
		return
	}
	claimOf := w.names.Claim("claimOf")
	arguments := []string{claimOf}
	for _, m := range w.models {
		arguments = append(arguments, "&"+m.table)
	}
	for _, v := range w.views {
		arguments = append(arguments, "&"+v.table)
	}
	f.Line("var %s = table.NewSchema(%s)\n", w.schemaName, gosrc.JoinWrapped(arguments, ", "))
	rules := &ruleWriter{plan: w.plan}
	for _, m := range w.models {
		w.writeTable(f, m, rules)
		w.writeScan(f, m)
		w.writeKey(f, m)
		w.writeValues(f, m.createValues, m.create)
		w.writeValues(f, m.updateValues, m.update)
	}
	for _, v := range w.views {
		w.writeViewTable(f, v, rules)
		w.writeScan(f, v.storedModel)
	}
	rules.writeClaims(f, claimOf)
}

func (w *storeWriter) writeTable(f *gosrc.File, m *storedModel, rules *ruleWriter) {
	var table, columns, relations, uniques gosrc.Literal
	table.Text("Model", m.Name)
	table.Text("Name", m.Segment())
	for _, field := range m.row.fields {
		columns = append(columns, w.column(m, field, rules).String())
		if field.Unique && !field.ID {
			uniques = append(uniques, fieldNames(field.Field))
		}
	}
	table.Add("Columns", "[]table.Column"+columns.Lines())
	for _, field := range m.row.relations {
		relations = append(relations, relationCode(m.Model, field.Field))
	}
	if len(relations) > 0 {
		table.Add("Relations", "[]table.Relation"+relations.Lines())
	}
	for _, fields := range m.Uniques {
		uniques = append(uniques, fieldNames(fields...))
	}
	if len(uniques) > 0 {
		table.Add("Uniques", "[][]string"+uniques.String())
	}
	table.Flag("SoftDelete", m.SoftDelete)
	addRecording(&table, m.Model)
	for _, action := range model.Actions {
		table.Add(gosrc.Exported(action.String()), rules.code(policy.Simplify(policy.ForStore(m.Model, action))))
	}
	f.Line("var %s = table.Table%s\n", m.table, table.Lines())
}

func fieldNames(fields ...*model.Field) string {
	var names []string
	for _, field := range fields {
		names = append(names, field.Name)
	}
	return "{" + gosrc.QuoteAll(names) + "}"
}

func relationCode(m *model.Model, f *model.Field) string {
	var relation gosrc.Literal
	relation.Text("Field", f.Name)
	relation.Text("Model", f.Type.Model.Name)
	relation.Text("Local", f.Relation.Local.Name)
	relation.Text("Remote", f.Relation.Remote.Name)
	relation.Flag("Many", f.Type.List)
	relation.Flag("ForeignKey", tables.HasForeignKey(m, f))
	return relation.String()
}

// readColumn returns what it takes to read a column.
func (w *storeWriter) readColumn(f *field) gosrc.Literal {
	var column gosrc.Literal
	column.Text("Field", f.Name)
	column.Text("Name", model.SnakeCase(f.Name))
	column.Add("Kind", "table."+storedKinds[f.Type.Kind].name)
	column.Flag("List", f.Type.List)
	column.Flag("Optional", f.Type.Optional)
	column.Flag("Key", f.ID)
	column.Flag("Version", f.Version)
	if f.Type.Kind == model.KindEnum {
		column.Add("Variants", w.variantsOf(f.Type.Enum))
	}
	return column
}

func (w *storeWriter) column(m *storedModel, f *field, rules *ruleWriter) gosrc.Literal {
	column := w.readColumn(f)
	if limit := w.maxBytes(m.Model, f.Field); limit > 0 {
		column.Add("MaxBytes", strconv.Itoa(limit))
	}
	column.Text("Redacted", redaction(m.Model, f.Field))
	switch source := tables.DefaultOf(f.Field); {
	case source.Kind == tables.FromCaller:
		column.Text("Claim", rules.claim(f.Default.Auth))
	case source.Kind == tables.Literal && createRuleReads(m.Model, f.Field) && literalCode(f.Type, source) != "":
		column.Add("Default", literalCode(f.Type, source))
	default:
		column.Flag("HasDefault", source.Kind != tables.NoDefault && (source.Kind != tables.Unfilled || !f.Type.List))
	}
	return column
}

// maxBytes shares the room of each index that has the field among its text and bytes.
func (w *storeWriter) maxBytes(m *model.Model, f *model.Field) int {
	isUnbounded := func(f *model.Field) bool {
		return f.Type.List || f.Type.Kind == model.KindJSON || f.Type.Kind == model.KindBytes || f.Type.IsText() && f.Type.Enum == nil
	}
	sharers := 0
	for _, index := range tables.Indexed(w.schema, m) {
		unbounded := slices.DeleteFunc(slices.Clone(index), func(f *model.Field) bool { return !isUnbounded(f) })
		if slices.Contains(unbounded, f) {
			sharers = max(sharers, len(unbounded))
		}
	}
	if sharers == 0 {
		return 0
	}
	return maxIndexBytes / sharers
}

// createRuleReads reports whether a path of the create rule starts at a field.
func createRuleReads(m *model.Model, f *model.Field) bool {
	return slices.ContainsFunc(storedComparisons(policy.ForStore(m, model.Create)), func(compare *model.Compare) bool {
		return startsAt(compare.Left, f) || startsAt(compare.Right, f)
	})
}

func startsAt(value model.Value, f *model.Field) bool {
	row, ok := value.(*model.RowValue)
	return ok && (row.Path[0] == f || row.Path[0].Relation != nil && row.Path[0].Relation.Local == f)
}

// literalCode is empty for a type that a rule cannot compare with a literal.
func literalCode(t model.Type, literal tables.Default) string {
	switch {
	case t.List:
		return ""
	case t.IsText():
		return gosrc.Quote(literal.Text)
	case t.Kind == model.KindInt:
		return "int64(" + strconv.FormatInt(literal.Int, 10) + ")"
	case t.Kind == model.KindBoolean:
		return strconv.FormatBool(literal.Bool)
	}
	return ""
}
