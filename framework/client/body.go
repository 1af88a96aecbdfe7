package client

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"net/http"
	"reflect"
	"slices"
	"strings"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/internal/batch"
	"github.com/cratewire/cratewire/framework/internal/binding"
	"github.com/cratewire/cratewire/framework/internal/formats"
	"github.com/cratewire/cratewire/framing"
	"github.com/cratewire/cratewire/internal/headerlist"
	"github.com/cratewire/cratewire/internal/shape"
)

// sends reports whether the input has a Body of this kind.
func (c *call) sends(kind shape.Kind) bool { return c.bodyPlan != nil && c.bodyPlan.Shape.Kind == kind }

// requestFormat returns the format of the first attempt.
func (c *call) requestFormat() (framing.Format, error) {
	isSequence := c.sends(shape.Sequence)
	switch {
	case !c.body.IsValid():
		return framing.Format{}, nil
	case c.sends(shape.Reader):
		return framing.Format{MediaType: cmp.Or(c.config.Protocol.RawRequestType, c.config.RequestType, "application/octet-stream")}, nil
	case c.encoded != nil:
		return c.sentAs, nil
	}
	mediaType := cmp.Or(c.client.learned.get(c.learningKey()), c.config.RequestType)
	if mediaType == "" {
		return c.preferred(isSequence)[0], nil
	}
	format, known := c.format(mediaType)
	switch {
	case !known:
		return format, fmt.Errorf("no codec writes %s: add one with client.WithCodec", mediaType)
	case isSequence:
		return format, nil
	}
	return c.singleOf(format), nil
}

// learningKey says which calls share what is learned about request types.
func (c *call) learningKey() string {
	if c.config.Protocol.FollowsAdvertised {
		return c.config.RequestType
	}
	return c.pattern + "\n" + c.config.RequestType
}

// learn remembers the best request type among those that a response names.
func (c *call) learn(response *http.Response) (framing.Format, bool) {
	isUnsupported := response.StatusCode == http.StatusUnsupportedMediaType
	follows := c.config.Protocol.FollowsAdvertised
	if !isUnsupported && !follows {
		return framing.Format{}, false
	}
	format, found := c.bestOf(response.Header["Accept"])
	if !found && isUnsupported && follows {
		format, found = c.format(c.config.RequestType)
	}
	if found {
		c.client.learned.set(c.learningKey(), format.MediaType)
	}
	return format, found
}

// bestOf returns the preferred request format among those of an Accept header, or else
// the first that ends in +json or +cbor.
func (c *call) bestOf(named []string) (framing.Format, bool) {
	if len(named) == 0 {
		return framing.Format{}, false
	}
	header := strings.Join(named, ",")
	var takes []string
	for _, offer := range c.matcher.Explain(header).Offers {
		if offer.Weight > 0 {
			takes = append(takes, offer.Type)
		}
	}
	for _, format := range c.preferred(c.sends(shape.Sequence)) {
		if slices.Contains(takes, format.MediaType) {
			return format, true
		}
	}
	for _, entry := range headerlist.Parse(header) {
		format, hasSuffix := formats.BySuffix(c.config.Formats, entry.Name)
		if hasSuffix && entry.Weight > 0 && !strings.Contains(entry.Name, "*") {
			return format, true
		}
	}
	return framing.Format{}, false
}

func (c *call) attachBody(request *http.Request, format framing.Format) error {
	switch {
	case c.sends(shape.Reader):
		return c.attachRaw(request)
	case c.encoded != nil && format.MediaType == c.sentAs.MediaType:
		attachBytes(request, c.encoded)
		return nil
	case format.IsSequence() && c.sends(shape.Sequence):
		c.bodyIsSpent = true
		c.encoded = nil
		return c.attachSequence(request, format)
	case c.sends(shape.Sequence) && c.body.Kind() == reflect.Func:
		// Once collected, the items can be sent again.
		whole := reflect.New(c.bodyPlan.Whole.Type).Elem()
		if err := binding.ItemsOf(c.body).Collect(c.bodyPlan.List(whole)); err != nil {
			return uploadError{err}
		}
		c.body = whole
	}
	encode, err := codecs.EncoderFor(format.Codec, c.body.Type())
	if err != nil {
		return err
	}
	data, err := format.AppendValue(nil, encode, c.body.Addr().Interface())
	if err != nil {
		return fmt.Errorf("encoding the body: %w", err)
	}
	c.sentAs = format
	c.encoded = data
	attachBytes(request, data)
	return nil
}

