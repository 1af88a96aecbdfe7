package framework

import (
	"context"
	"iter"

	"github.com/cratewire/cratewire/framework/internal/pipeline"
	"github.com/cratewire/cratewire/framework/route"
)

// Handle adds a route with a typed handler. The pattern is a method and a path,
// as in "GET /products/{id}"; a last {name...} takes the rest of the path. A parameter
// may have an ending, as in /orders/{id}:cancel or /invoices/{id}.pdf.
//
// In is a struct. A field tagged path, query, header or cookie takes that
// parameter, and is optional unless its tag ends in ",required". It can be text,
// a number, a boolean, a time, a duration or an [encoding.TextUnmarshaler], a
// pointer to one, which tells absent from zero, or a slice of them, which with
// ",comma" also reads ?status=a,b. A field tagged `query:"*"` takes the whole query through its method
// UnmarshalQuery(url.Values) error, and stays zero where there is none.
//
// A field named Body is the body:
//   - a value, which may be left out if it is a pointer. Tagged `body:",optional"`,
//     one that is left out is the zero value;
//   - an iter.Seq2[T, error], which takes a sequence as it arrives, or one array.
//     Tagged `body:"name"`, that array is held in a map under name. It can be
//     ranged over once, and a bad item decides the response;
//   - an [io.Reader], which takes raw bytes.
//
// In place of a Body, fields tagged form take a form, URL-encoded or multipart. Each is
// read as a query parameter is, or is a *multipart.FileHeader or a slice of them. The
// files are removed when the request ends.
//
// A method Validate() error runs before the handler: on each parameter that was
// sent, on the body or each of its items, and then on In. A struct that declares none
// has those of all its embedded fields run. Echo's Validator runs on the body and on
// In too. Their errors are 422.
//
// Out is sent in the negotiated type. An Out of struct{} is 204, and an
// [io.Reader] is copied as it is and then closed. An Out of [io.ReadSeeker] or
// [io.ReadSeekCloser] also answers Range, unless it is to be compressed. A struct that embeds
// [Response] also says the status and the headers. An error from package apierror
// is sent; any other error, and a panic, is logged and answered 500.
func Handle[In, Out any](api *API, pattern string, handler func(context.Context, In) (Out, error), options ...Option) {
	pipeline.AddTyped(api.group(), pattern, handler, options)
}

// HandleSeq is [Handle] for a handler that answers with many items: one by one as
// cbor-seq or NDJSON, and as an array in any other type.
//
// An error from the handler is an ordinary error with its status. One from the
// iterator ends a sequence with an error item. The iterator is not run for HEAD,
// so open cursors and the like inside it. It should stop when ctx ends, as ctx
// does when the client leaves or stalls.
func HandleSeq[In, Item any](api *API, pattern string, handler func(context.Context, In) (iter.Seq2[Item, error], error), options ...Option) {
	pipeline.AddSequence(api.group(), pattern, handler, options)
}

// HandleRoute is [Handle] for a declared route, so that a handler of other types does not compile.
func HandleRoute[In, Out any](api *API, declared route.Route[In, Out], handler func(context.Context, In) (Out, error), options ...Option) {
	Handle(api, declared.Pattern(), handler, options...)
}

// HandleSeqRoute is [HandleSeq] for a declared route.
func HandleSeqRoute[In, Item any](api *API, declared route.Seq[In, Item], handler func(context.Context, In) (iter.Seq2[Item, error], error), options ...Option) {
	HandleSeq(api, declared.Pattern(), handler, options...)
}
