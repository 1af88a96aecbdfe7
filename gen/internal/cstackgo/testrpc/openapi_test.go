package testrpc

import (
	"encoding/json"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/admin"
	"github.com/cratewire/cratewire/internal/openapicheck"
)

func TestAnswersAreAsOpenAPISays(t *testing.T) {
	h := serve(t, framework.WithErrors(errTooFar)).withAnn()
	document := must(admin.OpenAPI(h.service.API))
	checker := openapicheck.New(t, document)
	checker.ListsClientErrors = true
	for _, accept := range []string{"application/json", "application/cbor", "application/cbor-seq, application/cbor;q=0.5"} {
		for _, call := range [][2]string{
			{"model.Post.list", `{"include":["author"],"filters":[{"key":"title","value":"a"}]}`},
			{"model.Post.list", `{"sort":"nothing"}`},
			{"model.Post.get", `{"id":1,"fields":["title"]}`},
			{"model.Post.get", `{"id":9}`},
			{"model.Post.delete", `{"id":1}`},
			{"model.User.create", `{"id":1,"name":"","listed":true}`},
			{"model.User.create", `{"id":1,"name":"twin","listed":true}`},
			{"model.Blob.create", `{}`},
			{"procedure.count", `{"to":3,"failAt":1}`},
			{"batch", `[{"id":1,"op":"procedure.count","input":{"to":2}},{"id":2,"op":"nothing","input":null}]`},
		} {
			got := h.call(call[0], call[1], "Accept", accept)
			request := must(http.NewRequestWithContext(t.Context(), http.MethodPost, "/api/rpc/"+call[0], nil))
			response := &http.Response{StatusCode: got.status, Header: got.header, Body: io.NopCloser(strings.NewReader(got.body))}
			checker.Watch(request, response)
			must(io.ReadAll(response.Body))
		}
	}

	var parts struct {
		Components struct {
			Schemas map[string]struct{ Properties map[string]any }
		}
	}
	if err := json.Unmarshal(document, &parts); err != nil {
		t.Fatal(err)
	}
	for name, property := range map[string]string{
		"ListPostArgs": "where", "GetPostArgs": "include", "ListFilter": "key", "BatchFrame": "op", "BatchResult": "output",
		"RPCError": "details", "TooFarRPCError": "data",
	} {
		if parts.Components.Schemas[name].Properties[property] == nil {
			t.Errorf("%s has no %s", name, property)
		}
	}
}
