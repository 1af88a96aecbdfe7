// Package wrong must not compile: each marked line has a type that its route does not.
package wrong

import (
	"context"
	"iter"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/route"
)

type in struct{ Body int }

var (
	one  = route.New[in, string]("POST /one")
	many = route.NewSeq[in, string]("POST /many")
)

func use(ctx context.Context, api *framework.API, c *client.Client) {
	framework.HandleRoute(api, one, func(context.Context, in) (string, error) { return "", nil })
	framework.HandleRoute(api, one, func(context.Context, in) (int, error) { return 0, nil })           // wrong
	framework.HandleRoute(api, one, func(context.Context, struct{}) (string, error) { return "", nil }) // wrong

	framework.HandleSeqRoute(api, many, func(context.Context, in) (iter.Seq2[string, error], error) { return nil, nil })
	framework.HandleSeqRoute(api, many, func(context.Context, in) (iter.Seq2[int, error], error) { return nil, nil }) // wrong

	_, _ = client.CallRoute(ctx, c, one, in{})
	_, _ = client.CallRoute(ctx, c, one, 1)             // wrong
	_, _ = client.CallRoute[in, int](ctx, c, one, in{}) // wrong
	_, _ = client.CallRoute(ctx, c, many, in{})         // wrong

	var _ iter.Seq2[string, error] = client.StreamRoute(ctx, c, many, in{})
	var _ iter.Seq2[int, error] = client.StreamRoute(ctx, c, many, in{}) // wrong
}
