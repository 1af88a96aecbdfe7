package testlists

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/cstack/glue"
	"github.com/cratewire/cratewire/store"
)

// reversed embeds the store, and replaces two of its methods.
type reversed struct{ *Store }

func (r reversed) ListPosts(ctx context.Context, query PostQuery) ([]Post, int64, error) {
	posts, total, err := r.Store.ListPosts(ctx, query)
	slices.Reverse(posts)
	return posts, total, err
}

func (r reversed) GetPost(ctx context.Context, id int64) (Post, error) {
	return r.Store.GetPost(ctx, 5-id)
}

func TestAnEmbeddedStoreHasTheWholeGrammar(t *testing.T) {
	rows := newStore(t)
	service := rows.Service(procedures{rows})
	service.Posts = reversed{rows}
	h := serveService(t, service)
	const selection = "fields=id&include=author&includeFields[author]=name"
	h.expect(h.get("/posts?or=id=1|id=4&"+selection), 200, `[{"id":4,"author":{"name":"bob"}},{"id":1,"author":{"name":"ann"}}],"totalCount":2`)
	h.expect(h.get("/posts/1?"+selection), 200, `{"id":4,"author":{"name":"bob"}}`)
}

// byHand hides the generated store behind the interfaces.
func byHand(rows *Store) Service {
	service := rows.Service(procedures{rows})
	service.Users = struct{ UserStore }{rows}
	service.Posts = struct{ PostStore }{rows}
	service.Comments = struct{ CommentStore }{rows}
	return service
}

func TestAHandWrittenStoreKeepsItsGrammar(t *testing.T) {
	rows := newStore(t)
	h := serveService(t, byHand(rows))
	for _, path := range []string{
		"/posts?where=id=1", "/posts?or=id=1", "/posts?fields=id", "/comments?include=post", "/posts?author.id=1", "/posts?sort=author.id",
		"/posts/1?fields=id", "/posts/1?include=author",
	} {
		h.expect(h.get(path), 400, "not supported")
	}
	document, _ := h.openAPI()
	if document.takes("/posts", "where") || document.takes("/posts/{id}", "fields") || !document.takes("/posts", "title") {
		t.Error("OpenAPI lists the wrong parameters")
	}

	generated := serveService(t, rows.Service(procedures{rows}))
	equal(t, generated.api.Registry().All(), h.api.Registry().All())
	for _, path := range []string{"/users", "/posts?title=a&offset=1", "/posts?limit=0", "/comments", "/posts/1", "/posts/3"} {
		for _, mediaType := range []string{codecs.MediaTypeCBOR, codecs.MediaTypeJSON, "application/cbor-seq"} {
			got, want := generated.get(path, "Accept", mediaType), h.get(path, "Accept", mediaType)
			got.header.Del("Date")
			want.header.Del("Date")
			equal(t, got, want)
		}
	}
}

// hookedWriter calls first before the first bytes of a body.
type hookedWriter struct {
	*httptest.ResponseRecorder
	first func()
}

func (w hookedWriter) Write(data []byte) (int, error) {
	if w.Body.Len() == 0 {
		w.first()
	}
	return w.ResponseRecorder.Write(data)
}

// A row that is deleted while the first are on their way shows that the rest are read later.
func TestALongListIsReadAsItIsSent(t *testing.T) {
	const count = 40
	rows := newStore(t)
	ctx := store.Unchecked(t.Context())
	long := strings.Repeat("x", 100_000)
	var users []CreateUserInput
	var posts []CreatePostInput
	for i := range int64(count) {
		users = append(users, CreateUserInput{ID: 100 + i, Name: long, Listed: true})
		posts = append(posts, CreatePostInput{ID: 100 + i, Title: long, Published: true, AuthorID: 1})
	}
	must(rows.CreateUsers(ctx, glue.Each(users)))
	must(rows.CreatePosts(ctx, glue.Each(posts)))
	h := serveService(t, rows.Service(procedures{rows}))

	for _, list := range []string{"/users", "/posts"} {
		for i, codec := range []codecs.Codec{codecs.CBOR(), codecs.JSON()} {
			request := httptest.NewRequest(http.MethodGet, list+"?id__gte=100", nil)
			request.Header.Set("Accept", codec.MediaType())
			response := hookedWriter{httptest.NewRecorder(), func() {
				h.expect(h.do("DELETE", fmt.Sprint(list, "/", 99+count-i), "", "If-Match", "*"), 200, "")
			}}
			h.handler.ServeHTTP(response, request)
			items := decoded(codec, response.Body.String())
			if page, ok := items.(map[string]any); ok {
				equal(t, page["totalCount"], any(int64(count-i)))
				items = page["items"]
			}
			equal(t, len(items.([]any)), count-i-1)
		}
	}
}

func TestADeleteTakesNullForNoBody(t *testing.T) {
	h := serve(t)
	h.expect(h.do(http.MethodDelete, "/comments/2", "{}"), 415, "takes no request body")
	h.expect(h.do(http.MethodDelete, "/comments/2", "null"+strings.Repeat(" ", 100)), 415, "takes no request body")
	h.expect(h.do(http.MethodDelete, "/comments/2", "null\n"), 200, `"id":2`)
	h.expect(h.do(http.MethodDelete, "/comments/1", "\xf6", "Content-Type", "application/cbor"), 200, `"id":1`)
}

func TestAnInterceptorSeesARowAndOutlastsAList(t *testing.T) {
	rows := newStore(t)
	h := serveService(t, rows.Service(procedures{rows}), framework.WithInterceptor(func(ctx context.Context, _ any, next func(context.Context) (any, error)) (any, error) {
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		result, err := next(ctx)
		if user, ok := result.(User); ok {
			user.Name = "hidden"
			return user, err
		}
		return result, err
	}))
	h.expect(h.get("/users/1?fields=name"), 200, `{"name":"hidden"}`)
	h.expect(h.get("/users?fields=id"), 200, `[{"id":1},{"id":2}]`)
	h.expect(h.get("/users/3"), 404, "User not found")
}

func TestATimeoutInTheStoreIs504(t *testing.T) {
	rows := newStore(t)
	h := serveService(t, rows.Service(procedures{rows}), framework.WithTimeout(time.Nanosecond))
	h.expect(h.get("/users/1"), 504, "GATEWAY_TIMEOUT")
	h.expect(h.get("/users"), 504, "GATEWAY_TIMEOUT")
	h.expect(h.do(http.MethodDelete, "/comments/2", ""), 504, "GATEWAY_TIMEOUT")
}
