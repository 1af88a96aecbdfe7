package testlists

import (
	"encoding/json"
	"net/http"
	"reflect"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/codecs/dag"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/admin"
)

const (
	ann       = `{"id":1,"name":"ann","listed":true}`
	firstPost = `"id":1,"title":"a","likes":1,"tags":["x"],"published":true,"authorId":1,"version":0`
)

func decoded(codec codecs.Codec, body string) (value any) {
	if err := codec.Decode([]byte(body), &value, codecs.DecodeOptions{}); err != nil {
		panic(err)
	}
	return value
}

func TestSelectedRowsInEveryFormat(t *testing.T) {
	rows := newStore(t)
	others := []codecs.Codec{codecs.CBOR(), dag.CBOR()}
	h := serveService(t, rows.Service(procedures{rows}), framework.WithCodec(dag.CBOR()),
		framework.WithResponseTypes(codecs.MediaTypeJSON, codecs.MediaTypeCBOR, dag.CBOR().MediaType()))
	const onePage = `,"totalCount":4,"pageInfo":{"limit":1,"offset":null,"hasNextPage":true,"hasPreviousPage":false}}`
	for path, want := range map[string]string{
		"/posts/1":                               "{" + firstPost + "}",
		"/posts/1?include=author":                "{" + firstPost + `,"author":` + ann + "}",
		"/posts/1?fields=x&fields= tags , id,id": `{"id":1,"tags":["x"]}`,
		"/posts/5?fields[]=likes&include[]=author&include[]=comments": `{"likes":5,"author":null,"comments":[]}`,
		"/posts?limit=1":              `{"items":[{` + firstPost + "}]" + onePage,
		"/posts?limit=1&fields=title": `{"items":[{"title":"a"}]` + onePage,
		"/users?limit=1":              "[" + ann + "]",
		"/users?limit=0&fields=id":    "[]",
		"/users?fields=name&include=posts&includeFields[posts]=id":               `[{"name":"ann","posts":[{"id":1},{"id":2}]},{"name":"bob","posts":[{"id":4}]}]`,
		"/comments?fields=id&include=post,post.author&includeFields[post]=title": `[{"id":1,"post":{"title":"a","author":` + ann + `}},{"id":2,"post":null}]`,
		"/blobs?fields=id": "[]",
	} {
		if got := h.get(path); got.body != want {
			t.Errorf("%s: got %d %s, want %s", path, got.status, got.body, want)
		}
		for _, codec := range others {
			got := h.get(path, "Accept", codec.MediaType())
			if !reflect.DeepEqual(decoded(codecs.CBOR(), got.body), decoded(codecs.JSON(), want)) {
				t.Errorf("%s as %s: got %x", path, codec.MediaType(), got.body)
			}
		}
	}
}

func TestSequencesAreTrimmed(t *testing.T) {
	h := serve(t)
	h.expect(h.get("/comments?fields=not", "Accept", "application/x-ndjson"), 200, "{\"not\":\"yes\"}\n{\"not\":\"no\"}\n")
	h.expect(h.get("/users", "Accept", "application/x-ndjson"), 406, "")
}

func TestAGeneratedListIsAlsoEvents(t *testing.T) {
	rows := newStore(t)
	h := serveService(t, rows.Service(procedures{rows}), framework.WithEventStream())
	h.expect(h.get("/comments?fields=not", "Accept", "text/event-stream"), 200, "data: {\"not\":\"yes\"}\n\ndata: {\"not\":\"no\"}\n\n")
	h.expect(h.get("/users", "Accept", "text/event-stream"), 406, "")
}

func TestAnIncludeIsNeverNotModified(t *testing.T) {
	rows := newStore(t)
	h := serveService(t, rows.Service(procedures{rows}), framework.WithResponseTypes(codecs.MediaTypeJSON))
	if got := h.get("/posts/1?fields=id", "If-None-Match", `"0"`); got.status != http.StatusNotModified {
		t.Errorf("with fields: got %v", got)
	}
	got := h.get("/posts/1?include=author", "If-None-Match", `"0"`)
	if got.status != http.StatusOK || got.header.Get("Etag") != `"0"` || got.header.Get("Cache-Control") != "no-store" {
		t.Errorf("with include: got %v", got)
	}
}

