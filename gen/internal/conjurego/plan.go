package conjurego

import (
	"slices"
	"strings"

	ir "github.com/cratewire/cratewire/gen/internal/conjureir"
	"github.com/cratewire/cratewire/gen/internal/gosrc"
)

// plan is a definition with every Go name settled. All Conjure packages share one
// Go package, since they may refer to each other in circles.
type plan struct {
	names    *gosrc.Scope
	types    []*named
	errors   []*declaredError
	services []*service
	// errorTable is the variable in which clients look errors up.
	errorTable string

	byDeclaration map[*ir.Declaration]*named
	// containers are those that need functions of their own, as they are found.
	containers []container
	byShape    map[string]codec
}

// codec names the two functions of a type.
type codec struct{ encode, decode string }

// named is a declared type, or the parameters of an error.
type named struct {
	*ir.Declaration
	codec
	goName string
	// memberNames are those of fields, or of an enum's constants.
	memberNames []string
	// fieldTable is the variable with an object's keys.
	fieldTable string
}

type declaredError struct {
	*ir.Error
	parameters *named
}

type container struct {
	*ir.Type
	codec
}

type service struct {
	*ir.Service
	goName, client, newClient, register string
	endpoints                           []*endpoint
}

type endpoint struct {
	*ir.Endpoint
	method, variable, input string
	arguments               []argument
}

type argument struct {
	*ir.Argument
	// goName is that of the method's parameter, and field that in the input struct.
	goName, field string
}

// newPlan claims the names that users see first, so that they get the plain ones.
func newPlan(definition *ir.Definition, names *gosrc.Scope) *plan {
	p := &plan{names: names, byDeclaration: map[*ir.Declaration]*named{}, byShape: map[string]codec{}}
	claim := p.topLevelNames(definition)
	for _, d := range definition.Types {
		p.byDeclaration[d] = &named{Declaration: d, goName: claim(d.Name)}
		p.types = append(p.types, p.byDeclaration[d])
	}
	for _, e := range definition.Errors {
		parameters := &ir.Declaration{Kind: ir.Object, Name: e.Name, Docs: e.Docs, Members: slices.Concat(e.Safe, e.Unsafe)}
		p.errors = append(p.errors, &declaredError{e, &named{Declaration: parameters, goName: claim(e.Name)}})
	}
	for _, s := range definition.Services {
		p.services = append(p.services, &service{Service: s, goName: claim(s.Name)})
	}
	p.errorTable = names.Claim("declaredErrors")
	for _, s := range p.services {
		p.planService(s)
	}
	for _, n := range p.types {
		p.planType(n, "MarshalJSON", "UnmarshalJSON", "Describe")
	}
	for _, e := range p.errors {
		p.planType(e.parameters, "Error", "ConjureError")
	}
	for _, s := range p.services {
		for _, e := range s.endpoints {
			p.planArguments(e)
		}
	}
	return p
}

// topLevelNames returns what claims a name. Names that appear more than once all
// get as much of their package before them as tells them apart.
func (p *plan) topLevelNames(definition *ir.Definition) func(ir.Name) string {
	uses := map[string]int{}
	count := func(name ir.Name) {
		for _, candidate := range candidateNames(name) {
			uses[candidate]++
		}
	}
	for _, d := range definition.Types {
		count(d.Name)
	}
	for _, e := range definition.Errors {
		count(e.Name)
	}
	for _, s := range definition.Services {
		count(s.Name)
	}
	return func(name ir.Name) string {
		candidates := candidateNames(name)
		unique := slices.IndexFunc(candidates, func(candidate string) bool { return uses[candidate] == 1 })
		return p.names.Claim(candidates[max(0, unique)])
	}
}

// candidateNames gives Item, ShopItem and ComShopItem for com.shop.Item.
func candidateNames(name ir.Name) []string {
	const maxCandidates = 10
	all := []string{gosrc.TypeName(name.Name)}
	for _, part := range slices.Backward(strings.Split(name.Package, ".")) {
		if len(all) < maxCandidates {
			all = append(all, gosrc.Exported(part)+all[len(all)-1])
		}
	}
	return all
}

func (p *plan) planType(n *named, methods ...string) {
	n.codec = p.claimCodec(n.goName)
	fields := gosrc.NewScope(methods...)
	switch n.Kind {
	case ir.Object:
		n.fieldTable = p.names.Claim("fieldsOf" + n.goName)
	case ir.Union:
		fields.Claim(unknownVariant)
	}
	for _, m := range n.Members {
		name := gosrc.Exported(m.Name)
		if n.Kind == ir.Enum {
			n.memberNames = append(n.memberNames, p.names.Claim(n.goName+name, n.goName+name+"Value"))
		} else {
			n.memberNames = append(n.memberNames, fields.Claim(name, name+"Field"))
		}
	}
}

func (p *plan) claimCodec(name string) codec {
	return codec{p.names.Claim("encode" + name), p.names.Claim("decode" + name)}
}

func (p *plan) planService(s *service) {
	s.client = p.names.Claim(s.goName + "Client")
	s.newClient = p.names.Claim("New" + s.client)
	s.register = p.names.Claim("Register" + s.goName)
	methods := gosrc.NewMethodScope()
	for _, e := range s.Endpoints {
		method := methods.Claim(gosrc.Exported(e.Name), gosrc.Exported(e.Name)+"Endpoint")
		stem := gosrc.Unexported(s.goName) + method
		s.endpoints = append(s.endpoints, &endpoint{
			Endpoint: e,
			method:   method,
			variable: p.names.Claim(stem),
			input:    p.names.Claim(stem + "Input"),
		})
	}
}

func (p *plan) planArguments(e *endpoint) {
	parameters := p.names.Inner("c", "ctx", "err", "in", "v")
	fields := gosrc.NewScope("Body", cookieField)
	for _, a := range e.Arguments {
		name := gosrc.Unexported(a.Name)
		field := "Body"
		if a.Place != ir.InBody {
			field = fields.Claim(gosrc.Exported(a.Name))
		}
		e.arguments = append(e.arguments, argument{Argument: a, goName: parameters.Claim(name, name+"Arg"), field: field})
	}
}
