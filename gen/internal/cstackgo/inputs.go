package cstackgo

import (
	"fmt"

	"github.com/cratewire/cratewire/gen/internal/model"
	"github.com/cratewire/cratewire/gen/internal/tables"
)

// addInputs gives a resource the records that a create and an update take.
func (p *plan) addInputs(res *resource) {
	row := res.row
	res.create = p.addInput(row, "Create", (*model.Field).InCreate)
	res.create.summary = fmt.Sprintf("%s is what a caller gives to create a row of [%s].", res.create.name, row.name)
	res.update = p.addInput(row, "Update", (*model.Field).InUpdate)
	res.update.summary = fmt.Sprintf("%s is a change to a row of [%s]. An absent field is kept, and a null one cleared; all may be absent.", res.update.name, row.name)
	res.update.isPatch = true
	switch {
	case p.hasStore():
		addGoOnlyFields(res)
	case !p.options.ClientOnly:
		addCallerDefaults(res)
	}
}

// addInput makes an input that ignores the row's other fields, so that a caller
// can send back what it has read.
func (p *plan) addInput(row *record, verb string, has func(*model.Field) bool) *record {
	input := &record{name: p.names.Claim(verb+row.name+"Input", verb+row.name+"ModelInput")}
	for _, f := range row.wireFields() {
		if has(f.Field) {
			input.fields = append(input.fields, f)
		} else {
			input.ignored = append(input.ignored, f.Name)
		}
	}
	for _, f := range row.relations {
		input.ignored = append(input.ignored, f.Name)
	}
	p.records = append(p.records, input)
	return input
}

// addCallerDefaults adds the fields that a handler fills for a hand-written store.
func addCallerDefaults(res *resource) {
	for _, f := range res.row.fields {
		if f.IsFromCaller() {
			res.create.fields = append(res.create.fields, &field{Field: f.Field, goName: f.goName, offWire: "The server sets it to " + f.Default.Text + "."})
		}
	}
}

// addGoOnlyFields lets Go code set the columns that a request cannot.
func addGoOnlyFields(res *resource) {
	const doc = "Only Go code can set it."
	for _, f := range res.row.fields {
		if f.Version {
			continue
		}
		if !f.InCreate() && tables.DefaultOf(f.Field).Kind != tables.NextNumber {
			inCreate := &field{Field: f.Field, goName: f.goName, offWire: doc, isGoOnly: true}
			if f.Default != nil {
				inCreate.offWire += " By default it is " + f.Default.Text + "."
			}
			res.create.fields = append(res.create.fields, inCreate)
		}
		if !f.InUpdate() && !f.ID {
			res.update.fields = append(res.update.fields, &field{Field: f.Field, goName: f.goName, offWire: doc, isGoOnly: true})
		}
	}
}
