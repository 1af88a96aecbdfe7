package openapi

import (
	"slices"
	"strings"

	"github.com/cratewire/cratewire/framework/admin/internal/schema"
	"github.com/cratewire/cratewire/framework/internal/operation"
	"github.com/cratewire/cratewire/internal/pathpattern"
)

// template is the same for paths that OpenAPI cannot tell apart.
func template(path pathpattern.Path) string { return strings.ReplaceAll(path.Shape(), "{...}", "{}") }

// documentPaths returns the path under which each route appears. That is its own, but
// for /f/{rest...} beside /f/{id}: it gets only longer paths, and appears as /f/{rest}/{rest2}.
func documentPaths(routes []*operation.Operation) []pathpattern.Path {
	paths := make([]pathpattern.Path, len(routes))
	uses := map[string]int{}
	for _, route := range routes {
		uses[route.Descriptor.Method+template(route.Path)]++
	}
	for i, route := range routes {
		path := route.Path
		for path[len(path)-1].IsRest && uses[route.Descriptor.Method+template(path)] > 1 {
			uses[route.Descriptor.Method+template(path)]--
			path = withAnotherSegment(path, route.Path[len(route.Path)-1].Text)
			uses[route.Descriptor.Method+template(path)]++
		}
		paths[i] = path
	}
	return paths
}

func withAnotherSegment(path pathpattern.Path, name string) pathpattern.Path {
	taken := map[string]bool{}
	for _, parameter := range path.Parameters() {
		taken[parameter] = true
	}
	return append(slices.Clone(path), pathpattern.Segment{Text: schema.FreeName(name, taken), IsParameter: true, IsRest: true})
}
