package snapshot

import (
	"slices"
	"strings"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/internal/pathpattern"
)

// Align returns two snapshots as they can be compared, where just one is of a schema. Of the
// service only its generated routes are left, under the schema's paths. What a service decides
// for itself, such as its media types, is taken to be the same on both sides.
func Align(a, b *Snapshot) (_, _ *Snapshot) {
	switch {
	case a.IsFromSchema == b.IsFromSchema:
		return a, b
	case a.IsFromSchema:
		service := b.generatedPart(a)
		return a.asServedBy(service), service
	}
	service := a.generatedPart(b)
	return service, b.asServedBy(service)
}

func (s *Snapshot) generatedPart(schema *Snapshot) *Snapshot {
	routes := s.Routes
	if !s.HasContracts() {
		routes = withSchemaPaths(routes, schema.Routes)
	}
	part := &Snapshot{Schemas: s.Schemas}
	for _, route := range routes {
		if route.SchemaPath == "" {
			continue
		}
		inPrefix := countParameters(route.Path) - countParameters(route.SchemaPath)
		route.Parameters = route.Parameters[min(max(inPrefix, 0), len(route.Parameters)):]
		route.Path = route.SchemaPath
		part.Routes = append(part.Routes, route)
	}
	return part
}

// withSchemaPaths works out what version 1 does not say: which routes are generated, and under what prefix.
func withSchemaPaths(served, declared []Route) []Route {
	prefix := sharedPrefix(served, declared)
	served = slices.Clone(served)
	for i, route := range served {
		path, isBelow := strings.CutPrefix(route.Path, prefix+"/")
		path = "/" + path
		isDeclared := slices.ContainsFunc(declared, func(other Route) bool { return other.Method == route.Method && other.Path == path })
		if isBelow && (isDeclared || looksGenerated(route.Name, path)) {
			served[i].SchemaPath = path
		}
	}
	return served
}

// sharedPrefix returns the one under which most of the declared routes are served.
func sharedPrefix(served, declared []Route) (best string) {
	counts := map[string]int{}
	for _, route := range served {
		for _, other := range declared {
			prefix, found := strings.CutSuffix(route.Path, other.Path)
			if !found || route.Method != other.Method || route.Name != other.Name {
				continue
			}
			counts[prefix]++
			if counts[prefix] > counts[best] {
				best = prefix
			}
		}
	}
	return best
}

// looksGenerated reports whether a procedure or a model of this name would have this path.
func looksGenerated(name, path string) bool {
	letters := func(text string) string { return strings.ToLower(strings.ReplaceAll(text, "_", "")) }
	singular := "/" + letters(name)
	plurals := []string{singular + "s", singular + "es", strings.TrimSuffix(singular, "y") + "ies"}
	return strings.Contains(path, "/$procs/") || slices.Contains(plurals, letters(strings.TrimSuffix(path, "/{id}")))
}

func countParameters(path string) int {
	parsed, _ := pathpattern.Parse(path) // Parse has checked it.
	return len(parsed.Parameters())
}

func (s *Snapshot) asServedBy(service *Snapshot) *Snapshot {
	served := map[string]*Route{}
	for i := range service.Routes {
		served[identity(&service.Routes[i])] = &service.Routes[i]
	}
	result := &Snapshot{Schemas: s.Schemas, Routes: slices.Clone(s.Routes)}
	for i := range result.Routes {
		if other := served[identity(&result.Routes[i])]; other != nil {
			result.Routes[i].takeOptions(other)
		}
	}
	return result
}

// takeOptions makes both agree on what only a service's options say.
func (r *Route) takeOptions(served *Route) {
	declared := r.Capabilities
	hasLostSequences := served.Capabilities.SupportsSequenceRequest && !declared.SupportsSequenceRequest ||
		served.Capabilities.SupportsSequenceResponse && !declared.SupportsSequenceResponse
	if !hasLostSequences {
		r.Capabilities = served.Capabilities
	}
	r.Capabilities.Envelope = served.Capabilities.Envelope
	if declared.Envelope == capabilities.EnvelopeRequired {
		r.Capabilities.Envelope = declared.Envelope
	}
	if r.Result == nil { // A batch is the same for every schema.
		served.Contract = r.Contract
		return
	}
	r.Scopes = served.Scopes
	r.Errors = served.Errors
	if i := slices.IndexFunc(served.Parameters, func(p Parameter) bool { return p.Name == "Idempotency-Key" }); i >= 0 {
		r.Parameters = append(slices.Clip(r.Parameters), served.Parameters[i])
	}
	if r.Body != nil && served.Body != nil {
		r.Body = &Body{Required: r.Body.Required, IgnoresUnknownKeys: served.Body.IgnoresUnknownKeys, Content: r.Body.Content}
	}
}
