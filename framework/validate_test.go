package framework_test

import (
	"context"
	"errors"
	"net/url"
	"slices"
	"testing"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/internal/servertest"
)

func positive(field string, n int) error {
	if n <= 0 {
		return apierror.Invalid(apierror.Detail{Field: field, Message: "must be positive"})
	}
	return nil
}

type Tenant struct {
	Tenant int `json:"tenant" query:"tenant"`
}

func (t Tenant) Validate() error { return positive("tenant", t.Tenant) }

type page struct {
	Page int `json:"page" query:"page"`
}

func (p *page) Validate() error { return positive("page", p.Page) }

type deepPage struct{ page }

// lenient declares a Validate, which replaces those that it embeds.
type lenient struct {
	Tenant
	page
}

func (lenient) Validate() error { return nil }

func (r reply) names(fields ...string) {
	r.Helper()
	var got []string
	for _, detail := range r.fails(422).failure().Details {
		got = append(got, detail.Field)
	}
	if !slices.Equal(got, fields) {
		r.Errorf("the details name %q, want %q", got, fields)
	}
}

func TestEveryEmbeddedValidateRuns(t *testing.T) {
	type ambiguous struct {
		Tenant
		page
	}
	type hidden struct {
		Tenant
		deepPage
	}
	s := servertest.New(t)
	echoBody[ambiguous](s, "/ambiguous")
	echoBody[hidden](s, "/hidden")
	echoBody[[]*ambiguous](s, "/list")
	echoBody[lenient](s, "/lenient")
	servertest.Add(s.API, posting("/plain", typeJSON), bindAndRespond[ambiguous])
	framework.Handle(s.API, "GET /input", func(context.Context, ambiguous) (int, error) { return 1, nil })
	for _, path := range []string{"/ambiguous", "/hidden", "/plain"} {
		post(t, s, path, `{}`).names("tenant", "page")
		post(t, s, path, `{"tenant":1}`).names("page")
	}
	post(t, s, "/hidden", `{"tenant":1,"page":1}`).is(200, `{"tenant":1,"page":1}`)
	post(t, s, "/list", `[null,{"page":1}]`).names("[1].tenant")
	post(t, s, "/lenient", `{}`).is(200, `{"tenant":0,"page":0}`)
	get(t, s, "/input").names("tenant", "page")
	get(t, s, "/input?tenant=1&page=1").is(200, "1")
}

func TestTheValidateOfANilEmbeddedPointerIsSkipped(t *testing.T) {
	s := servertest.New(t)
	echoBody[struct {
		*Tenant
		X int `json:"x"`
	}](s, "/echo")
	post(t, s, "/echo", `{"x":1}`).is(200, `{"x":1}`)
	post(t, s, "/echo", `{"x":1,"tenant":0}`).names("tenant")
}

type neededBase struct{ B int }

func (b *neededBase) Validate() error {
	if b == nil {
		return errors.New("B is required")
	}
	return nil
}

type cycle struct{ *cycle }

func (c *cycle) UnmarshalJSON([]byte) error {
	c.cycle = c
	return nil
}

type row []Tenant

func (row) String() string { return "a row" }

func TestValidateOfUnusualTypes(t *testing.T) {
	s := servertest.New(t)
	echoBody[struct {
		*neededBase
		X int
	}](s, "/nil")
	echoBody[[]row](s, "/rows")
	framework.Handle(s.API, "POST /cycle", func(context.Context, struct{ Body cycle }) (int, error) { return 1, nil })
	post(t, s, "/nil", `{"X":1}`).fails(422, "B is required")
	post(t, s, "/rows", `[[{"tenant":1},{}]]`).names("[0][1].tenant")
	post(t, s, "/cycle", `{}`).is(200, "1")
}

type size int

func (s size) Validate() error {
	if s <= 0 {
		return errors.New("a size is positive")
	}
	return nil
}

type noSorting struct{ sorts bool }

func (n *noSorting) UnmarshalQuery(query url.Values) error {
	n.sorts = query.Has("sort")
	return nil
}

func (n noSorting) Validate() error {
	if n.sorts {
		return errors.New("nothing can be sorted")
	}
	return nil
}

func TestTheValidateOfAParameterRunsIfItWasSent(t *testing.T) {
	s := servertest.New(t)
	framework.Handle(s.API, "GET /{a}", func(context.Context, struct {
		A     size      `path:"a"`
		B     size      `query:"b"`
		C     *size     `header:"C"`
		D     []size    `query:"d"`
		E     size      `cookie:"e"`
		Query noSorting `query:"*"`
	}) (int, error) {
		return 1, nil
	})
	get(t, s, "/1").is(200, "1")
	get(t, s, "/1?b=1&d=1", "C", "1", "Cookie", "e=1").is(200, "1")
	get(t, s, "/0?b=0&d=1&d=0", "C", "0", "Cookie", "e=0").names("a", "b", "C", "d[1]", "e")
	get(t, s, "/1?b=0").fails(422, "parameter 'b' is not valid: a size is positive")
	get(t, s, "/0?b=x").fails(400, "'b'")
	get(t, s, "/1?sort=a").fails(422, "nothing can be sorted")
}
