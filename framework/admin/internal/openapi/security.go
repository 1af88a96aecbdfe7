package openapi

import (
	"maps"
	"slices"

	"github.com/cratewire/cratewire/framework/internal/operation"
)

// SecurityScheme is a way to send credentials.
type SecurityScheme struct {
	Type   string `json:"type"`
	Scheme string `json:"scheme,omitempty"`
	In     string `json:"in,omitempty"`
	Name   string `json:"name,omitempty"`
}

// BearerName is the name of the scheme that [Bearer] returns.
const BearerName = "bearer"

// Bearer returns the scheme of Bearer tokens.
func Bearer() SecurityScheme { return SecurityScheme{Type: "http", Scheme: "bearer"} }

// securityRequirement has the scopes that are needed, by scheme. An empty one admits anyone.
type securityRequirement map[string][]string

// security lists the ways to call a route, of which a request needs one.
func (b *builder) security(route *operation.Operation) []securityRequirement {
	if !route.Authenticates {
		return nil
	}
	schemes := slices.Sorted(maps.Keys(b.service.Schemes))
	if len(schemes) == 0 {
		if !route.IsForCallersOnly() {
			return nil
		}
		// To name no scheme would say that anyone may call. This is the one that a 401 asks for.
		schemes = []string{BearerName}
		b.Components.SecuritySchemes = map[string]SecurityScheme{BearerName: Bearer()}
	}
	var ways []securityRequirement
	for _, scheme := range schemes {
		ways = append(ways, securityRequirement{scheme: append([]string{}, route.Access.Scopes...)})
	}
	if !route.IsForCallersOnly() {
		ways = append(ways, securityRequirement{})
	}
	return ways
}
