package cstackgo

import (
	"fmt"
	"go/token"
	"slices"

	"github.com/cratewire/cratewire/gen/internal/gosrc"
	"github.com/cratewire/cratewire/gen/internal/model"
)

// plan is a schema with a Go name for everything that will be written.
type plan struct {
	schema  *model.Schema
	options Options
	pkg     *gosrc.Package
	names   *gosrc.Scope

	typeNames map[*model.Decl]string
	records   []*record
	recordOf  map[*model.Record]*record
	// fieldNames is for the fields of declared records and for arguments.
	fieldNames map[*model.Field]string
	queryNames map[*model.Model]string
	enumCodecs map[*model.Enum]codec
	resources  []*resource
	calls      []*route
	// methods is shared by all stores and procedures, so that one Go type can
	// implement them all, and by the client.
	methods *gosrc.Scope

	// What every package has, under another name if the schema took the usual one.
	service, register, procedures, client, newClient, routeList string
}

// record is a struct that goes over the wire.
type record struct {
	name string
	// summary says what a record is that the schema does not declare; doc is the schema's.
	summary, doc string
	fields       []*field
	// ignored lists keys that input may have, and that are passed over.
	ignored []string
	// isPatch makes each field a codecs.Optional.
	isPatch bool
	// isChecked says that the record has a Validate method.
	isChecked bool
	// isRecursive says that it may hold itself.
	isRecursive bool
	codec       codec
}

type field struct {
	*model.Field
	goName string
	// offWire says why the field is neither sent nor read, if it is not.
	offWire string
}

// resource is a model with its inputs and routes.
type resource struct {
	*model.Model
	row, create, update *record
	query, store        string
	// serviceField is the field of the service that holds the store.
	serviceField string
	routes       []*route
}

func newPlan(schema *model.Schema, options Options, pkg *gosrc.Package) *plan {
	p := &plan{
		schema:     schema,
		options:    options,
		pkg:        pkg,
		names:      pkg.Names.Inner("authOf", "routeOptions", "registerProcedures"),
		typeNames:  make(map[*model.Decl]string),
		recordOf:   make(map[*model.Record]*record),
		fieldNames: make(map[*model.Field]string),
		queryNames: make(map[*model.Model]string),
		enumCodecs: make(map[*model.Enum]codec),
		methods:    gosrc.NewMethodScope(standardMethods...),
	}
	p.nameDeclarations()
	p.service = p.names.Claim("Service", "APIService")
	p.register = p.names.Claim("Register", "RegisterService")
	p.procedures = p.names.Claim("Procedures", "ServiceProcedures")
	p.client = p.names.Claim("Client", "APIClient")
	p.newClient = p.names.Claim("New"+p.client, "NewAPIClient")
	p.routeList = p.names.Claim("ROUTE_TRANSPORTS")

	for _, declared := range p.plainRecords() {
		p.addDeclared(declared)
	}
	serviceFields := gosrc.NewScope("Procedures")
	for _, m := range schema.Models {
		p.resources = append(p.resources, p.newResource(m, serviceFields))
	}
	for _, procedure := range schema.Procedures {
		p.calls = append(p.calls, p.procedureRoute(procedure))
	}
	for _, enum := range schema.Enums {
		p.enumCodecs[enum] = p.nameCodec(p.typeNames[&enum.Decl], "Variants")
	}
	for _, r := range p.records {
		r.codec = p.nameCodec(r.name, "Keys")
	}
	p.markChecked()
	p.markRecursive()
	return p
}

// plainRecords returns the declared records other than models.
func (p *plan) plainRecords() []*model.Record {
	records := slices.Concat(p.schema.Types, p.schema.Mixins)
	if p.schema.Auth != nil {
		records = slices.Insert(records, 0, p.schema.Auth)
	}
	return records
}

// nameDeclarations serves first those whose names Go can take as they are.
func (p *plan) nameDeclarations() {
	var declarations []*model.Decl
	for _, m := range p.schema.Models {
		declarations = append(declarations, &m.Decl)
	}
	for _, declared := range p.plainRecords() {
		declarations = append(declarations, &declared.Decl)
	}
	for _, enum := range p.schema.Enums {
		declarations = append(declarations, &enum.Decl)
	}
	for _, asTheyAre := range []bool{true, false} {
		for _, declaration := range declarations {
			if token.IsExported(declaration.Name) == asTheyAre {
				p.typeNames[declaration] = p.names.Claim(gosrc.TypeName(declaration.Name))
			}
		}
	}
}

func (p *plan) addDeclared(declared *model.Record) *record {
	r := p.addRecord(&record{name: p.typeNames[&declared.Decl], doc: declared.Doc}, declared.Fields)
	p.recordOf[declared] = r
	return r
}

// addRecord gives r a Go field for each of fields, but for relations: they
// appear only through "include", which is not served.
func (p *plan) addRecord(r *record, fields []*model.Field) *record {
	names := gosrc.NewScope(recordMethods...)
	for _, f := range fields {
		if f.Relation != nil {
			continue
		}
		name := gosrc.Exported(f.Name)
		p.fieldNames[f] = names.Claim(name, name+"Field")
		switch {
		case !f.ServerOnly:
			r.fields = append(r.fields, &field{Field: f, goName: p.fieldNames[f]})
		case !p.options.ClientOnly:
			r.fields = append(r.fields, &field{Field: f, goName: p.fieldNames[f], offWire: "It stays on the server."})
		}
	}
	p.records = append(p.records, r)
	return r
}

func (p *plan) newResource(m *model.Model, serviceFields *gosrc.Scope) *resource {
	row := p.addDeclared(&m.Record)
	res := &resource{
		Model:        m,
		row:          row,
		create:       p.addInput(row, "Create", (*model.Field).InCreate),
		update:       p.addInput(row, "Update", (*model.Field).InUpdate),
		query:        p.names.Claim(row.name+"Query", row.name+"ListQuery"),
		store:        p.names.Claim(row.name+"Store", row.name+"ModelStore"),
		serviceField: serviceFields.Claim(plural(row.name)),
	}
	res.create.summary = fmt.Sprintf("%s is what a caller gives to create a row of [%s].", res.create.name, row.name)
	res.update.summary = fmt.Sprintf("%s is a change to a row of [%s]. An absent field is kept, and a null one cleared; all may be absent.", res.update.name, row.name)
	res.update.isPatch = true
	p.queryNames[m] = res.query
	for _, f := range row.fields {
		if f.IsFromCaller() && !p.options.ClientOnly {
			res.create.fields = append(res.create.fields, &field{Field: f.Field, goName: f.goName, offWire: "The server sets it to " + f.Default.Text + "."})
		}
	}
	for _, action := range model.Actions {
		res.routes = append(res.routes, p.modelRoute(res, action))
	}
	return res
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
	p.records = append(p.records, input)
	return input
}

func (r *record) wireFields() []*field {
	return slices.DeleteFunc(slices.Clone(r.fields), func(f *field) bool { return f.offWire != "" })
}

// refusesNull is true where the Go type has room for a null that the schema has not.
func (r *record) refusesNull(f *field) bool { return r.isPatch && !f.Type.Optional }

func isRequired(t model.Type) bool { return !t.Optional && !t.List }
