package rpc

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"reflect"
	"strconv"

	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/internal/binding"
	"github.com/cratewire/cratewire/framework/internal/clientconfig"
	"github.com/cratewire/cratewire/internal/shape"
)

var (
	errNotSent = errors.New("the call's batch has not been sent")
	errSent    = errors.New("the batch has been sent: make another")
)

// maxKeyStem leaves room for a frame's number in the 255 characters of an idempotency key.
const maxKeyStem = 250

// Batch gathers calls, and sends them in one request.
type Batch struct {
	client *client.Client
	calls  []*Call
	// key is the stem of the frames' keys, so that they are the same in each Send.
	key    string
	isSent bool
}

// NewBatch returns an empty batch.
func NewBatch(c *client.Client) *Batch { return &Batch{client: c, key: rand.Text()} }

// Call is one call in a batch.
type Call struct {
	frame   Frame
	isWrite bool
	output  Raw
	err     error
}

// Add adds a call whose request is in, a pointer to a route's input struct.
func (b *Batch) Add(operation string, isWrite bool, in any) *Call {
	call := &Call{frame: Frame{ID: uint64(len(b.calls)), Op: operation}, isWrite: isWrite, err: errNotSent}
	if err := call.setInput(reflect.ValueOf(in).Elem()); err != nil {
		call.err = err
		return call
	}
	if b.isSent {
		call.err = errSent
		return call
	}
	b.calls = append(b.calls, call)
	return call
}

// setInput collects a body that is a sequence, since a frame holds one value.
func (c *Call) setInput(in reflect.Value) error {
	plan, err := binding.For(shape.Of(in.Type()))
	if err != nil {
		return err
	}
	parameters, err := plan.Write(in)
	if err != nil {
		return err
	}
	if lines := parameters.Header["If-Match"]; len(lines) > 0 {
		c.frame.IfMatch = &lines[0]
	}
	body := plan.Body.In(in)
	if plan.Body.Shape.Kind != shape.Sequence {
		c.frame.Input = body.Addr().Interface()
		return nil
	}
	whole := reflect.New(plan.Body.Whole.Type)
	c.frame.Input = whole.Interface()
	return binding.ItemsOf(body).Collect(plan.Body.List(whole.Elem()))
}

// Decode decodes the call's result into target, or returns its error.
func (c *Call) Decode(target any) error {
	err := c.err
	if err == nil {
		err = c.output.decode(target)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", c.frame.Op, err)
	}
	return nil
}

// Send makes the request. If that fails, every call has its error, and Send may be called again.
func (b *Batch) Send(ctx context.Context, options []client.Option) error {
	if b.isSent {
		return errSent
	}
	frames := make([]Frame, len(b.calls))
	for i, call := range b.calls {
		frames[i] = call.frame
	}
	addKeys := func(config *clientconfig.Config) { b.addKeys(frames, config) }
	options = append(options[:len(options):len(options)], addKeys)
	results, err := client.Call[[]FrameResult](ctx, b.client, "POST /rpc/batch", struct{ Body []Frame }{frames}, options...)
	for _, call := range b.calls {
		call.err = cmp.Or(err, errors.New("the response has no frame for this call"))
	}
	for _, result := range results {
		if result.ID < uint64(len(b.calls)) {
			b.calls[result.ID].take(result)
		}
	}
	b.isSent = err == nil
	return err
}

// addKeys gives each write a key where the request has one, and so may be repeated: a server
// ignores the key of a batch.
func (b *Batch) addKeys(frames []Frame, config *clientconfig.Config) {
	key := config.Header.Get("Idempotency-Key")
	if key == "" && !config.SendsIdempotencyKeys {
		return
	}
	if len(key) > maxKeyStem {
		key = fmt.Sprintf("%x", sha256.Sum256([]byte(key)))
	}
	for i, call := range b.calls {
		if call.isWrite {
			frames[i].IdempotencyKey = new(strconv.Itoa(i) + ":" + cmp.Or(key, b.key))
		}
	}
}

func (c *Call) take(result FrameResult) {
	var reported struct {
		Code string `json:"code"`
	}
	switch {
	case result.Error.IsZero() && result.Output.IsZero():
		c.err = errors.New("the call's frame has neither an output nor an error")
	case result.Error.IsZero():
		c.output = result.Output
		c.err = nil
	case result.Error.decode(&reported) != nil || reported.Code == "":
		c.err = errors.New("the call's frame has an error that cannot be read")
	default:
		c.err = DecodeError(cmp.Or(result.Status, statusOf(reported.Code)), result.Error.decode)
	}
}
