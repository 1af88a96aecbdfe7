package cstackgo

import (
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/gen/internal/emit"
	"github.com/cratewire/cratewire/gen/internal/gosrc"
	"github.com/cratewire/cratewire/gen/internal/model"
	"github.com/cratewire/cratewire/gen/internal/policy"
)

// routeSet is the routes that one field of the service serves.
type routeSet struct {
	function, serviceField, goType string
	routes                         []*route
}

func (p *plan) writeRegister(f *gosrc.File) {
	var sets []routeSet
	for _, res := range p.resources {
		sets = append(sets, routeSet{
			function:     p.names.Claim("register" + res.serviceField),
			serviceField: res.serviceField,
			goType:       res.store,
			routes:       res.routes,
		})
	}
	if len(p.calls) > 0 {
		sets = append(sets, routeSet{function: "registerProcedures", serviceField: "Procedures", goType: p.procedures, routes: p.calls})
	}
	caller := "Any caller that the API's authenticator names is signed in."
	if p.schema.Auth != nil {
		caller = fmt.Sprintf("Policies see the [%s] that the API's authenticator returns.", p.authType())
	}
	f.Comment(fmt.Sprintf("%s adds every route of the schema to api. The options go to each route; [framework.When] picks some. %s It panics if service lacks a field that a route needs.", p.register, caller))
	f.Line("func %s(api *framework.API, service %s, options ...framework.Option) {", p.register, p.service)
	for _, set := range sets {
		if slices.ContainsFunc(set.routes, func(r *route) bool { return !r.isClosed() }) {
			f.Line("glue.Require(service.%s, %s)", set.serviceField, gosrc.Quote(set.serviceField))
		}
	}
	if p.hasCheckedProcedures() {
		f.Line("service.Procedures = service.checkedProcedures()")
	}
	for _, set := range sets {
		f.Line("%s(api, service.%s, options)", set.function, set.serviceField)
	}
	if p.isRPC() {
		p.writeRPCRoutes(f)
	}
	f.Line("}\n")
	for _, set := range sets {
		f.Line("func %s(api *framework.API, %s %s, options []framework.Option) {", set.function, p.receiver(set.routes[0]), set.goType)
		p.writeHandlers(f, set.routes)
		f.Line("}\n")
	}
	p.writeServerHelpers(f)
}

func (p *plan) writeHandlers(f *gosrc.File, routes []*route) {
	if p.hasStore() && routes[0].resource != nil {
		f.Line("rows := %s(service)", p.storeOf)
	}
	for i, r := range routes {
		if i > 0 {
			f.Line("")
		}
		if p.hasStore() && r.isRead() {
			p.writeReadHandlers(f, r)
		} else {
			p.writeHandler(f, r)
		}
	}
	if res := routes[0].resource; res != nil && res.subscription != nil {
		p.writeSubscribeHandler(f, res.subscription)
	}
}

func (p *plan) writeServerHelpers(f *gosrc.File) {
	f.Comment("routeOptions lets the user's options change a descriptor, but not what else the schema says.")
	f.Line("func routeOptions(route capabilities.RouteTransportDescriptor, options []framework.Option, own ...framework.Option) []framework.Option {")
	declared := "Declared"
	if p.isRPC() {
		declared = "DeclaredRPC"
	}
	f.Line("return slices.Concat([]framework.Option{glue.%s(route)}, options, own)\n}\n", declared)
	f.Line("func authOf(ctx context.Context) (auth %s, signedIn bool) {", p.authType())
	f.Line("return glue.Caller[%s](framework.Caller[any](ctx))\n}\n", p.authType())
	if p.hasStore() && len(p.resources) > 0 {
		p.writeStoreOf(f)
	}
}

// receiver is what a handler calls the user's implementation.
func (p *plan) receiver(r *route) string {
	if r.procedure != nil || p.hasStore() { // There, "store" is a package.
		return "service"
	}
	return "store"
}

// writeHandler writes a function that checks the policy and calls the user's
// method. The framework has decoded and validated the input by then.
func (p *plan) writeHandler(f *gosrc.File, r *route) {
	handle := "Handle"
	out := p.wireResult(r)
	switch {
	case r.returnsIterator:
		handle = "HandleSeq"
		out = sequenceOf(out)
	case r.offersSequence:
		out = "[]" + out
	}
	p.writeRoute(f, r, handle, out, p.denial(r), func() { p.writeCall(f, r) })
}

