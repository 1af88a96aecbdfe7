package testrpc

import (
	"errors"
	"net/http"
	"slices"
	"testing"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/framework/cstack/glue"
	"github.com/cratewire/cratewire/internal/servertest"
)

func TestEachVerbOnTheWire(t *testing.T) {
	h := serve(t).withAnn()
	const post = `{"id":2,"title":"b","likes":null,"tags":[],"published":true,"authorId":1,"version":0}`
	h.call("model.Post.create", `{"id":2,"title":"b","published":true,"authorId":1}`).has(201, post).hasHeader("Location", "")
	h.call("model.Post.get?ignored=1", `{"id":2}`).has(200, post).hasHeader("ETag", `"0"`)
	h.call("model.Post.get", `{"id":2,"fields":["title"],"include":["author"],"include_fields":{"author":["name"]}}`).
		has(200, `{"title":"b","author":{"name":"ann"}}`)
	h.call("model.Post.list", `{"limit":1,"offset":null,"fields":["id"],"sort":"-id","where":"id=1|id=2","or":"title=a|title=b","filters":[{"key":"id__gt","value":"0"}]}`).
		has(200, `{"items":[{"id":2}],"totalCount":2`)
	h.call("model.Post.list", `{"fields":["id"],"filters":[{"key":"limit","value":"1"}]}`).has(200, `{"items":[{"id":1}],`)
	h.call("model.Post.update", `{"id":2,"patch":{"likes":3}}`).has(412, `"code":"failed_precondition"`)
	h.call("model.Post.update", `{"id":2,"patch":{"likes":3}}`, "If-Match", `"0"`).has(200, `"likes":3`).hasHeader("ETag", `"1"`)
	h.call("model.Post.delete", `{"id":2}`, "If-Match", `"1"`).has(200, `"title":"b"`)
	h.call("model.Post.get", `{"id":2}`).has(404, `{"code":"not_found","message":"Post not found"}`)
	h.call("procedure.whoAmI", `{}`).has(200, "null")
	send(t, h.service, http.MethodGet, "/api/posts", "").has(404, `"NOT_FOUND"`)
}

func TestEveryErrorHasALowercaseCode(t *testing.T) {
	h := serve(t, framework.WithProblemDetails(), framework.WithLimits(framework.Limits{BodyBytes: 100})).withAnn()
	const invalid = `{"code":"invalid_argument","message":"`
	for body, part := range map[string]string{``: "no body", `null`: "null", `{"fields":[]}`: "empty selections", `{"orderBy":"id"}`: "orderBy",
		`{"filters":[{"key":"id","value":1}]}`: "filters[0].value", `{"limit":1001}`: "must not exceed 1000"} {
		h.call("model.Post.list", body).has(400, invalid, part).hasHeader("Content-Type", "application/json")
	}
	h.call("model.Post.get", `{}`).has(400, invalid, "'id'")
	h.call("model.Post.get", `{"id":"1"}`).has(400, invalid, "field 'id' must be an integer")
	h.call("model.Post.get", `{"id":null}`).has(422, invalid, "'id'")
	h.call("model.User.update", `{"id":1}`).has(400, invalid, "'patch'")
	h.call("model.User.update", `{"id":1,"patch":{"name":""}}`).has(422, invalid+"field 'name' ", `"details":[{"field":"name"`)
	h.call("model.Blob.delete", `{"id":[1]}`).has(403, `"code":"permission_denied"`)
	h.call("model.Post.list", `{}`, "Caller", "-1").has(401, `"code":"unauthenticated"`)
	h.call("model.Post.list", `{}`, "Accept", "text/csv").has(406, invalid)
	h.call("model.Post.list", `{}`, "Content-Type", "text/csv", "Accept", "application/json").has(415, invalid)
	h.call("model.Post.list", string(make([]byte, 101))).has(413, invalid)
	send(t, h.service, http.MethodGet, "/api/rpc/model.Post.list", "").has(405, invalid)
	for _, operation := range []string{"procedure.nope", "model.post.get", "model.Post.subscribe", "a/b"} {
		h.call(operation, `not JSON`, "Caller", "-1", "Accept", "text/csv").has(404, `{"code":"not_found","message":"unknown RPC op `)
	}
	h.call("nope", "\xa0", "Content-Type", "application/cbor").has(404, "\x69not_found").hasHeader("Content-Type", "application/cbor")
	send(t, h.service, http.MethodGet, "/api/rpc/subscribe/model.Post.subscribe", "", "Accept", "text/event-stream").
		has(404, `{"code":"not_found","message":"unknown subscription op `+"`model.Post.subscribe`")
}

