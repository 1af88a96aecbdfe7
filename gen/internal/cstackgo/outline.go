package cstackgo

import (
	"regexp"

	"github.com/cratewire/cratewire/gen/internal/diag"
	"github.com/cratewire/cratewire/gen/internal/emit"
	"github.com/cratewire/cratewire/gen/internal/model"
)

// Outline is what a program names of a package with the store, in order to serve it.
// Each name starts with that of the package.
type Outline struct {
	// Auth is empty without an auth block.
	Auth, Store, NewStore, Register, Routes string
	// Procedures is the interface, or empty if the schema has no procedure. Methods
	// leaves out those that admit nobody.
	Procedures string
	Methods    []Method
}

// Method is one of the interface of the procedures.
type Method struct {
	Name       string
	Procedure  *model.Procedure
	Parameters []Parameter // after the context
	Result     string      // before the error
}

// Parameter is one of a [Method].
type Parameter struct{ Name, Type string }

// ownName matches a name in a Go type that the generated package declares: one that is
// neither predeclared, nor an import's name, nor after a dot. It starts with a capital.
var ownName = regexp.MustCompile(`(^|[\[\]* ])(\p{Lu})`)

// OutlineOf returns the outline of what [Generate] writes for a schema with [Options.Store].
func OutlineOf(schema *model.Schema, packageName string) Outline {
	options := Options{Package: packageName, Store: true}
	p := newPlan(schema, options, emit.NewPackage(packageName, "", new(diag.List)))
	qualify := func(goType string) string { return ownName.ReplaceAllString(goType, "${1}"+packageName+".${2}") }
	outline := Outline{
		Store:    qualify(p.storeType),
		NewStore: qualify(p.newStore),
		Register: qualify(p.register),
		Routes:   qualify(p.routeList),
	}
	if schema.Auth != nil {
		outline.Auth = qualify(p.authType())
	}
	for _, r := range p.calls {
		outline.Procedures = qualify(p.procedures)
		if r.isClosed() {
			continue
		}
		method := Method{Name: r.method, Procedure: r.procedure, Result: qualify(p.goType(r.result))}
		if r.returnsIterator {
			method.Result = qualify(sequenceOf(p.baseType(r.result)))
		}
		for _, parameter := range p.parameters(r) {
			method.Parameters = append(method.Parameters, Parameter{parameter.name, qualify(parameter.goType)})
		}
		outline.Methods = append(outline.Methods, method)
	}
	return outline
}