func TestARowWithRelationsCanBeSentBack(t *testing.T) {
	h := serve(t)
	row := h.get("/posts/1?include=author,comments").body
	h.expect(h.do("PATCH", "/posts/1", strings.Replace(row, `"ann"`, `"eve"`, 1), "If-Match", `"0"`), 200, `"version":1}`)
	h.expect(h.get("/users/1"), 200, ann)
	h.expect(h.do("POST", "/posts", strings.Replace(row, `"id":1`, `"id":9`, 1)), 201, `"version":0}`)
	h.expect(h.do("POST", "/$procs/echo", `{"post":`+row+"}"), 200, row)
	h.expect(h.do("POST", "/$procs/echo", `{"post":`+strings.Replace(row, `"ann"`, `""`, 1)+"}"), 422, "post.author.name")
	h.expect(h.do("POST", "/$procs/echo", `{"post":{"id":1}}`), 400, "is required")
}

func TestARowThatHoldsItselfIsAnError(t *testing.T) {
	user := &User{Posts: make([]Post, 2)}
	user.Posts[0].Author = user
	user.Posts[1].Author = user
	for _, codec := range []codecs.Codec{codecs.CBOR(), codecs.JSON()} {
		if _, err := codec.Append(nil, user); err == nil || !strings.Contains(err.Error(), "contains itself") {
			t.Errorf("%s: got %v", codec.MediaType(), err)
		}
	}
}

func TestABytesKey(t *testing.T) {
	h := serve(t)
	created := h.do("POST", "/blobs", `{"id":[0,47,255],"text":"x"}`, "Caller", "1")
	if location := created.header.Get("Location"); location != "/blobs/002fff" {
		t.Errorf("got %v", created)
	}
	h.expect(h.get("/blobs/002FFF", "Caller", "1"), 200, created.body)
	h.expect(h.get("/blobs/002", "Caller", "1"), 400, "must be bytes in hex")
	if blob, err := h.client(asAnn).DeleteBlob(t.Context(), []byte{0, 47, 255}); err != nil || blob.Text != "x" {
		t.Errorf("got %v, %v", blob, err)
	}
}

// openAPI is the part of the document that the tests read.
type openAPI struct {
	Paths map[string]struct {
		Get struct{ Parameters []struct{ Name string } }
	}
	Components struct {
		Schemas map[string]struct {
			Required   []string
			Properties map[string]json.RawMessage
		}
	}
}

func (h harness) openAPI() (document openAPI, text string) {
	data := must(admin.OpenAPI(h.api))
	if err := json.Unmarshal(data, &document); err != nil {
		h.Fatal(err)
	}
	return document, string(data)
}

func (o openAPI) takes(path, name string) bool {
	for _, parameter := range o.Paths[path].Get.Parameters {
		if parameter.Name == name {
			return true
		}
	}
	return false
}

func TestOpenAPI(t *testing.T) {
	document, text := serve(t).openAPI()
	for _, name := range []string{"fields", "include", "includeFields[author]", "where", "or"} {
		if !document.takes("/posts", name) || document.takes("/posts/{id}", name) != (name != "where" && name != "or") {
			t.Errorf("%s is on the wrong routes", name)
		}
	}
	schemas := document.Components.Schemas
	for name, want := range map[string]string{
		"Post":         "id title likes tags published authorId version",
		"PostPart":     "",
		"PagePostPart": "items totalCount pageInfo",
	} {
		if schema, ok := schemas[name]; !ok || strings.Join(schema.Required, " ") != want {
			t.Errorf("%s requires %v", name, schema.Required)
		}
	}
	if author := string(schemas["PostPart"].Properties["author"]); !strings.Contains(author, `UserPart"`) || !strings.Contains(author, `"null"`) || !strings.Contains(author, "Who wrote it.") {
		t.Errorf("an included author is %s", author)
	}
	if strings.Contains(text, "password") || strings.Contains(text, "watched") {
		t.Error("the document names a @server_only field")
	}
}

func BenchmarkEncodeRows(b *testing.B) {
	posts := make([]Post, 100)
	for i := range posts {
		posts[i] = Post{ID: int64(i), Title: "a title of some length", Tags: []string{"x"}, AuthorID: 7}
	}
	for _, codec := range []codecs.Codec{codecs.CBOR(), codecs.JSON()} {
		b.Run(codec.MediaType(), func(b *testing.B) {
			var buffer []byte
			for b.Loop() {
				buffer = must(codec.Append(buffer[:0], &posts))
			}
		})
	}
}
