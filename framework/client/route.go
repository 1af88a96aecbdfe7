package client

import (
	"context"
	"iter"

	"github.com/cratewire/cratewire/framework/route"
)

// CallRoute is [Call] for a declared route, so that a wrong input or result does not compile.
func CallRoute[In, Out any](ctx context.Context, c *Client, declared route.Route[In, Out], in In, options ...Option) (Out, error) {
	return Call[Out](ctx, c, declared.Pattern(), in, options...)
}

// StreamRoute is [Stream] for a declared route, so that a wrong input or item does not compile.
func StreamRoute[In, Item any](ctx context.Context, c *Client, declared route.Seq[In, Item], in In, options ...Option) iter.Seq2[Item, error] {
	return Stream[Item](ctx, c, declared.Pattern(), in, options...)
}
