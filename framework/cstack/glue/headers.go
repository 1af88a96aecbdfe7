package glue

import (
	"context"
	"net/url"

	"github.com/cratewire/cratewire/codecs/wire"
	"github.com/cratewire/cratewire/framework/cstack/internal/listquery"
	"github.com/cratewire/cratewire/framework/internal/pipeline"
)

// SetETag tags the response with a row's version. It panics outside a request.
func SetETag(ctx context.Context, version int64) {
	x := pipeline.From(ctx)
	line := x.NewHeaderLine()
	x.ResponseHeader()["Etag"] = line.Of(append(wire.AppendJSONInt(append(line.Room(), '"'), version), '"'))
}

// SetLocation points the response to a create request at the new row. It panics
// outside a request.
func SetLocation[Key any](ctx context.Context, key Key) {
	x := pipeline.From(ctx)
	line := x.NewHeaderLine()
	text := append(line.Room(), x.EscapedPath()...)
	if text[len(text)-1] != '/' {
		text = append(text, '/')
	}
	switch typed := any(key).(type) {
	case int64:
		text = wire.AppendJSONInt(text, typed)
	case string:
		text = append(text, url.PathEscape(typed)...)
	default:
		text = append(text, url.PathEscape(listquery.Text(key))...)
	}
	x.ResponseHeader()["Location"] = line.Of(text)
}
