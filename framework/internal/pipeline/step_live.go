package pipeline

import (
	"slices"

	"github.com/cratewire/cratewire/framework/internal/live"
	"github.com/cratewire/cratewire/framework/internal/reqbody"
)

// keepAlive lets a request whose body streams, either way, last for as long as it
// makes progress. The handler's context then also ends at EndStreams and when a write fails.
func keepAlive(route *Route, next Handler) Handler {
	op := route.Operation
	always := route.sink.streams(op)
	if !always && !op.Descriptor.Capabilities.SupportsSequenceResponse && !slices.ContainsFunc(op.Offers.Requests, isStreamed) {
		return next
	}
	return func(x *Exchange) error {
		if always || x.responseType.IsSequence() || x.content.isStreamed() {
			goLive(x)
			x.Context = x.live
		}
		return next(x)
	}
}

func goLive(x *Exchange) {
	x.live = live.Start(x.Context, x.writer, x.route.config.Limits.Stall)
	var body reqbody.Body
	if x.content != nil {
		body = x.content.body
	}
	x.live.EndAt(x.route.service.shutdown, body.Interrupt)
}
