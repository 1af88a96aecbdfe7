package capabilities

import (
	"cmp"
	"fmt"
	"slices"
	"sync"

	"github.com/cratewire/cratewire/internal/pathpattern"
)

// ROUTE_TRANSPORTS lists the routes of every API in the process. Where two
// have the same method and path, it holds the later one.
var ROUTE_TRANSPORTS = &Registry{} //nolint:revive // The name is CrateStack's.

// Registry is a set of route descriptors. It is safe for concurrent use and
// hands out copies. The zero value is empty, and stays so.
type Registry struct {
	mutex  sync.RWMutex
	routes map[routeKey]RouteTransportDescriptor
	paths  map[routeKey]string // by the shape of the path
}

type routeKey struct{ method, path string }

// NewRegistry returns an empty registry and the only means to add to it, so that
// it lists what its owner serves and nothing else. Each API has its own.
//
// Register also adds the route to [ROUTE_TRANSPORTS]. It fails for a malformed path,
// and for a second route of the same method and path shape, such as /p/{id} and /p/{sku}.
func NewRegistry() (registry *Registry, register func(RouteTransportDescriptor) error) {
	registry = &Registry{}
	return registry, registry.register
}

func (r *Registry) register(route RouteTransportDescriptor) error {
	path, err := pathpattern.Parse(route.Path)
	if err != nil {
		return err
	}
	shape := routeKey{route.Method, path.Shape()}

	r.mutex.Lock()
	defer r.mutex.Unlock()
	if taken, clash := r.paths[shape]; clash {
		first := r.routes[routeKey{route.Method, taken}]
		return fmt.Errorf("%s %s (%q) matches the same requests as %s %s (%q): change or remove one",
			route.Method, route.Path, route.Name, first.Method, first.Path, first.Name)
	}
	if r.paths == nil {
		r.paths = map[routeKey]string{}
	}
	r.paths[shape] = route.Path
	r.put(route)

	ROUTE_TRANSPORTS.mutex.Lock()
	defer ROUTE_TRANSPORTS.mutex.Unlock()
	ROUTE_TRANSPORTS.put(route)
	return nil
}

// put needs the lock.
func (r *Registry) put(route RouteTransportDescriptor) {
	if r.routes == nil {
		r.routes = map[routeKey]RouteTransportDescriptor{}
	}
	r.routes[routeKey{route.Method, route.Path}] = route.clone()
}

// All returns every route, sorted by path and then method.
func (r *Registry) All() []RouteTransportDescriptor {
	r.mutex.RLock()
	defer r.mutex.RUnlock()
	all := make([]RouteTransportDescriptor, 0, len(r.routes))
	for _, route := range r.routes {
		all = append(all, route.clone())
	}
	slices.SortFunc(all, func(a, b RouteTransportDescriptor) int {
		return cmp.Or(cmp.Compare(a.Path, b.Path), cmp.Compare(a.Method, b.Method))
	})
	return all
}

// Lookup returns the route that was registered with this method and path, such
// as "GET" and "/products/{id}". It reports false if there is none.
func (r *Registry) Lookup(method, path string) (RouteTransportDescriptor, bool) {
	r.mutex.RLock()
	defer r.mutex.RUnlock()
	route, found := r.routes[routeKey{method, path}]
	return route.clone(), found
}
