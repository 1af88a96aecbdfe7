package admin

import (
	"context"
	"encoding/json"
	"strings"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/admin/internal/openapi"
)

// OpenAPI returns the OpenAPI 3.1 document of the whole API as indented JSON, to publish or
// to commit. It needs neither [Mount] nor a running server, and gives the same bytes for
// the same routes. It leaves out hidden routes and those of Mount. It fails only if a
// function of [WithEdit] does.
//
// Schemas take the names of their Go types. Types of the same name take their package's
// too, as in shop.Item and stock.Item, and Page[Product] is PageProduct. OpenAPI cannot
// tell /f/{rest...} from /f/{id}, so where one method has both, the first appears as
// /f/{rest}/{rest2}.
func OpenAPI(api *framework.API, options ...Option) ([]byte, error) {
	inspector := newInspector(api, options)
	return inspector.describe(inspector.service, "/")
}

type documentQuery struct {
	All bool `query:"all" doc:"Also describe hidden routes, and these."`
}

// document gives the service's URL relative to its own, which holds behind a proxy too.
func (i *inspector) document(ctx context.Context, query documentQuery) (json.RawMessage, error) {
	service := i.service
	service.ShowsAll = query.All
	return i.describe(service, ".."+strings.Repeat("/..", strings.Count(framework.Route(ctx).Path, "/")-2))
}

func (i *inspector) describe(service openapi.Service, defaultURL string) ([]byte, error) {
	if len(service.Servers) == 0 {
		service.Servers = []openapi.Server{{URL: defaultURL}}
	}
	service.HasValidator = i.api.HasValidator() // It may have been set after the routes.
	return openapi.Document(service, i.registry.All())
}

// documentCodec is JSON that keeps the document's indentation.
type documentCodec struct{ codecs.Codec }

func (c documentCodec) Append(dst []byte, value any) ([]byte, error) {
	if document, ok := value.(json.RawMessage); ok {
		return append(dst, document...), nil
	}
	return c.Codec.Append(dst, value)
}
