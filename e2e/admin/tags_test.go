package admin_test

import (
	"context"
	"encoding/json"
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/validation"
	"github.com/cratewire/cratewire/internal/testenv"
)

type taggedLine struct {
	SKU      string      `json:"sku" validate:"required,max=3"`
	Quantity int         `json:"quantity" required:"true"`
	Unit     string      `json:"unit" default:"a" validate:"oneof=a ab"`
	Part     *taggedLine `json:"part"`
}

type taggedPaging struct {
	Size int `json:"size" default:"2" validate:"min=1"`
}

type taggedTexts struct {
	Bounded  string                  `json:"bounded" validate:"min=2,max=3"`
	Optional string                  `json:"optional" validate:"max=4,omitempty,min=3,alpha"`
	Pointer  *string                 `json:"pointer" validate:"len=3"`
	NotNil   *string                 `json:"notNil" validate:"required"`
	NotZero  *string                 `json:"notZero" validate:"omitzero,oneof=a 'a b'"`
	Patch    codecs.Optional[string] `json:"patch" validate:"gt=1,lt=4"`
	Either   string                  `json:"either" validate:"len=0|number|eq=a"`
	Both     *string                 `json:"both" validate:"alpha|number,len=1|len=3"`
	Marked   *string                 `json:"marked" validate:"startswith=a,endsnotwith=c,excludes=.,ne=a"`
	Gin      string                  `json:"gin" binding:"omitempty,numeric"`
	Colour   *colour                 `json:"colour" validate:"eq=red"`
}

type taggedNumbers struct {
	Positive int                   `json:"positive" validate:"gt=0"`
	NotZero  int                   `json:"notZero" default:"1" validate:"required,lte=3"`
	Small    int8                  `json:"small" validate:"omitempty,gte=2,ne=3"`
	Level    uint8                 `json:"level" validate:"oneof=0 1 2,noneof=1"`
	Ratio    *float64              `json:"ratio" validate:"gt=0.5,max=2"`
	Stock    codecs.Optional[int]  `json:"stock" validate:"required,min=0"`
	Agreed   bool                  `json:"agreed" validate:"required"`
	Sent     codecs.Optional[bool] `json:"sent" required:"true" validate:"eq=false"`
}

type taggedCollections struct {
	Lines   []taggedLine           `json:"lines" validate:"min=1,max=2"`
	Words   []string               `json:"words" validate:"omitempty,min=1,unique,dive,required"`
	Present []int                  `json:"present" validate:"required"`
	Holes   []*int                 `json:"holes" validate:"omitzero,len=2,dive,min=1"`
	Whole   []*taggedPaging        `json:"whole" validate:"dive,required"`
	Rows    [][]int                `json:"rows" validate:"dive,min=1,dive,max=2"`
	ByName  map[string]taggedLine  `json:"byName" validate:"max=1,dive,keys,len=1,endkeys"`
	Patch   codecs.Optional[[]int] `json:"patch" validate:"min=1,dive,ne=0"`
	Pair    [2]int                 `json:"pair" validate:"dive,min=0"`
}

type taggedEither struct {
	codecs.OneOf `json:"kind"`
	Line         *taggedLine   `json:"line"`
	Paging       *taggedPaging `json:"paging"`
}

type taggedStructs struct {
	taggedPaging
	Line      taggedLine                  `json:"line"`
	Paging    taggedPaging                `json:"paging"`
	Patch     codecs.Optional[taggedLine] `json:"patch"`
	Unchecked taggedLine                  `json:"unchecked" validate:"-"`
	Either    taggedEither                `json:"either"`
	Eithers   []*taggedEither             `json:"eithers"`
	Free      any                         `json:"free" required:"true"`
	Given     any                         `json:"given" validate:"required"`
}

// bodyMaker draws JSON that mostly has the Go type's form. It knows nothing of the tags.
type bodyMaker struct{ *rand.Rand }

func pick[T any](m bodyMaker, choices ...T) T { return choices[m.IntN(len(choices))] }

func (m bodyMaker) value(t reflect.Type) any {
	switch {
	case m.IntN(12) == 0:
		return pick[any](m, nil, nil, nil, "a", 1, []any{}, map[string]any{})
	case t.Kind() == reflect.Pointer:
		return m.value(t.Elem())
	case strings.HasPrefix(t.Name(), "Optional["):
		return m.value(t.Field(0).Type)
	case t == reflect.TypeFor[taggedEither]():
		object := m.object(pick(m, reflect.TypeFor[taggedLine](), reflect.TypeFor[taggedPaging]()))
		object[pick(m, "kind", "kind", "kind", "size")] = pick[any](m, "line", "line", "paging", "paging", "other", 1)
		return object
	}
	switch t.Kind() {
	case reflect.String:
		return pick(m, "", "a", "ab", "abc", "abcde", "ééé", "a b", "a.b", "7", "123", "-1.5", "red", "green")
	case reflect.Bool:
		return pick(m, true, false)
	case reflect.Slice, reflect.Array:
		items := []any{}
		for range m.IntN(4) {
			items = append(items, m.value(t.Elem()))
		}
		return items
	case reflect.Map:
		entries := map[string]any{}
		for range m.IntN(3) {
			entries[pick(m, "a", "b", "ab")] = m.value(t.Elem())
		}
		return entries
	case reflect.Struct:
		return m.object(t)
	}
	return pick[any](m, -1, 0, 0, 1, 1, 2, 2, 3, 4, 0.5, 0.75, 200)
}

