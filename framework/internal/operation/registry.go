package operation

import (
	"sync"

	"github.com/cratewire/cratewire/capabilities"
)

// Registry holds the operations of one API. It is safe for concurrent use.
type Registry struct {
	// Descriptors is the part that users see.
	Descriptors *capabilities.Registry

	register func(capabilities.RouteTransportDescriptor) error
	mutex    sync.Mutex
	byRoute  map[routeKey]*Operation
}

type routeKey struct{ method, path string }

// NewRegistry returns an empty registry.
func NewRegistry() *Registry {
	descriptors, register := capabilities.NewRegistry()
	return &Registry{Descriptors: descriptors, register: register, byRoute: map[routeKey]*Operation{}}
}

// Add fails if another operation matches the same requests.
func (r *Registry) Add(op *Operation) error {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if err := r.register(op.Descriptor); err != nil {
		return err
	}
	r.byRoute[routeKey{op.Descriptor.Method, op.Descriptor.Path}] = op
	return nil
}

// All returns the operations in the order of their descriptors: by path, and then method.
func (r *Registry) All() []*Operation {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	var all []*Operation
	for _, descriptor := range r.Descriptors.All() {
		all = append(all, r.byRoute[routeKey{descriptor.Method, descriptor.Path}])
	}
	return all
}
