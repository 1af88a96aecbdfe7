package pipeline

import (
	"fmt"
	"net/http"
	"slices"

	"github.com/cratewire/cratewire/framework/internal/live"
	"github.com/cratewire/cratewire/framework/internal/reqbody"
	"github.com/cratewire/cratewire/framework/internal/writers"
)

// keepAlive lets a request whose body streams, either way, last for as long as it
// makes progress. The handler's context then also ends at EndStreams and when a write fails.
func keepAlive(route *Route, next Handler) Handler {
	op := route.Operation
	always := route.sink.streams(op)
	if !always && !op.Descriptor.Capabilities.SupportsSequenceResponse && !slices.ContainsFunc(op.Offers.Requests, isStreamed) {
		return next
	}
	_, takesForm := route.source.(formSource)
	return func(x *Exchange) error {
		switch {
		case always || x.responseType.IsSequence() || x.content.isStreamed() && !takesForm:
			goLive(x)
			x.Context = x.live
		case x.content.isStreamed():
			// A form has arrived before its handler runs, so a shutdown lets that finish.
			goLive(x)
		}
		return next(x)
	}
}

func goLive(x *Exchange) {
	x.live = live.Start(x.Context, x.writer, x.route.config.Limits.Stall)
	checkWriter(x)
	var body reqbody.Body
	if x.content != nil {
		body = x.content.body
	}
	x.live.EndAt(x.route.service.shutdown, body.Interrupt)
}

// checkWriter logs, once for a route, that middleware hides what a stream needs of the connection.
func checkWriter(x *Exchange) {
	server, _ := x.Request.Context().Value(http.ServerContextKey).(*http.Server)
	writer := x.route.service.router.Unwrap(x.writer)
	var harm string
	switch {
	case server == nil:
		return
	case !x.live.HasDeadlines() && (server.WriteTimeout > 0 || server.ReadTimeout > 0):
		harm = "the server's WriteTimeout and ReadTimeout cut off a stream that makes progress"
	case writers.Find[http.Flusher](writer) == nil:
		harm = "items are held back, and a client that stalls is not cut off"
	default:
		return
	}
	x.route.warnOnce(x, "middleware hides the connection, so "+harm+": give its writer the method Unwrap() http.ResponseWriter",
		"writer", fmt.Sprintf("%T", writers.Innermost(writer)))
}
