package capabilities

import (
	"cmp"
	"fmt"
	"slices"
	"sync"

	"github.com/cratewire/cratewire/internal/pathpattern"
)

// ROUTE_TRANSPORTS lists the routes of every API in the process. It refuses
// none: the latest descriptor for a method and path stands.
var ROUTE_TRANSPORTS = &Registry{isGlobal: true} //nolint:revive // The name is CrateStack's.

// Registry is a set of route descriptors. It is safe for concurrent use and
// hands out copies. The zero value is an empty registry.
type Registry struct {
	isGlobal bool

	mutex  sync.RWMutex
	routes map[routeKey]RouteTransportDescriptor
	paths  map[routeKey]string // by the shape of the path
}

type routeKey struct{ method, path string }

// Register adds a route, here and to [ROUTE_TRANSPORTS]. It refuses a second
// route of the same method and path shape, such as /p/{id} and /p/{sku}.
// An API registers its own routes.
func (r *Registry) Register(route RouteTransportDescriptor) error {
	path, err := pathpattern.Parse(route.Path)
	if err != nil {
		return err
	}
	shape := routeKey{route.Method, path.Shape()}

	r.mutex.Lock()
	defer r.mutex.Unlock()
	if taken, clash := r.paths[shape]; clash && !r.isGlobal {
		first := r.routes[routeKey{route.Method, taken}]
		return fmt.Errorf("%s %s (%q) matches the same requests as %s %s (%q): change or remove one",
			route.Method, route.Path, route.Name, first.Method, first.Path, first.Name)
	}
	if r.routes == nil {
		r.routes, r.paths = map[routeKey]RouteTransportDescriptor{}, map[routeKey]string{}
	}
	r.paths[shape] = route.Path
	r.routes[routeKey{route.Method, route.Path}] = route.clone()
	if r.isGlobal {
		return nil
	}
	return ROUTE_TRANSPORTS.Register(route)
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
// as "GET" and "/products/{id}".
func (r *Registry) Lookup(method, path string) (RouteTransportDescriptor, bool) {
	r.mutex.RLock()
	defer r.mutex.RUnlock()
	route, found := r.routes[routeKey{method, path}]
	return route.clone(), found
}
