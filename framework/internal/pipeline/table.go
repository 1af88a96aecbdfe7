package pipeline

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/framework/apierror"
)

// Router is what the pipeline asks of the router in front of it.
type Router interface {
	// Validator returns the router's validator of structs, or nil.
	Validator() Validator
	// Translate returns the meaning of an error of the router's own, or nil.
	Translate(error) *apierror.Error
}

// Validator checks a decoded struct.
type Validator interface{ Validate(pointer any) error }

// Table holds the routes of one API.
type Table struct {
	Registry *capabilities.Registry

	register   func(capabilities.RouteTransportDescriptor) error
	router     Router
	ending     context.Context
	endStreams context.CancelFunc

	mutex    sync.Mutex
	routes   []*Route
	matchers map[string]*capabilities.Matcher
}

// NewTable returns an empty table.
func NewTable(router Router) *Table {
	t := &Table{router: router, matchers: map[string]*capabilities.Matcher{}}
	t.Registry, t.register = capabilities.NewRegistry()
	t.ending, t.endStreams = context.WithCancel(context.Background())
	return t
}

// Routes returns the routes in the order of their registration.
func (t *Table) Routes() []*Route {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	return slices.Clone(t.routes)
}

// EndStreams ends the contexts of all streams, now and from now on.
func (t *Table) EndStreams() { t.endStreams() }

func (t *Table) add(route *Route) error {
	if err := t.register(route.Descriptor); err != nil {
		return err
	}
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.routes = append(t.routes, route)
	return nil
}

// matcher lets routes with the same offers share one cache of headers.
func (t *Table) matcher(offers capabilities.Offers) (*capabilities.Matcher, error) {
	key := fmt.Sprintf("%q", offers)
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if matcher, found := t.matchers[key]; found {
		return matcher, nil
	}
	matcher, err := capabilities.NewMatcher(offers)
	if err == nil {
		t.matchers[key] = matcher
	}
	return matcher, err
}
