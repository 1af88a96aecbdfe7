package pipeline

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"sync"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/negotiation"
	"github.com/cratewire/cratewire/framework/internal/operation"
	"github.com/cratewire/cratewire/framework/internal/scope"
	"github.com/cratewire/cratewire/framework/internal/validate"
	"github.com/cratewire/cratewire/internal/pathpattern"
)

// Router is what the pipeline asks of the router in front of it.
type Router interface {
	// Mount has the router send a route its requests.
	Mount(*Route) error
	// PathParameters returns the decoded values of the path's parameters, in its order.
	PathParameters(scope.Store) []string
	// Answered lets the router show a request's route and sender to its middleware, just
	// before the scope ends.
	Answered(*Route, *scope.Scope)
	// Validator returns the router's validator of structs, or nil.
	Validator() validate.Validator
	// Translate returns the meaning of an error of the router's own, or nil.
	Translate(error) *apierror.Error
	// Unwrap takes the router's own wrapper off a writer, if it is the outermost.
	// Echo's drops the error of a flush.
	Unwrap(http.ResponseWriter) http.ResponseWriter
}

// service is what all the groups of an API share.
type service struct {
	router     Router
	registry   *operation.Registry
	routes     sync.Map // each *Route by its pattern
	matchers   negotiation.Cache
	shutdown   context.Context
	endStreams context.CancelFunc
}

// Group is an API, or a part of one. framework.API is this type under its public name.
type Group struct {
	service *service
	config  Config
	prefix  string
}

// NewGroup returns a whole API with no routes.
func NewGroup[Option ~func(*Config)](router Router, options []Option) *Group {
	s := &service{router: router, registry: operation.NewRegistry()}
	s.shutdown, s.endStreams = context.WithCancel(context.Background())
	return &Group{service: s, config: Configure(defaultConfig(), options)}
}

// Subgroup returns the part of g whose paths begin with prefix.
func Subgroup[Option ~func(*Config)](g *Group, prefix string, options []Option) *Group {
	sub := &Group{service: g.service, config: Configure(g.config, options), prefix: g.prefix + strings.TrimSuffix(prefix, "/")}
	sub.config.Group = sub.prefix
	return sub
}

// Router returns the router of the whole API.
func (g *Group) Router() Router { return g.service.router }

// Registry returns the operations of the whole API.
func (g *Group) Registry() *operation.Registry { return g.service.registry }

// EndStreams ends the contexts of the whole API's streams, now and from now on.
func (g *Group) EndStreams() { g.service.endStreams() }

// Unrouted returns a route that only answers errors, for requests that have no other.
func (g *Group) Unrouted() *Route { return errorsOnly(g.service, g.config) }

// register adds the route that define describes. It panics if the route cannot work.
func register[Option ~func(*Config)](g *Group, pattern string, hasHandler bool, options []Option, define func(*Route) (Handler, error)) {
	method, path, err := pathpattern.Split(pattern)
	if err == nil && !hasHandler {
		err = errors.New("its handler is nil")
	}
	if err == nil {
		pattern = method + " " + g.prefix + path
		route := &Route{service: g.service, config: Configure(g.config, options), Operation: &operation.Operation{}}
		err = route.register(method, g.prefix+path, define)
	}
	if err != nil {
		panic(fmt.Sprintf("framework: route %s: %v", pattern, err))
	}
}

// HasValidator reports whether the router has a validator of structs by now.
func (g *Group) HasValidator() bool { return g.service.router.Validator() != nil }
