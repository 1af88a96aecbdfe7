package pipeline

import (
	"cmp"
	"context"
	"log/slog"
	"maps"
	"net/http"

	"github.com/cratewire/cratewire/internal/keystore"
)

// maxAnswerBytes bounds the body of a response that is kept with its key.
const maxAnswerBytes = 4 << 20

// heldResponse is the output of a request with a key. It holds the response back, since
// the client must see no success before that is committed.
type heldResponse struct {
	// ctx and claim are those of the request, and next is the output that it had.
	ctx          context.Context
	claim        keystore.Claim
	next         output
	headerBefore http.Header

	handlerStarted bool
	// isPassedOn is set once the response has proved too large to hold.
	isPassedOn bool
	status     int
	body       []byte
}

func (h *heldResponse) send(x *Exchange, status int, body []byte) error {
	h.status = status
	h.body = body
	x.isAnswered = true
	return nil
}

// sendPart keeps the key without its answer, and lets the response stream.
func (h *heldResponse) sendPart(x *Exchange, data []byte) error {
	if h.next.heldBytes(x) > 0 {
		return h.next.sendPart(x, data) // An envelope cannot stream, and says so.
	}
	h.isPassedOn = true
	h.stepAside(x)
	if err := h.finishClaim(x); err != nil {
		return err
	}
	if data == nil {
		return nil
	}
	return h.next.sendPart(x, data)
}

func (h *heldResponse) heldBytes(x *Exchange) int { return cmp.Or(h.next.heldBytes(x), maxAnswerBytes) }

// copyErr says why a raw result should be read no further. One that is held is wanted
// even if the client has left.
func copyErr(x *Exchange) error {
	if held, ok := x.output.(*heldResponse); ok {
		return held.ctx.Err()
	}
	return x.live.Err()
}

// stepAside gives the exchange its output back. What is held has yet to be sent.
func (h *heldResponse) stepAside(x *Exchange) {
	if x.output == output(h) {
		x.output = h.next
		x.isAnswered = false
	}
}

// dropIfHeld is deferred, for a panic that comes after the response was made.
func (h *heldResponse) dropIfHeld(x *Exchange) {
	if x.output == output(h) && x.isAnswered {
		resetHeader(x, h.headerBefore)
	}
	h.stepAside(x)
}

// sendKept sends a response that was held or stored. If that fails, the error has none of its headers.
func sendKept(x *Exchange, status int, body []byte, headerBefore http.Header) error {
	err := x.output.send(x, status, body)
	if err != nil {
		resetHeader(x, headerBefore)
	}
	return err
}

func resetHeader(x *Exchange, to http.Header) {
	clear(x.writer.Header())
	maps.Copy(x.writer.Header(), to)
}

// setsRetryAfter reports whether the handler, and not middleware, has set that header.
func (h *heldResponse) setsRetryAfter(x *Exchange) bool {
	wait := x.writer.Header().Get("Retry-After")
	return wait != "" && wait != h.headerBefore.Get("Retry-After")
}

// finishClaim keeps the key, with the response if that is short enough. It fails if the
// response must not be sent, because the writes that it reports are not committed.
func (h *heldResponse) finishClaim(x *Exchange) error {
	var answer []byte
	if !h.isPassedOn && len(h.body) <= maxAnswerBytes {
		answer = keystore.NewAnswer(h.status, h.headerBefore, x.writer.Header(), h.body).Encode()
	}
	hasWrites := h.claim.HasWrites()
	err := h.claim.Finish(h.ctx, answer)
	switch {
	case err == nil:
	case hasWrites, h.claim.HasWrites(): // A goroutine of the handler may have written meanwhile.
		resetHeader(x, h.headerBefore)
		return err
	default:
		// What the handler did cannot be undone, and an error would have the client repeat it.
		x.route.logger().Log(x, slog.LevelError, "the answer to an Idempotency-Key was not kept", "route", x.Operation.Descriptor.Name, "cause", err)
	}
	return nil
}
