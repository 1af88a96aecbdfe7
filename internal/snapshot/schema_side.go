package snapshot

import (
	"slices"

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
		service := b.generatedPart()
		return a.asServedBy(service), service
	}
	service := a.generatedPart()
	return service, b.asServedBy(service)
}

// generatedPart is all of version 1, which does not tell its routes apart, but for the admin routes.
func (s *Snapshot) generatedPart() *Snapshot {
	part := &Snapshot{Schemas: s.Schemas}
	for _, route := range s.Routes {
		switch {
		case !s.HasContracts() && route.Name != "admin.routes" && route.Name != "admin.openapi":
		case route.SchemaPath == "":
			continue
		default:
			inPrefix := countParameters(route.Path) - countParameters(route.SchemaPath)
			route.Parameters = route.Parameters[min(max(inPrefix, 0), len(route.Parameters)):]
			route.Path = route.SchemaPath
		}
		part.Routes = append(part.Routes, route)
	}
	return part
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