func (m bodyMaker) object(t reflect.Type) map[string]any {
	object := map[string]any{}
	for _, field := range reflect.VisibleFields(t) {
		isRecursive := field.Type == reflect.PointerTo(t)
		if name := field.Tag.Get("json"); name != "" && m.IntN(5) > 0 && (!isRecursive || m.IntN(4) == 0) {
			object[name] = m.value(field.Type)
		}
	}
	if m.IntN(15) == 0 {
		object["unknown"] = 1
	}
	return object
}

// agreeExactly changes one key of a valid body at a time, and goes on from those that pass.
func agreeExactly[T any](t *testing.T, valid string, options ...framework.Option) {
	t.Parallel()
	s := harness.Serve(t, append(options, validation.FromTags())...)
	framework.Handle(s.API, "POST /x", func(context.Context, struct{ Body T }) (bool, error) { return true, nil })
	document := describe(t, s)
	m := bodyMaker{rand.New(rand.NewPCG(testenv.Seed(), 19))}
	current := parseJSON(t, valid).(map[string]any)
	const bodies = 700
	passed := 0
	for range bodies {
		changed, drawn := maps.Clone(current), m.object(reflect.TypeFor[T]())
		key := pick(m, slices.Concat(slices.Sorted(maps.Keys(current)), slices.Sorted(maps.Keys(drawn)))...)
		delete(changed, key)
		if value, isDrawn := drawn[key]; isDrawn {
			changed[key] = value
		}
		body, err := json.Marshal(changed)
		harness.NoError(t, err)
		reply := s.Send(t, "POST /x", string(body), "Content-Type: application/json", "Accept: application/json")
		refusal := document.CheckRequest(s.NewRequest(t, "POST /x", string(body), "Content-Type: application/json"))
		if reply.Status >= 500 || (reply.Status == 200) != (refusal == nil) {
			t.Fatalf("seed %d, with %s changed: %s\nthe server says %s\nthe document says %.500v", testenv.Seed(), key, body, reply.Body, refusal)
		}
		if refusal == nil {
			current = changed
			passed++
		}
	}
	if passed < bodies/10 || passed > bodies*9/10 {
		t.Errorf("%d of %d bodies passed, which tests little", passed, bodies)
	}
}

func TestABodyPassesTheServerExactlyIfItPassesTheDocument(t *testing.T) {
	const line = `{"sku":"a","quantity":0}`
	t.Run("texts", func(t *testing.T) { agreeExactly[taggedTexts](t, `{"bounded":"ab","notNil":""}`) })
	t.Run("numbers", func(t *testing.T) {
		agreeExactly[taggedNumbers](t, `{"positive":1,"stock":0,"agreed":true,"sent":false}`)
	})
	t.Run("collections", func(t *testing.T) { agreeExactly[taggedCollections](t, `{"lines":[`+line+`],"present":[]}`) })
	t.Run("structs", func(t *testing.T) {
		agreeExactly[taggedStructs](t, `{"line":`+line+`,"either":{"kind":"paging"},"free":0,"given":0}`)
	})
	t.Run("unknown keys", func(t *testing.T) { agreeExactly[taggedLine](t, line, framework.WithUnknownFieldsAllowed(true)) })
}

func TestTheDocumentShowsOnlyWhatIsEnforced(t *testing.T) {
	type input struct {
		Limit int `query:"limit" validate:"min=1"`
		Body  taggedPaging
	}
	handler := func(context.Context, input) (int, error) { return 0, nil }
	s := harness.Serve(t)
	framework.Handle(s.API, "POST /x", handler)
	document := describe(t, s)
	document.has("paths /x post parameters", `[{"name":"limit","in":"query","schema":{"type":"integer","format":"int64"}}]`)
	document.has("components schemas TaggedPaging", `{"type":"object","properties":{"size":{"type":"integer","format":"int64"}}}`)

	s = harness.Serve(t, validation.FromTags())
	framework.Handle(s.API, "POST /x", handler)
	framework.Handle(s.API, "GET /x", func(context.Context, struct {
		Sizes []int `query:"size" default:"1,2" validate:"dive,max=5"`
	}) (int, error) {
		return 0, nil
	})
	document = describe(t, s)
	document.TypeScript(t)
	document.has("paths /x post parameters", `[{"name":"limit","in":"query","required":true,"schema":{"type":"integer","format":"int64","minimum":1}}]`)
	document.has("paths /x get parameters", `[{"name":"size","in":"query","schema":{"type":"array","default":[1,2],"items":{"type":"integer","format":"int64","maximum":5}}}]`)
	document.has("components schemas TaggedPaging",
		`{"type":"object","additionalProperties":false,"properties":{"size":{"type":"integer","format":"int64","minimum":1,"default":2}}}`)
}
