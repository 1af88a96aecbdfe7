package pipeline

import (
	"cmp"
	"errors"
	"net/http"

	"github.com/cratewire/cratewire/framework/internal/writers"
)

var errRequestEnded = errors.New("framework: the response was written after its handler returned")

// plainWriter takes what a plain handler writes without [Respond]. It holds the
// response back where the output needs it whole.
type plainWriter struct {
	x      *Exchange
	header http.Header
	status int
	held   []byte
	err    error // why the held response cannot be sent
}

func (w *plainWriter) holds() bool { return w.x.output.heldBytes(w.x) > 0 }

func (w *plainWriter) Header() http.Header { return w.header }

func (w *plainWriter) WriteHeader(status int) {
	x := w.x
	if x.HasEnded() || x.isAnswered {
		return
	}
	if IsInterim(status) {
		// No seal would cover it. Echo v4 and its Gzip would take it for the answer, so it goes past.
		if !w.holds() {
			writers.Innermost(x.writer).WriteHeader(status)
		}
		return
	}
	w.status = status
	if !w.holds() && x.content.err() == nil {
		addCommonHeaders(x, nil)
		if x.Request.Method == http.MethodGet || x.Request.Method == http.MethodHead {
			guardSharedTag(x)
		}
		writeStatus(x, status)
	}
}

// IsInterim reports a status such as 103, which another has to follow.
func IsInterim(status int) bool { return status/100 == 1 && status != http.StatusSwitchingProtocols }

func (w *plainWriter) Write(data []byte) (int, error) {
	x := w.x
	if x.HasEnded() { // The router's writer may serve another request by now.
		return 0, errRequestEnded
	}
	if w.status == 0 {
		w.WriteHeader(http.StatusOK)
	}
	if err := cmp.Or(x.content.err(), w.err); err != nil && !x.isAnswered {
		return 0, err
	}
	if !w.holds() {
		return len(data), write(x, data)
	}
	if len(w.held)+len(data) > x.output.heldBytes(x) {
		return w.stopHolding(data)
	}
	w.held = append(w.held, data...)
	return len(data), nil
}

// stopHolding sends what is held, and then data, if the output makes way for so much.
func (w *plainWriter) stopHolding(data []byte) (int, error) {
	w.err = w.x.output.sendPart(w.x, nil)
	if w.err != nil {
		return 0, w.err
	}
	w.WriteHeader(w.status)
	if _, err := w.Write(w.held); err != nil {
		return 0, err
	}
	w.held = nil
	return w.Write(data)
}

func (w *plainWriter) FlushError() error {
	if w.x.HasEnded() {
		return errRequestEnded
	}
	if w.status == 0 {
		w.WriteHeader(http.StatusOK)
	}
	if w.holds() || !w.x.isAnswered {
		return nil
	}
	return flush(w.x)
}

func (w *plainWriter) Unwrap() http.ResponseWriter {
	if w.x.HasEnded() {
		return struct{ http.ResponseWriter }{w} // It leads no further.
	}
	return w.x.writer
}

// finish sends what was held, once the handler has returned.
func (w *plainWriter) finish() error {
	x := w.x
	switch err := cmp.Or(x.content.err(), w.err); {
	case x.isAnswered:
		return nil
	case err != nil:
		return err
	case w.status == 0 && !w.holds():
		return nil // The handler may have taken the connection over.
	}
	x.Freeze()
	return send(x, cmp.Or(w.status, http.StatusOK), nil, w.held)
}
