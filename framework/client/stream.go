package client

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"net/http"
	"reflect"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/internal/errorbody"
	"github.com/cratewire/cratewire/framing"
	"github.com/cratewire/cratewire/internal/charset"
	"github.com/cratewire/cratewire/internal/shape"
)

// Stream is [Call] for a route with many results. It yields them as they arrive, whether
// the server sends a sequence or one array. The request is made when the loop begins, and
// cancelled when the loop is left.
//
// An error is the last thing yielded. A response that failed or was cut off always ends in
// one, so a loop that ends without an error has seen every item.
//
// With WithAccept("text/event-stream") it reads server-sent events, but does not reconnect.
func Stream[Item, In any](ctx context.Context, c *Client, pattern string, in In, options ...Option) iter.Seq2[Item, error] {
	return func(yield func(Item, error) bool) {
		var none Item
		call, err := c.newCall(ctx, pattern, reflect.ValueOf(&in).Elem(), shape.For[iter.Seq2[Item, error]](), options)
		if err != nil {
			yield(none, err)
			return
		}
		defer call.end()
		err = call.retry(func() error {
			response, err := call.send()
			if err != nil {
				return err
			}
			defer response.Body.Close()
			var item Item
			return call.readItems(response, reflect.ValueOf(&item).Elem(), func() bool {
				call.hasYielded = true
				return yield(item, nil)
			})
		})
		if err != nil {
			yield(none, call.explain(err))
		}
	}
}

// readItems puts each item in item, which is addressable, and calls yield, until that returns false.
func (c *call) readItems(response *http.Response, item reflect.Value, yield func() bool) error {
	format, options, known := c.formatOf(response)
	switch {
	case !hasContent(response):
		return nil
	case !known:
		return unexpectedUnread(response)
	case !format.Streams():
		return c.readList(response, item, yield)
	}
	if err := checkContentEncoding(response); err != nil {
		return err
	}
	decode, err := codecs.DecoderFor(format.Codec, item.Type())
	if err != nil {
		return err
	}
	var source io.Reader = response.Body
	if format.Codec.MediaType() == codecs.MediaTypeJSON {
		source, options.Charset = charset.NewReader(source, options.Charset), ""
	}
	items := framing.NewReader(format, source, int(c.config.MaxValueBytes))
	target := item.Addr().Interface()
	for index := 0; ; index++ {
		data, err := items.Next()
		if err != nil {
			return c.endOfItems(err, index)
		}
		if failure := failureIn(format, data); failure != nil {
			return failure
		}
		item.SetZero()
		if err := decode(data, target, options); err != nil {
			return fmt.Errorf("decoding item %d of the response: %w", index, err)
		}
		if !yield() {
			return nil
		}
	}
}

// readList serves a codec that can only decode a whole list.
func (c *call) readList(response *http.Response, item reflect.Value, yield func() bool) error {
	list := reflect.New(reflect.SliceOf(item.Type()))
	if err := c.readResult(response, list.Interface()); err != nil {
		return err
	}
	for i := range list.Elem().Len() {
		item.Set(list.Elem().Index(i))
		if !yield() {
			break
		}
	}
	return nil
}

func (c *call) endOfItems(err error, index int) error {
	switch {
	case err == io.EOF:
		return nil
	case errors.Is(err, framing.ErrItemTooLarge):
		return c.tooLarge(fmt.Sprintf("item %d of the response", index))
	}
	return fmt.Errorf("reading item %d of the response: %w", index, err)
}

// failureIn returns the error that an error item reports, and nil for any other item.
func failureIn(format framing.Format, item []byte) error {
	encoded, isFailure := format.Failure(item)
	if !isFailure {
		return nil
	}
	kept := bytes.Clone(encoded)
	options := codecs.DecodeOptions{MaxDepth: maxResponseDepth, AllowUnknownFields: true, AllowNonFinite: true}
	failure, err := errorbody.DecodeItem(func(target any) error { return format.Codec.Decode(kept, target, options) })
	if err != nil {
		return fmt.Errorf("the response ends with an error that cannot be read: %w", err)
	}
	return failure
}
