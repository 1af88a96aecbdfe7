package reframe

import (
	"context"
	"errors"
	"fmt"
	"iter"

	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/reframe/internal/rpc"
	"github.com/cratewire/cratewire/framework/reframe/reframeclient"
)

// Client calls one Reframe endpoint. It is safe for concurrent use.
type Client struct{ inner *reframeclient.Client }

// NewClient returns a client of the endpoint, whose URL ends with /reframe. It speaks
// DAG-CBOR, unless [client.WithRequestType] or [client.WithAccept] name [MediaTypeJSON].
func NewClient(endpoint string, options ...client.Option) (*Client, error) {
	inner, err := reframeclient.New(endpoint, options...)
	if err != nil {
		return nil, err
	}
	return &Client{inner}, nil
}

// Identify returns the names of the endpoint's other methods.
func (c *Client) Identify(ctx context.Context, options ...client.Option) ([]string, error) {
	methods, err := c.inner.Identify(ctx, options...)
	return methods, withOwnError(rpc.Identify, err)
}

// Call is [Stream] for a method with one response. Any other number is an error.
func Call[Request, Response any](ctx context.Context, c *Client, method Method[Request, Response], request Request, options ...client.Option) (Response, error) {
	response, err := reframeclient.Call(ctx, c.inner, reframeclient.Method[Request, Response](method), request, options...)
	return response, withOwnError(method.Name, err)
}

// Stream calls a method and yields its responses as they arrive, as [reframeclient.Stream]
// does. If the method failed, the last thing yielded is an [*Error].
func Stream[Request, Response any](ctx context.Context, c *Client, method Method[Request, Response], request Request, options ...client.Option) iter.Seq2[Response, error] {
	responses := reframeclient.Stream(ctx, c.inner, reframeclient.Method[Request, Response](method), request, options...)
	return func(yield func(Response, error) bool) {
		responses(func(response Response, err error) bool { return yield(response, withOwnError(method.Name, err)) })
	}
}

// Error is an application error, as a client receives it: the call went through, and the
// method failed. It has a Code and a Message, as in [reframeclient.Error].
type Error reframeclient.Error

// Error returns the code, if there is one, and the message.
func (e *Error) Error() string { return (*reframeclient.Error)(e).Error() }

func withOwnError(method string, err error) error {
	if failure, ok := errors.AsType[*reframeclient.Error](err); ok {
		return fmt.Errorf("%s: %w", method, (*Error)(failure))
	}
	return err
}
