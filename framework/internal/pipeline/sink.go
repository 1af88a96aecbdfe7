package pipeline

import (
	"fmt"
	"net/http"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/operation"
	"github.com/cratewire/cratewire/framing"
	"github.com/cratewire/cratewire/internal/shape"
)

// sink is a way for a handler's result to become a response.
type sink interface {
	// formats returns those of side that the sink can write.
	formats(side *Side) ([]framing.Format, error)
	// prepare completes a response type, and returns the shape of its content, if any.
	prepare(t *responseType) (*shape.Shape, error)
	// streams reports whether a response may take any length of time, whatever its type.
	streams(op *operation.Operation) bool
	// send answers with what result points to, in the type t.
	send(x *Exchange, result any, t *responseType) error
}

// sinkFor returns the first sink that takes a result.
func sinkFor(result *shape.Shape) sink {
	for _, newSink := range []func(*shape.Shape) sink{newEmptySink, newViewSink, newRawSink, newSequenceSink, newListSink} {
		if s := newSink(result); s != nil {
			return s
		}
	}
	return valueSink{result}
}

// sendIfNoContent ends the handler's say in the response. If that is to have no
// content after all, it answers and reports true. Every sink starts with it.
func sendIfNoContent(x *Exchange, hasContent bool) (done bool, err error) {
	status, usedHeader := x.Freeze()
	x.status = int32(status)
	if err := x.content.err(); err != nil {
		return true, err
	}
	if status < http.StatusOK || status > 599 {
		return true, apierror.Internal(fmt.Errorf("the handler set the status %d", status))
	}
	// A value that its protocol will tag has to be encoded first.
	willBeTagged := x.route.config.Protocol.Caching != nil && !x.responseType.IsSequence()
	if isRead(x) && !willBeTagged {
		guardSharedTag(x) // Middleware may have set a tag, and send 304s itself.
		if usedHeader {
			done, err = sendIfConditional(x)
		}
		if done {
			return true, err
		}
	}
	if !hasContent || !operation.StatusAllowsBody(status) {
		return true, send(x, status, nil, nil)
	}
	return false, nil
}

func encodeError(err error) error {
	return apierror.Internal(fmt.Errorf("encoding the response: %w", err))
}
