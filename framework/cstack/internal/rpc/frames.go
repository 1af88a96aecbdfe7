package rpc

import (
	"math"
	"net/http"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/framework/apierror"
)

// MaxFrames is CrateStack's limit for one batch.
const MaxFrames = 1000

// Frame is one call in a batch.
type Frame struct {
	ID    uint64 `json:"id" doc:"Comes back in the answer to this frame."`
	Op    string `json:"op" doc:"An operation, such as model.Post.get or procedure.publish."`
	Input any    `json:"input" doc:"What the operation takes as its body."`
	// IdempotencyKey and IfMatch are nil where the frame has none.
	IdempotencyKey *string `json:"idem,omitempty" doc:"Acts as the header Idempotency-Key."`
	IfMatch        *string `json:"if_match,omitempty" doc:"Replaces the header If-Match for this frame."`
}

// ReceivedFrame is a [Frame] as a server reads it. Its Input is a [Raw].
type ReceivedFrame Frame

var frameKeys = wire.NewFields("id", "op", "input", "idem", "if_match").Require("id", "op", "input")

// WireCodec hands the codecs that form.
func (*ReceivedFrame) WireCodec() wire.Codec {
	encode := func(codec codecs.Codec) func([]byte, *ReceivedFrame) ([]byte, error) {
		return func(dst []byte, frame *ReceivedFrame) ([]byte, error) { return codec.Append(dst, (*Frame)(frame)) }
	}
	return wire.For(encode(codecs.CBOR()), encode(codecs.JSON()), readFrame)
}

func readFrame(d *wire.Decoder) (frame ReceivedFrame) {
	for _, key := range d.Object(frameKeys) {
		switch key {
		case "id":
			frame.ID = d.UintUpTo(math.MaxUint64)
		case "op":
			frame.Op = d.Text()
		case "input":
			frame.Input = readRaw(d)
		case "idem":
			frame.IdempotencyKey = wire.Nullable(d, (*wire.Decoder).Text)
		case "if_match":
			frame.IfMatch = wire.Nullable(d, (*wire.Decoder).Text)
		}
	}
	return frame
}

// UnmarshalJSON serves a codec that is built on encoding/json.
func (f *ReceivedFrame) UnmarshalJSON(data []byte) error {
	return wire.Unmarshal(wire.JSON, data, f, readFrame)
}

// UnmarshalCBOR serves a codec that is built on fxamacker/cbor.
func (f *ReceivedFrame) UnmarshalCBOR(data []byte) error {
	return wire.Unmarshal(wire.CBOR, data, f, readFrame)
}

// Describe implements [codecs.Describer].
func (ReceivedFrame) Describe() codecs.Description {
	return codecs.Description{Fields: map[string]codecs.Description{"id": {Required: true}, "op": {Required: true}, "input": {Required: true}}}
}

// OpenAPIName names its schema.
func (ReceivedFrame) OpenAPIName() string { return "BatchFrame" }

// Frames is the body of a batch.
type Frames []ReceivedFrame

// Validate refuses too many.
func (f Frames) Validate() error {
	if len(f) > MaxFrames {
		return apierror.New(http.StatusUnprocessableEntity, "batch size %d exceeds maximum of %d", len(f), MaxFrames)
	}
	return nil
}

// Describe implements [codecs.Describer].
func (Frames) Describe() codecs.Description {
	return codecs.Description{MaxLength: new(int64(MaxFrames))}
}

// FrameResult is the answer to a frame. It has an output or an error, and never both.
type FrameResult struct {
	ID     uint64 `json:"id"`
	Output Raw    `json:"output,omitzero" doc:"What the operation answers with."`
	Error  Raw    `json:"error,omitzero" doc:"The body that the operation would have failed with."`
	// Status is ours, since one code stands for several.
	Status int `json:"status,omitzero" doc:"The error's HTTP status, if that is not the usual one for its code."`
}

// OpenAPIName names its schema.
func (FrameResult) OpenAPIName() string { return "BatchResult" }
