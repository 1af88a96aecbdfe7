package admin_test

import (
	"context"
	"encoding/json"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/framework"
)

type ruled struct {
	Text     string            `json:"text" validate:"omitempty,min=3"`
	Before   string            `json:"before" validate:"max=4,omitempty,min=3"`
	Email    string            `json:"email" validate:"omitempty,email"`
	Choice   string            `json:"choice" validate:"omitempty,oneof=a 'b c' d0x2Ce"`
	Number   int               `json:"number" validate:"omitempty,gte=010"`
	Level    uint8             `json:"level" validate:"omitempty,oneof=1 2"`
	Small    int8              `json:"small" validate:"max=1000"`
	Ratio    float64           `json:"ratio" validate:"omitempty,gt=0.5"`
	Pointer  *string           `json:"pointer" validate:"omitempty,min=3"`
	NotNil   *int              `json:"notNil" validate:"omitnil,required,min=1"`
	NotZero  *string           `json:"notZero" validate:"omitzero,oneof=a b"`
	Excused  string            `json:"excused" validate:"omitempty,required"`
	List     []int             `json:"list" validate:"omitempty,min=2"`
	Empty    []int             `json:"empty" validate:"omitzero,min=2"`
	Dive     []string          `json:"dive" validate:"max=2,dive,required,min=3"`
	Map      map[string]string `json:"map" validate:"omitzero,min=2"`
	Bytes    []byte            `json:"bytes" validate:"omitempty,min=4,max=6"`
	Wait     time.Duration     `json:"wait" validate:"omitempty,min=1s"`
	When     time.Time         `json:"when" validate:"omitempty,gt"`
	Quoted   int               `json:"quoted,string" validate:"omitempty,min=10,max=20"`
	Either   string            `json:"either" validate:"len=0|min=3"`
	Negative string            `json:"negative" validate:"min=-1"`
}

type demanding struct {
	Text    string   `json:"text" validate:"required"`
	Number  int      `json:"number" validate:"required"`
	Agreed  bool     `json:"agreed" validate:"required"`
	List    []string `json:"list" validate:"required"`
	Pointer *int     `json:"pointer" validate:"required"`
	Bounded *int     `json:"bounded" validate:"max=5"`
}

// agree checks that the document and the real validator take the same bodies. Each is
// base, with the key set to one of its values.
func agree[T any](t *testing.T, base string, values map[string][]string) {
	s := serveWithValidator(t)
	framework.Handle(s.API, "POST /x", func(context.Context, struct{ Body T }) (bool, error) { return true, nil })
	document := describe(t, s)
	document.TypeScript(t)
	for key, texts := range values {
		for _, text := range texts {
			object := parseJSON(t, base).(map[string]any)
			object[key] = json.RawMessage(text)
			if text == "" {
				delete(object, key)
			}
			body, err := json.Marshal(object)
			harness.NoError(t, err)
			headers := []string{"Content-Type: application/json", "Accept: application/json"}
			isValid := strings.TrimSpace(s.Send(t, "POST /x", string(body), headers...).Body) == "true"
			if err := document.CheckRequest(s.NewRequest(t, "POST /x", string(body), headers...)); isValid != (err == nil) {
				t.Errorf("%s: the server says %v, and the document %.300v", body, isValid, err)
			}
		}
	}
}

