package pipeline

import (
	"net/http"
	"time"

	"github.com/cratewire/cratewire/framework/internal/batch"
)

// write sends part of a body. A live exchange gets a deadline for each piece, so
// that only a peer which stalls is cut off.
func (x *Exchange) write(data []byte) error {
	if x.live == nil {
		_, err := x.writer.Write(data)
		return err
	}
	for {
		piece := data[:min(len(data), batch.Size)]
		x.live.setDeadline(deadlineIn(x.route.Config.Limits.Stall))
		if _, err := x.writer.Write(piece); err != nil {
			x.live.cancel(err)
			return err
		}
		if data = data[len(piece):]; len(data) == 0 {
			return nil
		}
	}
}

// writeNow puts part of a live exchange's body on the wire.
func (x *Exchange) writeNow(data []byte) error {
	if err := x.write(data); err != nil {
		return err
	}
	// Echo's own Flush drops errors, and panics where it is not supported.
	writer := x.writer
	if outer, ok := writer.(unwrapper); ok {
		writer = outer.Unwrap()
	}
	if findWriter[http.Flusher](writer) != nil {
		if err := http.NewResponseController(writer).Flush(); err != nil {
			x.live.cancel(err)
			return err
		}
	}
	x.live.setDeadline(time.Time{}) // On HTTP/2 it would reset an idle stream.
	return nil
}