func attachBytes(request *http.Request, data []byte) {
	request.Body, request.GetBody, request.ContentLength = nil, nil, int64(len(data))
	if len(data) > 0 {
		request.GetBody = func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(data)), nil }
		request.Body, _ = request.GetBody()
	}
}

// attachRaw leaves it to net/http to find the length of a reader that has one.
func (c *call) attachRaw(request *http.Request) error {
	source, _ := reflect.TypeAssert[io.Reader](c.body)
	if c.raw == nil && c.mayRepeat() {
		c.raw = rereadable(source)
	}
	if c.raw != nil {
		request.Body = fromStart(c.raw)
		request.GetBody = func() (io.ReadCloser, error) { return fromStart(c.raw), nil }
		request.ContentLength = c.raw.Size()
		return nil
	}
	c.bodyIsSpent = true
	measured, err := http.NewRequestWithContext(c.ctx, c.method, c.url, source)
	if err == nil {
		request.Body, request.GetBody, request.ContentLength = measured.Body, measured.GetBody, measured.ContentLength
	}
	return err
}

// uploadError is a failure of the caller's own iterator or file.
type uploadError struct{ error }

func (e uploadError) Error() string { return "producing the body: " + e.error.Error() }
func (e uploadError) Unwrap() error { return e.error }

// attachSequence sends items as the caller's iterator yields them. Nobody waits
// for its goroutine, which ends when the iterator next yields.
func (c *call) attachSequence(request *http.Request, format framing.Format) error {
	encode, err := codecs.EncoderFor(format.Codec, c.bodyPlan.Shape.Elem.Type)
	if err != nil {
		return err
	}
	source := c.body
	if source.Kind() != reflect.Func {
		source = c.bodyPlan.List(source)
	}
	c.attachPipe(request, func(pipe io.Writer) error { return produce(pipe, format, encode, binding.ItemsOf(source)) })
	return nil
}

// attachPipe sends what write writes, on another goroutine. Its error cuts the request off.
func (c *call) attachPipe(request *http.Request, write func(pipe io.Writer) error) {
	reader, writer := io.Pipe()
	request.Body, request.ContentLength = reader, -1
	// net/http does not return from a cancelled call while it waits for the body.
	context.AfterFunc(c.ctx, func() { writer.CloseWithError(context.Cause(c.ctx)) })
	go func() {
		defer func() {
			if cause := recover(); cause != nil {
				c.cancel(uploadError{fmt.Errorf("panic: %v", cause)})
			}
		}()
		if err := write(writer); err != nil {
			c.cancel(uploadError{err})
			return
		}
		writer.Close()
	}()
}

// produce returns the iterator's or an item's error. A pipe that fails has lost
// its reader, and the response says why.
func produce(pipe io.Writer, format framing.Format, encode codecs.Encoder, items binding.Items) (err error) {
	send := func(data []byte) (err error) {
		if len(data) > 0 {
			_, err = pipe.Write(data)
		}
		return err
	}
	writer := framing.NewWriter(format, nil)
	var sender batch.Sender
	sender.Start(writer, 0, send)
	var appendErr error
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
		}
		if sender.Stop() != nil {
			return
		}
		err = cmp.Or(err, appendErr)
		if err == nil {
			_ = send(writer.Close())
		}
	}()
	return items(func(pointer any) bool {
		appendErr = sender.Append(encode, pointer)
		return appendErr == nil
	})
}