// writeRoute writes the call of handle. Its function returns denial, or goes on as writeRest says.
func (p *plan) writeRoute(f *gosrc.File, r *route, handle, out, denial string, writeRest func()) {
	f.Line("framework.%s(api, %s, func(ctx context.Context, in %s) (out %s, err error) {", handle, r.pattern(), r.request, out)
	if r.isClosed() {
		f.Line("return %s", denial)
	} else {
		p.writeGuard(f, r, denial)
		writeRest()
	}
	options := slices.Concat([]string{r.descriptor, "options"}, p.policyOptions(r), r.versionOptions(), r.ownOptions())
	f.Line("}, routeOptions(%s)...)", gosrc.JoinWrapped(options, ", "))
}

// policyOptions returns the options that say who may call a route.
func (p *plan) policyOptions(r *route) []string {
	if r.refusesAnonymous && r.hasBody() && !r.isRead() {
		return []string{fmt.Sprintf("glue.RefuseAnonymous[%s](%s)", p.authType(), r.deniedAction())}
	}
	var options []string
	if r.refusesAnonymous {
		options = append(options, "glue.ForCallers")
	}
	if r.mayDeny() {
		options = append(options, "glue.MayDeny")
	}
	return options
}

// mayDeny reports whether the route can answer 403. A read hides rows instead.
func (r *route) mayDeny() bool {
	if r.procedure != nil && len(r.procedure.Authorizations) > 0 {
		return true
	}
	return !r.isRead() && !r.admitsAll
}

// versionOptions returns the options that describe the headers of a model with @version.
func (r *route) versionOptions() []string {
	if r.resource == nil || r.resource.Version == nil {
		return nil
	}
	if r.action == model.Detail && r.hasBody() { // Only a GET has conditions.
		return []string{"glue.SendsETag"}
	}
	return map[model.Action][]string{
		model.Detail: {"glue.SendsETag"},
		model.Create: {"glue.SendsETag"},
		model.Update: {"glue.NeedsIfMatch", "glue.SendsETag"},
		model.Delete: {"glue.NeedsIfMatch"},
	}[r.action]
}

// deniedAction returns the literal that names the route's policy in a 403.
func (r *route) deniedAction() string {
	if r.procedure != nil {
		return `"procedure"`
	}
	return gosrc.Quote(r.action.String())
}

// denial returns the results for a caller whom the policy does not admit. As
// in CrateStack, a read policy hides rows rather than refuse the request.
func (p *plan) denial(r *route) string {
	switch {
	case !r.isRead():
		return "out, glue.Denied(ctx, " + r.deniedAction() + ")"
	case r.action == model.Detail:
		return "out, glue.NotFound(" + gosrc.Quote(r.resource.Name) + ")"
	case r.isPagedList():
		return p.parameters(r)[0].fromRequest + ".Page(nil, 0), nil"
	case r.offersSequence:
		return "glue.NoItems[" + r.resource.row.name + "], nil"
	}
	return "nil, nil"
}

func (p *plan) writeGuard(f *gosrc.File, r *route, denial string) {
	lookUp := ""
	switch defaults := r.callerDefaults(); {
	case len(defaults) > 0:
		// The guard may read them. It refuses an anonymous caller, whose values are all zero.
		f.Line("auth, signedIn := authOf(ctx)")
		for _, field := range defaults {
			p.writeDefault(f, field)
		}
	case policy.ReadsClaims(r.guard):
		lookUp = "auth, signedIn := authOf(ctx); "
	case policy.Has[policy.SignedIn](r.guard):
		lookUp = "_, signedIn := authOf(ctx); "
	}
	if r.guard != policy.Always {
		f.Line("if %s%s {\nreturn %s\n}", lookUp, p.conditionCode(r.guard.Not()), denial)
	}
}

