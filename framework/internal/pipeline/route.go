package pipeline

import (
	"cmp"
	"context"
	"log/slog"
	"net/http"
	"sync"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/internal/binding"
	"github.com/cratewire/cratewire/framework/internal/negotiation"
	"github.com/cratewire/cratewire/framework/internal/operation"
	"github.com/cratewire/cratewire/framework/internal/reqbody"
	"github.com/cratewire/cratewire/framework/internal/scope"
	"github.com/cratewire/cratewire/framing"
)

// Route is an operation, ready to serve.
type Route struct {
	Operation *operation.Operation

	service *service
	config  Config

	parts
	// isInner marks a copy that the router does not know: see [Inner].
	isInner bool

	// last is the route's own step, and handler the whole chain.
	last, handler Handler
	buffers       bufferPool
	warnings      sync.Map // the messages that have been logged
}

// parts is what registration makes of a route's types.
type parts struct {
	source        source
	sink          sink
	typed         *typedHandler   // nil for a plain handler
	parameters    *binding.Reader // nil for a plain handler
	requestTypes  []requestType
	sealedType    *requestType // nil where no envelope is taken
	responseTypes []responseType
	newExchange   func() *Exchange
}

// requestType is how a body of one media type is read.
type requestType struct {
	framing.Format
	limit reqbody.Limit
	// isKept says that user code sees the bytes, so no pooled buffer may hold them.
	isKept bool
	decode codecs.Decoder
}

// responseType is how a result is written in one media type.
type responseType struct {
	framing.Format
	index  int
	encode codecs.Encoder
	// contentType is shared by all responses, to spare each an allocation.
	contentType []string
}

// Serve answers a request. The error that it returns has been answered too, and is
// for the router's middleware to see.
func (r *Route) Serve(w http.ResponseWriter, request *http.Request, store scope.Store) (err error) {
	x := r.newExchange()
	x.begin(r, w, request, store)
	defer x.finish(&err)
	return r.handler(x)
}

// Refuse answers an error that came before the pipeline, as from middleware.
func (r *Route) Refuse(w http.ResponseWriter, request *http.Request, store scope.Store, err error) {
	x := new(Exchange)
	x.begin(r, w, request, store)
	defer x.end()
	accept := negotiation.Accept(request.Header)
	if offers := r.Operation.Offers; offers != nil && len(accept) <= offers.MaxAcceptBytes {
		if choice := negotiation.ByAccept(offers, accept, request.Header); choice.OK {
			x.responseType = &r.responseTypes[choice.Index]
		}
	}
	_ = fail(x, err)
}

// ForOtherMethods returns a route that answers errors in r's protocol, for the
// methods that r's path lacks.
func (r *Route) ForOtherMethods() *Route {
	config := r.config
	config.Header = nil
	return errorsOnly(r.service, config)
}

func errorsOnly(s *service, config Config) *Route {
	return &Route{Operation: &operation.Operation{Errors: config.Protocol.Errors}, service: s, config: config}
}

// Middleware returns the router's middleware for the route, outermost first.
func (r *Route) Middleware() []Middleware { return r.config.Middleware }

// IsAutomatic reports whether the route yields to any other of its path.
func (r *Route) IsAutomatic() bool { return r.config.IsAutomatic }

// AddProtocolHeader sets what the route's protocol asks of every response.
func (r *Route) AddProtocolHeader(header http.Header) { share(header, r.config.Protocol.Header) }

func (r *Route) logger() *slog.Logger { return cmp.Or(r.config.Logger, slog.Default()) }

// Logger returns that of the route which serves ctx's request, or else the default one.
func Logger(ctx context.Context) *slog.Logger {
	if x := From(ctx); x != nil {
		return x.route.logger()
	}
	return slog.Default()
}

// warnOnce logs a mistake in the program that only a request can show.
func (r *Route) warnOnce(ctx context.Context, message string, attributes ...any) {
	if _, isLogged := r.warnings.LoadOrStore(message, nil); !isLogged {
		r.logger().WarnContext(ctx, message, append([]any{"route", r.Operation.Descriptor.Name}, attributes...)...)
	}
}
