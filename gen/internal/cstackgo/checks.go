package cstackgo

import (
	"fmt"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/gen/internal/emit"
	"github.com/cratewire/cratewire/gen/internal/gosrc"
	"github.com/cratewire/cratewire/gen/internal/model"
)

// markChecked finds the records that have something to validate. Types may
// refer to each other in a ring, so it spreads outward from the validators.
func (p *plan) markChecked() {
	holders := make(map[*record][]*record)
	var mark func(r *record)
	mark = func(r *record) {
		if !r.isChecked {
			r.isChecked = true
			for _, holder := range holders[r] {
				mark(holder)
			}
		}
	}
	for _, r := range p.records {
		for _, f := range r.checkedFields() {
			if held := p.nested(f.Type); held != nil {
				holders[held] = append(holders[held], r)
			}
		}
	}
	for _, r := range p.records {
		if slices.ContainsFunc(r.checkedFields(), func(f *field) bool { return hasOwnCheck(f) || r.refusesNull(f) }) {
			mark(r)
		}
	}
}

func hasOwnCheck(f *field) bool {
	return len(f.Validators) > 0 || f.Type.Kind == model.KindPageInput
}

// writeChecks writes the rules of each type: Validate to enforce them, Describe
// to document them, and what a model's lists can be queried by.
func (p *plan) writeChecks(f *gosrc.File) {
	patterns := make(map[string]string)
	for _, enum := range p.schema.Enums {
		var description gosrc.Literal
		description.Text("Doc", enum.Doc)
		description.Text("Type", "string")
		description.Add("Enum", p.variantsOf(enum))
		emit.Describe(f, p.typeNames[&enum.Decl], description)
	}
	for _, r := range p.records {
		if r.isChecked {
			p.writePatterns(f, r, patterns)
			p.writeValidate(f, r, patterns)
		}
		p.writeDescribe(f, r)
	}
	for _, res := range p.resources {
		p.writeQueryFields(f, res)
	}
	for _, v := range p.views {
		p.writeQueryFields(f, v.resource)
	}
}

// writePatterns declares those of r's patterns that have no variable yet.
func (p *plan) writePatterns(f *gosrc.File, r *record, patterns map[string]string) {
	for _, field := range r.checkedFields() {
		for _, validator := range field.Validators {
			if validator.Kind == model.Regex && patterns[validator.Pattern] == "" {
				patterns[validator.Pattern] = p.names.Claim(gosrc.Unexported(field.goName) + "Pattern")
				f.Line("var %s = regexp.MustCompile(%s)\n", patterns[validator.Pattern], gosrc.Quote(validator.Pattern))
			}
		}
	}
}

func (p *plan) writeValidate(f *gosrc.File, r *record, patterns map[string]string) {
	f.Comment("Validate returns a 422 error that lists each field which breaks a rule.")
	f.Line("func (v %s) Validate() error {", r.name)
	f.Line("var check glue.Check")
	for _, field := range r.checkedFields() {
		p.writeFieldChecks(f, r, field, patterns)
	}
	f.Line("return check.Err()\n}\n")
}

func (p *plan) writeFieldChecks(f *gosrc.File, r *record, field *field, patterns map[string]string) {
	name := gosrc.Quote(field.Name)
	value := "v." + field.goName
	if r.refusesNull(field) {
		f.Line("check.NotNull(%s, %s.IsNull())", name, value)
	}
	held := p.nested(field.Type)
	holdsChecked := held != nil && held.isChecked
	switch {
	case holdsChecked && field.isWholeInput:
		f.Line("check.Whole(%s.Validate())", value)
	case holdsChecked && field.Type.List:
		f.Line("for i := range %[2]s {\ncheck.Item(%[1]s, i, %[2]s[i].Validate())\n}", name, value)
	case holdsChecked && field.heldType().Optional:
		f.Line("if %[2]s != nil {\ncheck.Nested(%[1]s, %[2]s.Validate())\n}", name, value)
	case holdsChecked:
		f.Line("check.Nested(%s, %s.Validate())", name, value)
	case !hasOwnCheck(field):
	case r.wraps(field):
		f.Line("if value, ok := %s.Get(); ok {\n%s\n}", value, validatorCalls(field, "value", patterns))
	case field.Type.Optional:
		f.Line("if %s != nil {\n%s\n}", value, validatorCalls(field, "*"+value, patterns))
	default:
		f.Line("%s", validatorCalls(field, value, patterns))
	}
}

func validatorCalls(f *field, value string, patterns map[string]string) string {
	var calls []string
	call := func(method string, args ...string) {
		calls = append(calls, fmt.Sprintf("check.%s(%s, %s)", method, gosrc.Quote(f.Name), strings.Join(args, ", ")))
	}
	bounds := func(validator model.Validator, measure, value string) {
		if validator.Min != nil {
			call("Min"+measure, value, fmt.Sprint(*validator.Min))
		}
		if validator.Max != nil {
			call("Max"+measure, value, fmt.Sprint(*validator.Max))
		}
	}
	if f.Type.Kind == model.KindPageInput {
		call("PageInput", value)
	}
	for _, validator := range f.Validators {
		switch kind := validator.Kind; {
		case kind == model.Length && f.Type.Kind == model.KindBytes:
			bounds(validator, "Size", "len("+value+")")
		case kind == model.Length:
			bounds(validator, "Length", value)
		case kind == model.Range && f.Type.Kind == model.KindDecimal:
			bounds(validator, "Decimal", value)
		case kind == model.Range:
			bounds(validator, "", value)
		case kind == model.Regex:
			call("Match", value, patterns[validator.Pattern])
		case kind == model.Email:
			call("Email", value)
		case kind == model.URI:
			call("URI", value)
		case kind == model.ISO4217:
			call("Currency", value)
		}
	}
	return strings.Join(calls, "\n")
}
