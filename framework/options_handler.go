package framework

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/pipeline"
)

// WithErrors lists errors from [apierror.Define] in a route's OpenAPI description, with
// their data. Several such options add up. An error that is not listed is sent all the
// same. A route panics at registration if two have the same code, or if the data of one
// cannot be encoded.
func WithErrors(definitions ...apierror.AnyDefinition) Option {
	definitions = slices.Clone(definitions)
	return func(c *pipeline.Config) { c.DefinedErrors = slices.Concat(c.DefinedErrors, definitions) }
}

// WithTimeout ends the handler's context after this long. If the handler then returns an
// error, the answer is 504, or an error item in a stream. It does not stop a handler that
// ignores its context: a late result, or an apierror of another cause, is sent as usual.
//
// The default, zero, is no limit, so WithTimeout(0) exempts a long stream from its group's
// timeout. It panics on a negative time.
//
// The time starts once a single value or a form has been read. It covers the interceptors
// and the whole of a sequence, in or out. A file that the handler has returned is always
// sent to its end.
func WithTimeout(timeout time.Duration) Option {
	if timeout < 0 {
		panic(fmt.Sprintf("framework: the timeout %v is negative: for no limit, give 0", timeout))
	}
	return func(c *pipeline.Config) { c.Timeout = timeout }
}

// WithInterceptor runs intercept around the handler, once the input is decoded and valid.
// Interceptors add up, outermost first. [Route] and [Caller] work on ctx, and the context that
// next is given becomes the handler's.
//
// in is the handler's input, and next returns its result or its error. intercept may return
// another error, or another result of the same type; one of any other type is a 500.
//
// Where the result is read as it is sent (a sequence, a generated list or a reader), next
// returns once all of it has gone, with the error that ended it. It is then too late to replace
// either, and an error in place of a success cuts the response off. The same holds for a
// handler given to [API.Add], whose input and result are nil.
func WithInterceptor(intercept func(ctx context.Context, in any, next func(context.Context) (any, error)) (any, error)) Option {
	if intercept == nil {
		panic("framework: the interceptor is nil")
	}
	return func(c *pipeline.Config) { c.Interceptors = append(slices.Clip(c.Interceptors), intercept) }
}
