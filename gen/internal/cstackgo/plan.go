package cstackgo

import (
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
	views      []*view // only in a package that has the store
	// methods is shared by all stores and procedures, so that one Go type can
	// implement them all, and by the client.
	methods *gosrc.Scope

	// What every package has, under another name if the schema took the usual one.
	service, register, procedures, client, newClient, routeList string
	// The generated store, its constructor, and what finds it in a service; empty without [Options.Store].
	storeType, newStore, storeOf string
	// With transport rpc: the client's batch, the methods that make and send one, and its descriptor.
	batch, newBatch, sendBatch, batchDescriptor string
}

// hasStore reports whether the package gets the store itself, and not only its client.
func (p *plan) hasStore() bool { return p.options.Store && !p.options.ClientOnly }

// record is a struct that goes over the wire.
type record struct {
	name string
	// summary says what a record is that the schema does not declare; doc is the schema's.
	summary, doc string
	fields       []*field
	// relations are the further fields of a row, with [Options.Store].
	relations []*field
	// ignored lists keys that input may have, and that are passed over.
	ignored []string
	// isPatch makes each field a codecs.Optional.
	isPatch bool
	// isChecked says that the record has a Validate method.
	isChecked bool
	// isRecursive says that it may hold itself.
	isRecursive bool
	codec       codec
	// part is the codec of a part of a model's row, with [Options.Store].
	part *codec
}

type field struct {
	*model.Field
	goName string
	// offWire says why the field is neither sent nor read, if it is not.
	offWire string
	// isGoOnly marks an input's field that is off the wire, and a codecs.Optional.
	isGoOnly bool
	// isWholeInput marks the field in which RPC has what REST has as its body.
	isWholeInput bool
}

// resource is a model with its inputs and routes.
type resource struct {
	*model.Model
	row, create, update *record
	query, store        string
	// serviceField is the field of the service that holds the store.
	serviceField string
	routes       []*route
	// With [Options.Store]: the store's field for the model, and the method of the
	// store and the client that gets a row with a selection.
	rowsField, getWith string
	// selectingGet is the get with a selection, and plainList the list of a hand-written store.
	selectingGet, plainList *route
	// subscription is the route of @@subscribe, or nil.
	subscription *route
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
	if options.Store {
		p.methods.Claim("Service")
	}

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
	if options.Store {
		p.nameStore()
	}
	if p.isRPC() {
		p.nameBatch()
		p.nameSubscriptions()
	}
	if p.hasStore() {
		p.addViews()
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

// nameStore comes after the names that a package has without the store, which
// therefore stay the same.
func (p *plan) nameStore() {
	p.storeType = p.names.Claim("Store", "SQLStore")
	p.newStore = p.names.Claim("New"+p.storeType, "NewSQLStore")
	p.storeOf = p.names.Claim("storeOf")
	storeFields := gosrc.NewScope("db", "generatedStore")
	for _, res := range p.resources {
		res.rowsField = storeFields.Claim(gosrc.Unexported(res.serviceField))
		res.getWith = p.methods.Claim(res.route(model.Detail).method + "With")
		res.row.part = new(p.nameCodec(res.row.name+"Part", "Keys"))
		p.nameReads(res)
	}
}

func (p *plan) nameBatch() {
	p.batch = p.names.Claim("Batch", "CallBatch")
	p.batchDescriptor = p.names.Claim("RPC_BATCH")
	p.newBatch = p.methods.Claim("NewBatch", "NewCallBatch")
	p.sendBatch = p.methods.Claim("Send", "SendBatch")
}

func (res *resource) route(action model.Action) *route {
	return res.routes[slices.Index(model.Actions[:], action)]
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

// addRecord gives r a Go field for each of fields. A relation gets one only with the
// store, without which nothing can include it.
func (p *plan) addRecord(r *record, fields []*model.Field) *record {
	names := gosrc.NewScope(recordMethods...)
	for _, f := range fields {
		if f.Relation == nil {
			r.fields = p.appendField(r.fields, f, names)
		}
	}
	for _, f := range fields {
		if f.Relation != nil && p.options.Store {
			r.relations = p.appendField(r.relations, f, names)
		}
	}
	p.records = append(p.records, r)
	return r
}

// appendField names f, and adds it to fields unless the package must not know of it.
func (p *plan) appendField(fields []*field, f *model.Field, names *gosrc.Scope) []*field {
	name := gosrc.Exported(f.Name)
	p.fieldNames[f] = names.Claim(name, name+"Field")
	switch {
	case !f.ServerOnly:
		return append(fields, &field{Field: f, goName: p.fieldNames[f]})
	case !p.options.ClientOnly:
		return append(fields, &field{Field: f, goName: p.fieldNames[f], offWire: "It stays on the server."})
	}
	return fields
}

func (p *plan) newResource(m *model.Model, serviceFields *gosrc.Scope) *resource {
	row := p.addDeclared(&m.Record)
	res := &resource{Model: m, row: row, serviceField: serviceFields.Claim(plural(row.name))}
	p.addInputs(res)
	res.query = p.names.Claim(row.name+"Query", row.name+"ListQuery")
	res.store = p.names.Claim(row.name+"Store", row.name+"ModelStore")
	p.queryNames[m] = res.query
	for _, action := range model.Actions {
		res.routes = append(res.routes, p.modelRoute(res, action))
	}
	return res
}

func (r *record) wireFields() []*field { return onWire(r.fields) }

func onWire(fields []*field) []*field {
	return slices.DeleteFunc(slices.Clone(fields), func(f *field) bool { return f.offWire != "" })
}

// checkedFields returns the fields that come from outside the generated code.
func (r *record) checkedFields() []*field {
	own := slices.DeleteFunc(slices.Clone(r.fields), func(f *field) bool { return f.offWire != "" && !f.isGoOnly })
	return append(own, onWire(r.relations)...)
}

// wraps reports whether a field of r is a codecs.Optional.
func (r *record) wraps(f *field) bool { return r.isPatch || f.isGoOnly }

// refusesNull is true where the Go type has room for a null that the schema has not.
func (r *record) refusesNull(f *field) bool { return r.wraps(f) && !f.Type.Optional }

func isRequired(t model.Type) bool { return !t.Optional && !t.List }
