package framework

import (
	"context"
	"iter"

	"github.com/cratewire/cratewire/framework/internal/pipeline"
	"github.com/cratewire/cratewire/framework/route"
)

// Handle adds a route to api. For each request it fills an In, validates it, calls handler,
// and sends the Out in the format that the client asked for. It panics if the pattern or a
// type cannot work, or if the route exists already.
//
// # Pattern
//
// The pattern is a method and a path, as in "GET /products/{id}". A last {name...} takes
// the rest of the path, slashes included. A parameter may be followed by a suffix that
// starts with a dot, or with a colon and a letter: /invoices/{id}.pdf or
// /orders/{id}:cancel. Add any e.Pre middleware that rewrites paths before the first route
// with a suffix.
//
// # Input
//
// In is a struct, or struct{} for no input. The fields of embedded structs count too.
//
// A field tagged path, query, header or cookie takes that parameter. It is optional unless
// its tag ends in ",required". Its type may be:
//   - a string, a number, a bool, a time.Time, a time.Duration or an
//     [encoding.TextUnmarshaler];
//   - a pointer to one of those, which is nil if the parameter is absent;
//   - a slice of them, for a repeated query parameter or a list in a header. With ",comma"
//     in the tag it also reads ?status=a,b.
//
// A field tagged `query:"*"` takes the whole query through its method
// UnmarshalQuery(url.Values) error. It stays zero if there is no query.
//
// A field named Body takes the request's body. It may be:
//   - any value. The body is required unless the field is a pointer or is tagged
//     `body:",optional"`;
//   - an iter.Seq2[T, error], which yields the items of a cbor-seq or NDJSON body as they
//     arrive, or those of one array. With the tag `body:"name"`, that array is sent as
//     {"name":[…]}. Range over it only once. The first bad item decides the response, even
//     if the handler ignores the error;
//   - an [io.Reader], for raw bytes. Their type is application/octet-stream unless
//     [WithRequestTypes] lists others.
//
// In place of a Body, fields tagged form take a form, URL-encoded or multipart. Each has a
// type that a query parameter can have, or is a *multipart.FileHeader or a slice of them.
// The whole form is read before the handler runs, and its files are removed when the
// request ends. A field that is named Body belongs to the form only if it is a file, or if
// there are other form fields.
//
// # Validation
//
// A method Validate() error runs before the handler: on each parameter that was sent, on
// the body or each of its items, and then on In. If a struct declares none, those of all
// its embedded fields run; on a nil embedded pointer, only one that expects nil. It does
// not run on other nested fields, unless the route has validation.FromTags. A method
// Validate with another signature panics at registration.
//
// Echo's Validator, if there is one, runs on the body's structs, and on In if a parameter
// has a validate tag. An error from either is answered 422 with its text, unless it is an
// apierror with another status.
//
// # Output
//
// An Out of struct{} is answered 204. An [io.Reader] is copied as it is and then closed,
// and a nil one is 204. An Out declared as [io.ReadSeeker] or [io.ReadSeekCloser] also
// answers Range requests, counting from the reader's current position. A struct that embeds
// [Response] sets the status and the headers too. Anything else is encoded as the body.
//
// An error from package apierror, wrapped or not, is sent to the client. Any other error,
// and a panic, is logged and answered 500.
func Handle[In, Out any](api *API, pattern string, handler func(context.Context, In) (Out, error), options ...Option) {
	pipeline.AddTyped(api.group(), pattern, handler, options)
}

// HandleSeq is [Handle] for a handler that answers with a sequence of items. They are sent
// one by one if the client asks for cbor-seq or NDJSON, and as one array otherwise.
// [WithEventStream] adds server-sent events.
//
// Reject a request, and set headers, in the handler: its error is sent with its status.
// Once the iterator runs, the status of a stream has been sent, so an error that it yields
// becomes a last item that reports the failure.
//
// The iterator is not run for HEAD, so open cursors and the like inside it. It should
// return when ctx ends, which happens when the client leaves or stalls, and at
// [API.EndStreams].
func HandleSeq[In, Item any](api *API, pattern string, handler func(context.Context, In) (iter.Seq2[Item, error], error), options ...Option) {
	pipeline.AddSequence(api.group(), pattern, handler, options)
}

// HandleRoute is [Handle] for a route that was declared with [route.New], so that a handler
// with other types does not compile.
func HandleRoute[In, Out any](api *API, declared route.Route[In, Out], handler func(context.Context, In) (Out, error), options ...Option) {
	Handle(api, declared.Pattern(), handler, options...)
}

// HandleSeqRoute is [HandleSeq] for a route that was declared with [route.NewSeq], so that
// a handler with other types does not compile.
func HandleSeqRoute[In, Item any](api *API, declared route.Seq[In, Item], handler func(context.Context, In) (iter.Seq2[Item, error], error), options ...Option) {
	HandleSeq(api, declared.Pattern(), handler, options...)
}
