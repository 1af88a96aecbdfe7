package openapi

import (
	"net/http"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/framework/admin/internal/schema"
	"github.com/cratewire/cratewire/framework/internal/operation"
	"github.com/cratewire/cratewire/internal/pathpattern"
)

type pathItem struct {
	Get     *operationObject `json:"get,omitempty"`
	Head    *operationObject `json:"head,omitempty"`
	Post    *operationObject `json:"post,omitempty"`
	Put     *operationObject `json:"put,omitempty"`
	Patch   *operationObject `json:"patch,omitempty"`
	Delete  *operationObject `json:"delete,omitempty"`
	Options *operationObject `json:"options,omitempty"`
	Trace   *operationObject `json:"trace,omitempty"`
	// Others has the methods for which version 3.1 has no field.
	Others map[string]*operationObject `json:"x-oai-additionalOperations,omitempty"`

	// parameters has the path's own names. All of its operations must use them.
	parameters []string
}

// itemFor gives /p/{id} and /p/{sku} one item, as OpenAPI demands.
func (b *builder) itemFor(path pathpattern.Path) *pathItem {
	shape := template(path)
	if b.byShape[shape] == nil {
		b.byShape[shape] = &pathItem{parameters: path.Parameters(), Others: map[string]*operationObject{}}
		b.Paths[path.Join(formatSegment)] = b.byShape[shape]
	}
	return b.byShape[shape]
}

func formatSegment(segment pathpattern.Segment) string {
	if segment.IsParameter {
		return "{" + segment.Text + "}" + segment.Ending
	}
	return segment.Text
}

func (p *pathItem) set(method string, op *operationObject) {
	field := map[string]**operationObject{
		http.MethodGet: &p.Get, http.MethodHead: &p.Head, http.MethodPost: &p.Post, http.MethodPut: &p.Put,
		http.MethodPatch: &p.Patch, http.MethodDelete: &p.Delete, http.MethodOptions: &p.Options, http.MethodTrace: &p.Trace,
	}[method]
	if field != nil {
		*field = op
	} else {
		p.Others[method] = op
	}
}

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
