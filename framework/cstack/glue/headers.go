package glue

import (
	"context"
	"net/url"
	"strconv"
	"strings"

	"github.com/cratewire/cratewire/framework/cstack/internal/listquery"
	"github.com/cratewire/cratewire/framework/internal/scope"
)

// SetETag tags the response with a row's version. It panics outside a request.
func SetETag(ctx context.Context, version int64) {
	scope.From(ctx).ResponseHeader()["Etag"] = []string{`"` + strconv.FormatInt(version, 10) + `"`}
}

// SetLocation points the response to a create request at the new row. It panics
// outside a request.
func SetLocation[Key any](ctx context.Context, key Key) {
	s := scope.From(ctx)
	collection := strings.TrimSuffix(s.Request.URL.EscapedPath(), "/")
	s.ResponseHeader()["Location"] = []string{collection + "/" + url.PathEscape(listquery.Text(key))}
}