func TestAnyPairOfTypesWorks(t *testing.T) {
	h := serve(t).withAnn()
	const cbor, json = "application/cbor", "application/json"
	for _, c := range []struct{ sent, accept, want string }{
		{json, "", json}, {json, "*/*", json}, {json + "; charset=utf-8", cbor, cbor}, {cbor, "", cbor}, {cbor, json, json},
	} {
		bodies := []string{`{"id":1}`, `{"id":9}`}
		if c.sent == cbor {
			bodies = []string{"\xa1\x62id\x01", "\xa1\x62id\x09"}
		}
		h.call("model.User.get", bodies[0], "Content-Type", c.sent, "Accept", c.accept).has(200, "ann").hasHeader("Content-Type", c.want)
		h.call("model.User.get", bodies[1], "Content-Type", c.sent, "Accept", c.accept).has(404, "User not found").hasHeader("Content-Type", c.want)
	}
}

func TestAProcedureStreams(t *testing.T) {
	h := serve(t)
	h.call("procedure.count", `{"to":3}`, "Accept", "application/cbor-seq").has(200, "\x00\x01\x02")
	h.call("procedure.count", `{"to":-1}`, "Accept", "application/cbor-seq").has(409, "\x68conflict").hasHeader("Content-Type", "application/cbor")
	h.call("procedure.count", `{"to":3,"failAt":1}`, "Accept", "application/x-ndjson").has(200, "0\n"+`{"$error":{"code":"too_far",`)
	h.call("procedure.count", `{"to":3,"failAt":1}`).has(410, `{"code":"too_far","message":"too far","data":1}`)
	for _, accept := range []string{"application/cbor-seq", "application/json"} {
		_, err := glue.Collect(h.client(client.WithAccept(accept)).Count(t.Context(), 3, new(int64(2))))
		if at, ok := errTooFar.As(err); !ok || at != 2 {
			t.Errorf("as %s: got %v", accept, err)
		}
	}
}

func TestTheClientSaysAllThatItDoesOverREST(t *testing.T) {
	ctx := t.Context()
	for _, mediaType := range []string{"application/cbor", "application/json"} {
		c := serve(t).withAnn().client(client.WithRequestType(mediaType), client.WithAccept(mediaType), client.WithHeader("Caller", "1"))
		must(c.CreatePost(ctx, CreatePostInput{ID: 2, Title: "b, (c)", AuthorID: 1}))
		query := PostQuery{}.Where(PostFieldTitle.Eq("b, (c)"), cstack.Or(PostFieldID.Eq(2), PostFieldID.Eq(3)), cstack.Not(PostFieldPublished.Eq(true))).
			OrderBy(PostFieldID.Desc()).Select(PostFieldTitle, PostFieldAuthor.Select(UserFieldName))
		page := must(c.ListPosts(ctx, query))
		if len(page.Items) != 1 || page.Items[0].ID != 0 || page.Items[0].Author.Name != "ann" {
			t.Errorf("got %+v", page)
		}
		if post := must(c.GetPostWith(ctx, 2, cstack.Select(PostFieldAuthor))); post.Author.Name != "ann" {
			t.Errorf("got %+v", post)
		}
		must(c.CreateBlob(ctx, CreateBlobInput{ID: cstack.Bytes{0, 255}, Text: "t"}))
		if blob := must(c.GetBlob(ctx, cstack.Bytes{0, 255})); blob.Text != "t" {
			t.Errorf("got %+v", blob)
		}
		must(c.DeletePost(ctx, 2, cstack.IfVersion(0)))

		_, err := c.CreateUser(ctx, CreateUserInput{ID: 2})
		invalid, _ := errors.AsType[*apierror.Error](err)
		if invalid == nil || invalid.Code != apierror.CodeValidation || invalid.Details[0].Field != "name" {
			t.Errorf("got %v", err)
		}
		if _, err := c.ListPosts(ctx, PostQuery{}.Where(PostFieldID.In())); err == nil || apierror.CodeOf(err) != "" {
			t.Errorf("a query that cannot be said gave %v", err)
		}
	}
}

// ownPosts is a hand-written store.
type ownPosts struct{ PostStore }

func TestAHandWrittenStoreRefusesASelection(t *testing.T) {
	h := serve(t).withAnn()
	service := h.rows.Service(h.procedures)
	service.Posts = ownPosts{h.rows}
	h.service = servertest.New(t)
	Register(h.service.API.Group("/api"), service)
	h.call("model.Post.list", `{"filters":[{"key":"title","value":"a"}]}`).has(200, `"title":"a"`)
	h.call("model.Post.get", `{"id":1}`).has(200, `"title":"a"`)
	h.call("model.Post.list", `{"where":"id=1"}`).has(400, "where")
	h.call("model.Post.get", `{"id":1,"fields":["id"]}`).has(400, "fields")
}

func TestEachOperationIsARoute(t *testing.T) {
	var paths []string
	for _, route := range serve(t).service.API.Registry().All() {
		paths = append(paths, route.Path)
	}
	if len(paths) != len(ROUTE_TRANSPORTS) || !slices.Contains(paths, "/api/rpc/model.Post.get") || !slices.Contains(paths, "/api/rpc/batch") {
		t.Errorf("the registry has %q", paths)
	}
}
