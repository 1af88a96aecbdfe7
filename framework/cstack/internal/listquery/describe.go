package listquery

import (
	"maps"
	"strings"

	"github.com/cratewire/cratewire/codecs"
)

// Describe lists the parameters of a list request, for OpenAPI.
func (f *Fields) Describe() codecs.Description {
	parameters := map[string]codecs.Description{
		"limit":  {Doc: "How many rows to give at most; 1000 by default.", Type: "integer", Minimum: new(int64(0)), Maximum: new(int64(MaxLimit))},
		"offset": {Doc: "How many rows to pass over.", Type: "integer", Minimum: new(int64(0))},
	}
	var sortable []string
	for _, field := range f.Fields {
		if field.IsSortable() {
			sortable = append(sortable, field.Name)
		}
		for _, op := range field.Operators() {
			parameters[keyOf(field.Name, op)] = describeFilter(field, op)
		}
	}
	if f.Row != nil {
		sortable = append(sortable, f.Row.paths(false, ".<field>")...)
		maps.Copy(parameters, describeGroups(f.Row))
		maps.Copy(parameters, DescribeGet(f).Fields)
	}
	parameters["sort"] = textParameter(`Fields to sort by, with commas between them; "-" before one descends.` + anyOf(sortable))
	return codecs.Description{Fields: parameters}
}

// DescribeGet lists the parameters of a request for one row.
func DescribeGet(fields *Fields) codecs.Description {
	parameters := map[string]codecs.Description{
		"fields": textParameter("The fields that each row is to have, with commas between them; all by default." + anyOf(fields.Row.Fields)),
	}
	var names []string
	for _, relation := range fields.Row.Relations {
		names = append(names, relation.Name)
		parameters[includeFieldsPrefix+relation.Name+"]"] = textParameter(
			"As fields, for the included " + relation.Name + ". A longer path of include has such a parameter too." + anyOf(relation.To.QueryFields().Row.Fields))
	}
	if len(names) > 0 {
		parameters["include"] = textParameter("The relations whose rows are sent too, with commas between them. A dot leads on to a relation of theirs." + anyOf(names))
	}
	return codecs.Description{Fields: parameters}
}

func describeGroups(row *Row) map[string]codecs.Description {
	where := `Filters as key=value, with the keys of the other parameters. "," is and, "|" is or, and there are (…) and not(…). A value cannot hold ",", "|" or ")".`
	if len(row.Relations) > 0 {
		paths := append(row.paths(false, ".<key>"), row.paths(true, ".<some|every|none>.<key>")...)
		where += " Here, in or, and as a parameter of its own, a key may also follow a relation: " + strings.Join(paths, ", ") + "."
	}
	return map[string]codecs.Description{
		"where": textParameter(where),
		"or":    textParameter(`Filters as key=value with "|" between them, of which one must hold.`),
	}
}

// paths returns the names of the relations of one kind, each with suffix.
func (r *Row) paths(toMany bool, suffix string) (paths []string) {
	for _, relation := range r.Relations {
		if relation.ToMany == toMany {
			paths = append(paths, relation.Name+suffix)
		}
	}
	return paths
}

func textParameter(doc string) codecs.Description {
	return codecs.Description{Doc: doc, Type: "string"}
}

func anyOf(names []string) string { return " Any of: " + strings.Join(names, ", ") + "." }

func describeFilter(field Field, op string) codecs.Description {
	description := field.Operand(op).Describe()
	if op == "in" {
		description = codecs.Description{Type: "string"}
	}
	description.Doc = "Keeps rows whose " + field.Name + " " + map[string]string{
		"eq":         "equals this.",
		"ne":         "has another value.",
		"in":         "is in this list, which has commas between its values.",
		"lt":         "is below this.",
		"lte":        "is at most this.",
		"gt":         "is above this.",
		"gte":        "is at least this.",
		"contains":   "has this text in it.",
		"startsWith": "starts with this text.",
		"isNull":     "is null, or is not.",
	}[op]
	return description
}
