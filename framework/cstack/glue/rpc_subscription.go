package glue

import (
	"context"
	"iter"
	"net/http"
	"sync"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/framework/cstack/internal/rpc"
	"github.com/cratewire/cratewire/framework/internal/negotiation"
	"github.com/cratewire/cratewire/framework/internal/pipeline"
	"github.com/cratewire/cratewire/framing"
	"github.com/cratewire/cratewire/internal/eventstream"
)

// SubscribeInput is the request of a subscription.
type SubscribeInput = rpc.SubscribeInput

// Frame is an item of a subscription. One whose ID is zero only moves the client's cursor.
type Frame[M any] struct {
	ID   int64           `json:"id" doc:"Counts from 1 on each connection."`
	Next cstack.Event[M] `json:"next"`
}

// EventID gives the line id.
func (f *Frame[M]) EventID() string { return f.Next.Cursor }

// EventName gives the line event.
func (*Frame[M]) EventName() string { return "message" }

// EventKind tells an event from a checkpoint.
func (f *Frame[M]) EventKind() eventstream.Kind {
	if f.ID == 0 {
		return eventstream.Checkpoint
	}
	return eventstream.Event
}

// Subscription is the option of a route that only sends events.
func Subscription(c *pipeline.Config) {
	c.Response.Events = true
	c.Finally(func(c *pipeline.Config) {
		c.Response.List([]string{framing.MediaTypeEventStream})
		c.OwnDefault = false
		c.Protocol.ResponseRule = onlyEvents
		c.Protocol.Errors = rpc.SubscriptionErrors{}
		c.Protocol.BeforeHandler = pipeline.InOrder(c.Protocol.BeforeHandler, pipeline.Check(refuseSealed))
	})
	addErrorStatus(c, http.StatusPreconditionFailed, "Events after Last-Event-ID are not kept any more.")
}

// onlyEvents lets a wildcard select the event stream, as there is nothing else to select.
func onlyEvents(offers *negotiation.Offers, accept string, header http.Header) negotiation.Choice {
	if _, isAllowed := eventsMatcher().Accept(accept); isAllowed {
		accept = framing.MediaTypeEventStream
	}
	return negotiation.ByAccept(offers, accept, header)
}

var eventsMatcher = sync.OnceValue(func() *capabilities.Matcher {
	matcher, _ := capabilities.NewMatcher(capabilities.Offers{Types: []string{framing.MediaTypeEventStream}}) // The type is well-formed.
	return matcher
})

// refuseSealed is needed since a sealed response is sent only once it has ended.
func refuseSealed(x *pipeline.Exchange) error {
	if x.Identity().Signer != nil {
		return apierror.BadRequest("a subscription cannot be sent in an envelope")
	}
	return nil
}

// NoEvents is the answer where a hand-written store keeps a model with @@subscribe.
func NoEvents(model string) error {
	return apierror.New(http.StatusNotImplemented, "only the generated store has the events of %s: embed it in the model's store", model)
}

// Subscribe is the call of a generated client.
func Subscribe[M any](ctx context.Context, c *client.Client, pattern, cursor string, options []client.Option) (iter.Seq2[cstack.Event[M], error], error) {
	return rpc.Subscribe[M](ctx, c, pattern, cursor, options)
}
