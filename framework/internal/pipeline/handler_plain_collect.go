package pipeline

import (
	"bytes"
	"fmt"
	"io"
	"reflect"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/internal/reqbody"
	"github.com/cratewire/cratewire/framework/internal/validate"
	"github.com/cratewire/cratewire/internal/shape"
)

// collectItems reads a sequence into a slice. That is held whole, so it has a single
// value's limits. The items are counted first, so that the slice is allocated once.
func collectItems(x *Exchange, list *shape.Shape, target reflect.Value, t *requestType) error {
	if !isList(list) {
		return fmt.Errorf("framework.Bind: the route takes %s, so bind a slice or an iter.Seq2[T, error]", t.MediaType)
	}
	decode, err := codecs.DecoderFor(t.Codec, list.Elem.Type)
	if err != nil {
		return fmt.Errorf("framework.Bind: %w", err)
	}
	data, count, err := readAllItems(x, t)
	if err != nil {
		return err
	}
	decodedBytes := int64(count) * int64(list.Elem.Type.Size())
	if limit := x.route.config.Limits.decodedBytes(); decodedBytes > limit {
		return x.content.stream.fail(decodedTooLarge("", limit))
	}
	t.decode = func(item []byte, pointer any, options codecs.DecodeOptions) error {
		options.DecodedBytes = &decodedBytes
		return decode(item, pointer, options)
	}
	next := itemReader(x, bytes.NewReader(data), list.Elem, t)
	target.SetZero()
	target.Grow(count)
	for i := range count {
		target.SetLen(i + 1)
		if err := next(target.Index(i)); err != nil {
			target.SetLen(i)
			return err
		}
	}
	return nil
}

// readAllItems returns the whole of a sequence, and the number of its items.
func readAllItems(x *Exchange, t *requestType) (data []byte, count int, err error) {
	if err := x.content.err(); err != nil {
		return nil, 0, err
	}
	stream := x.content.stream
	limit := &reqbody.Limit{Bytes: x.route.config.Limits.BodyBytes}
	var body bytes.Buffer
	items := encodedItems(x, io.TeeReader(limit.Apply(stream.reader), &body), t)
	for ; ; count++ {
		_, err := items.Next()
		if err == io.EOF {
			return body.Bytes(), count, nil
		}
		if err != nil {
			return nil, 0, stream.fail(framingError(x, err, validate.IndexPath("", count)))
		}
	}
}
