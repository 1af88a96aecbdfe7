package admin

import (
	"cmp"
	"context"
	"slices"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/framework/internal/pipeline"
)

// registry answers /_admin/routes.
type registry struct{ table *pipeline.Table }

type listing struct {
	Routes []listedRoute `json:"routes"`
}

type listedRoute struct {
	capabilities.RouteTransportDescriptor
	Counters counters `json:"counters"`
}

type counters struct {
	Responses            map[string]uint64 `json:"responses"`
	NotAcceptable        uint64            `json:"not_acceptable"`
	UnsupportedMediaType uint64            `json:"unsupported_media_type"`
}

func (r registry) list(context.Context, struct{}) (listing, error) {
	var answer listing
	for _, route := range sortedRoutes(r.table) {
		answer.Routes = append(answer.Routes, listedRoute{route.Descriptor, counters(route.Counters())})
	}
	return answer, nil
}

func sortedRoutes(table *pipeline.Table) []*pipeline.Route {
	return slices.SortedFunc(slices.Values(table.Routes()), func(a, b *pipeline.Route) int {
		return cmp.Or(cmp.Compare(a.Descriptor.Path, b.Descriptor.Path), cmp.Compare(a.Descriptor.Method, b.Descriptor.Method))
	})
}