// writeDefault sets a field of a create input from the caller.
func (p *plan) writeDefault(f *gosrc.File, field *field) {
	claim := field.Default.Auth
	value := p.valueCode(claim)
	present := policy.ClaimPresent(claim)
	if field.Type.Optional {
		value = "new(" + value + ")"
	}
	assignment := fmt.Sprintf("in.Body.%s = %s", field.goName, value)
	switch {
	case present == policy.Always:
		f.Line("%s", assignment)
	case field.Type.Optional:
		f.Line("if %s {\n%s\n}", p.conditionCode(present), assignment)
	default:
		f.Line("if %s {\n%s\n} else if signedIn {\nreturn out, glue.MissingClaim(%s)\n}", p.conditionCode(present), assignment, gosrc.Quote(field.Name))
	}
}

// callCode returns the call of the user's method.
func (p *plan) callCode(r *route) string {
	arguments := []string{"ctx"}
	switch {
	case len(p.storeRules(r)) == 0:
	case p.schema.Auth == nil:
		arguments = append(arguments, "glue.AnyCaller(authOf(ctx))")
	default:
		arguments = append(arguments, "glue.OrNil(authOf(ctx))")
	}
	for _, parameter := range p.parameters(r) {
		arguments = append(arguments, parameter.fromRequest)
	}
	return fmt.Sprintf("%s.%s(%s)", p.receiver(r), r.method, strings.Join(arguments, ", "))
}

func (p *plan) writeCall(f *gosrc.File, r *route) {
	call := p.callCode(r)
	switch {
	case r.procedure != nil:
		f.Line("return %s", procedureResult(r, call))
	case r.isPagedList():
		f.Line("rows, total, err := %s\nreturn %s.Page(rows, total), err", call, p.parameters(r)[0].fromRequest)
	case r.action == model.List:
		f.Line("return %s", call)
	default:
		p.writeRowCall(f, r, call)
	}
}

func procedureResult(r *route, call string) string {
	switch {
	case !isWrapped(r.result):
		return call
	case r.returnsIterator:
		return "glue.WrapSequence(" + call + ")"
	case r.result.List:
		return "glue.WrapList(" + call + ")"
	case r.result.Optional:
		return "glue.WrapOptional(" + call + ")"
	}
	return "glue.Wrap(" + call + ")"
}

func (p *plan) writeRowCall(f *gosrc.File, r *route, call string) {
	res := r.resource
	var headers []string
	failure := "glue.StoreError(err, " + gosrc.Quote(res.Name) + ")"
	if r.action == model.Create {
		failure = "err"
	}
	if r.action == model.Create && !p.isRPC() {
		headers = append(headers, "glue.SetLocation(ctx, out."+p.fieldNames[res.ID]+")")
	}
	if res.Version != nil && r.action != model.Delete {
		headers = append(headers, "glue.SetETag(ctx, out."+p.fieldNames[res.Version]+")")
	}
	f.Line("out, err = %s", call)
	if len(headers) == 0 {
		f.Line("return out, %s", failure)
		return
	}
	f.Line("if err != nil {\nreturn out, %s\n}\n%s\nreturn out, nil", failure, strings.Join(headers, "\n"))
}

// ownOptions returns the framework options for what the schema says of a route.
func (r *route) ownOptions() []string {
	var options []string
	add := func(name, argument string) { options = append(options, emit.Option(name, argument)) }
	if r.isCreate() {
		add("WithStatus", fmt.Sprint(http.StatusCreated))
	}
	if r.envelope == model.EnvelopeRequired {
		add("WithEnvelopePolicy", "capabilities.EnvelopeRequired")
	}
	if r.procedure == nil {
		summary := r.summary(r.resource.Name)
		add("WithDoc", gosrc.Quote(strings.ToUpper(summary[:1])+summary[1:]))
		return options
	}
	if r.procedure.Status != http.StatusOK {
		add("WithStatus", fmt.Sprint(r.procedure.Status))
	}
	if r.procedure.NoIdempotency {
		add("WithIdempotency", "nil")
	}
	if r.procedure.Deprecated {
		add("WithDeprecation", gosrc.Quote(r.procedure.Deprecation))
	}
	if r.procedure.Doc != "" {
		add("WithDoc", gosrc.Quote(r.procedure.Doc))
	}
	return options
}
