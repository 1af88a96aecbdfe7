package scaffold

import (
	"slices"
	"strconv"
	"strings"

	"github.com/cratewire/cratewire/gen/internal/model"
	"github.com/cratewire/cratewire/gen/internal/tables"
)

// The examples hold a schema's names, which are letters, digits and "_", and none of
// its other text. So they can stand in any quotes of a shell or of Go.

// call is a request for a new user to try. It is a POST if it has a body.
type call struct{ Path, Body string }

// exampleCalls prefers a write and a read of one model.
func exampleCalls(schema *model.Schema) []call {
	var read []call
	for _, m := range schema.Models {
		if len(m.Policies[model.List].Allow) == 0 || m.Envelope == model.EnvelopeRequired {
			continue
		}
		list := call{Path: "/" + m.Segment()}
		createPath := list.Path
		if schema.Transport == model.RPC {
			list = call{Path: "/rpc/model." + m.Name + ".list", Body: "{}"}
			createPath = "/rpc/model." + m.Name + ".create"
		}
		body, ok := exampleRow(m)
		if ok {
			return []call{{Path: createPath, Body: body}, list}
		}
		read = append(read, list)
	}
	if len(read) > 0 {
		return read[:1]
	}
	prefix := "/$procs/"
	if schema.Transport == model.RPC {
		prefix = "/rpc/procedure."
	}
	for _, procedure := range schema.Procedures {
		body, ok := exampleObject(procedure.Args, isRequired)
		if ok && len(procedure.Policy.Allow) > 0 && procedure.Envelope != model.EnvelopeRequired && procedure.APIVersion == "" {
			return []call{{Path: prefix + procedure.Name, Body: body}}
		}
	}
	return nil
}

// exampleRow reports false unless an empty database is likely to take the row.
func exampleRow(m *model.Model) (string, bool) {
	needsMore := slices.ContainsFunc(m.Fields, func(f *model.Field) bool {
		needsParent := f.Relation != nil && tables.HasForeignKey(m, f) && !f.Relation.Local.Type.Optional
		return needsParent || f.Relation == nil && tables.IsUnfilled(f)
	})
	if needsMore || len(m.Policies[model.Create].Allow) == 0 {
		return "", false
	}
	return exampleObject(m.Fields, func(f *model.Field) bool { return f.InCreate() && isRequired(f) })
}

// exampleClaims has the optional claims too, since rules are likely to read them.
func exampleClaims(schema *model.Schema) string {
	if schema.Auth == nil {
		return "{}"
	}
	claims, _ := exampleObject(schema.Auth.Fields, func(f *model.Field) bool { return !f.Type.List })
	return claims
}

func isRequired(f *model.Field) bool {
	return !f.Type.Optional && !f.Type.List && f.Relation == nil && !f.ServerOnly
}

// exampleObject returns JSON with the chosen fields, or false if it cannot make one up.
func exampleObject(fields []*model.Field, isChosen func(*model.Field) bool) (string, bool) {
	var members []string
	for _, f := range fields {
		if !isChosen(f) {
			continue
		}
		value, ok := exampleValue(f)
		if !ok {
			return "", false
		}
		members = append(members, `"`+f.Name+`":`+value)
	}
	return "{" + strings.Join(members, ",") + "}", true
}

var fixedExamples = map[model.Kind]string{
	model.KindFloat:    `1.5`,
	model.KindBoolean:  `true`,
	model.KindCuid:     `"cjld2cjxh0000qzrmn831i7rn"`,
	model.KindUUID:     `"00000000-0000-4000-8000-000000000001"`,
	model.KindDateTime: `"2030-01-02T03:04:05Z"`,
	model.KindBytes:    `[1]`,
	model.KindJSON:     `{}`,
}

func exampleValue(f *model.Field) (string, bool) {
	switch f.Type.Kind {
	case model.KindString:
		return exampleText(f.Validators)
	case model.KindInt:
		return exampleNumber(f.Validators), true
	case model.KindDecimal:
		return `"` + exampleNumber(f.Validators) + `"`, true
	case model.KindEnum:
		return `"` + f.Type.Enum.Variants[0].Name + `"`, true
	case model.KindRecord:
		return exampleObject(f.Type.Record.Fields, isRequired)
	case model.KindModel:
		return exampleObject(f.Type.Model.Fields, isRequired)
	}
	value, ok := fixedExamples[f.Type.Kind]
	return value, ok && len(f.Validators) == 0
}

func exampleText(validators []model.Validator) (string, bool) {
	text := "demo"
	forms := map[model.ValidatorKind]string{model.Email: "demo@example.com", model.URI: "https://example.com", model.ISO4217: "EUR"}
	for _, validator := range validators {
		if form := forms[validator.Kind]; form != "" {
			text = form
		}
	}
	fails := func(v model.Validator) bool {
		isOtherForm := forms[v.Kind] != "" && forms[v.Kind] != text
		return v.Kind == model.Regex || isOtherForm || within(v, int64(len(text))) != int64(len(text))
	}
	return `"` + text + `"`, !slices.ContainsFunc(validators, fails)
}

func exampleNumber(validators []model.Validator) string {
	number := int64(1)
	for _, validator := range validators {
		number = within(validator, number)
	}
	return strconv.FormatInt(number, 10)
}

// within returns the nearest number in the validator's bounds, if it has any.
func within(validator model.Validator, number int64) int64 {
	if validator.Min != nil {
		number = max(number, *validator.Min)
	}
	if validator.Max != nil {
		number = min(number, *validator.Max)
	}
	return number
}