func TestRulesMeanWhatTheyDoToTheValidator(t *testing.T) {
	texts := []string{"", `""`, `"a"`, `"ééé"`, `"abcde"`}
	lists := []string{"", "[]", "[1]", "[1,2]"}
	agree[ruled](t, "{}", map[string][]string{
		"text":     texts,
		"before":   texts,
		"email":    {`""`, `"a"`, `"a@example.com"`},
		"choice":   {`""`, `"a"`, `"b"`, `"b c"`, `"d,e"`},
		"number":   {"0", "7", "8"},
		"level":    {"0", "2", "3"},
		"small":    {"127", "128"},
		"ratio":    {"0", "0.5", "0.6"},
		"pointer":  append(texts, "null"),
		"notNil":   {"", "null", "0", "1"},
		"notZero":  append(texts, "null"),
		"excused":  texts,
		"list":     lists,
		"empty":    lists,
		"dive":     {"[]", `["ab"]`, `["abc"]`, `["abc","abc","abc"]`},
		"map":      {"{}", `{"a":""}`, `{"a":"","b":""}`},
		"bytes":    {`""`, `"AAAA"`, `"AAAAAA=="`, `"AAAAAAAA"`, `"AAAAAAAAAA=="`},
		"wait":     {"0", "999999999", "1000000000"},
		"when":     {`"2999-01-01T00:00:00Z"`},
		"quoted":   {`"0"`, `"15"`},
		"either":   {`""`, `"a"`, `"abc"`},
		"negative": {`""`},
	})
	agree[demanding](t, `{"text":"a","number":-1,"agreed":true,"list":[],"pointer":0,"bounded":0}`, map[string][]string{
		"text":    texts,
		"number":  {"", "0", "1"},
		"agreed":  {"", "false"},
		"list":    {"", "null"},
		"pointer": {"", "null"},
		"bounded": {"", "null", "5", "6"},
	})
}

func TestRulesOfParameters(t *testing.T) {
	s := serveWithValidator(t)
	framework.Handle(s.API, "GET /x", func(context.Context, struct {
		Text    string        `query:"text" validate:"omitempty,min=3"`
		Short   string        `query:"short" validate:"omitempty,max=3"`
		Wait    time.Duration `query:"wait" validate:"min=1000"`
		Address netip.Addr    `query:"address" validate:"required"`
		Since   time.Time     `header:"If-Modified-Since"`
	}) (int, error) {
		return 0, nil
	})
	describe(t, s).has("paths /x get parameters", `[
		{"name":"text","in":"query","schema":{"type":"string","anyOf":[{"const":""},{"type":"string","minLength":3}]}},
		{"name":"short","in":"query","schema":{"type":"string","maxLength":3}},
		{"name":"wait","in":"query","schema":{"type":"string","examples":["1m30s"],"x-rules":["min=1000"]}},
		{"name":"address","in":"query","required":true,"schema":{"type":"string"}},
		{"name":"If-Modified-Since","in":"header","schema":{"type":"string","format":"http-date"}}]`)
}

func TestNoRouteReplacesAnother(t *testing.T) {
	s := harness.Serve(t)
	paths := map[string]string{
		"GET /f/{id}":          "/f/{id} get",
		"GET /f/{rest...}":     "/f/{rest}/{rest2} get",
		"PUT /f/{rest...}":     "/f/{id} put",
		"PURGE /g/{a...}":      "/g/{a}/{a2}/{a3} x-oai-additionalOperations PURGE",
		"PURGE /g/{b}":         "/g/{b} x-oai-additionalOperations PURGE",
		"PURGE /g/{b}/{c}":     "/g/{b}/{c} x-oai-additionalOperations PURGE",
		"GET /h/{id}/{all...}": "/h/{id}/{all} get",
	}
	for pattern := range paths {
		framework.Handle(s.API, pattern, returning(pattern), framework.WithDoc(pattern))
	}
	framework.Handle(s.API, "GET /files/{name}", returning(""))
	framework.Handle(s.API, "GET /files/{path...}", func(_ context.Context, in struct {
		Path string `path:"path" validate:"min=3"`
	}) (string, error) {
		return in.Path, nil
	})
	document := describe(t, s)
	for pattern, path := range paths {
		document.has("paths "+path+" description", `"`+pattern+`"`)
	}
	reply := s.Send(t, "GET /files/a/b%2Fc", "", "Accept: application/json").Expect(t, 200, `"a/b/c"`)
	harness.NoError(t, document.CheckRequest(reply.Request))
}
