package client

import (
	"context"
	"iter"
	"slices"

	"github.com/cratewire/cratewire/framework/internal/clientconfig"
	"github.com/cratewire/cratewire/framework/route"
)

// CallRoute is [Call] for a route that was declared with [route.New], so that a wrong input
// or result does not compile.
//
// It also escapes the colon in a path value such as "7:cancel", which could otherwise reach
// the route /orders/{id}:cancel. Call does that only if its own pattern has such a suffix.
func CallRoute[In, Out any](ctx context.Context, c *Client, declared route.Route[In, Out], in In, options ...Option) (Out, error) {
	return Call[Out](ctx, c, declared.Pattern(), in, escapingEndings(options)...)
}

// StreamRoute is [Stream] for a route that was declared with [route.NewSeq], so that a
// wrong input or item does not compile. It escapes path values as [CallRoute] does.
func StreamRoute[In, Item any](ctx context.Context, c *Client, declared route.Seq[In, Item], in In, options ...Option) iter.Seq2[Item, error] {
	return Stream[Item](ctx, c, declared.Pattern(), in, escapingEndings(options)...)
}

// escapingEndings is not for every call, since a plain Echo handler gets the value still escaped.
func escapingEndings(options []Option) []Option {
	return append(slices.Clip(options), func(c *clientconfig.Config) { c.Protocol.EscapesEndings = true })
}
