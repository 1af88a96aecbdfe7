package glue

import (
	"context"
	"encoding/hex"
	"net/url"
	"strconv"
	"strings"

	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/framework/cstack/internal/listquery"
	"github.com/cratewire/cratewire/framework/cstack/internal/precondition"
	"github.com/cratewire/cratewire/framework/internal/scope"
)

// SetETag tags the response with a row's version. It panics outside a request.
func SetETag(ctx context.Context, version int64) {
	scope.From(ctx).ResponseHeader()["Etag"] = []string{precondition.Tag(version)}
}

// SetLocation points the response to a create request at the new row. It panics
// outside a request.
func SetLocation[Key any](ctx context.Context, key Key) {
	s := scope.From(ctx)
	location := append(make([]byte, 0, 64), strings.TrimSuffix(s.Request.URL.EscapedPath(), "/")...)
	location = append(location, '/')
	switch id := any(key).(type) {
	case int64:
		location = strconv.AppendInt(location, id, 10)
	case cstack.Bytes:
		location = hex.AppendEncode(location, id)
	default:
		location = append(location, url.PathEscape(listquery.Text(key))...)
	}
	s.ResponseHeader()["Location"] = []string{string(location)}
}
