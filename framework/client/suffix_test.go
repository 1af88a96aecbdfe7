package client_test

import (
	"context"
	"errors"
	"iter"
	"testing"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/internal/servertest"
)

func TestTypesWithASuffixNeedNoCodec(t *testing.T) {
	for _, mediaType := range []string{"application/merge-patch+json", "application/senml+cbor"} {
		s := servertest.New(t, framework.WithRequestTypes(mediaType), framework.WithResponseTypes(mediaType))
		addTypes(s, "PATCH /types")
		framework.HandleSeq(s.API, "GET /items", func(context.Context, none) (iter.Seq2[item, error], error) { return counting(2, nil), nil })
		framework.Handle(s.API, "GET /missing", func(context.Context, none) (int, error) { return 0, apierror.NotFound("no") })

		// The second client learns the type from a 415.
		for _, requestType := range []string{mediaType, ""} {
			c := connect(t, s, client.WithRequestType(requestType), client.WithAccept(mediaType))
			got, err := client.Call[string](t.Context(), c, "PATCH /types", itemInput{item{1}})
			if want := "1 as " + mediaType + " for " + mediaType; got != want || err != nil {
				t.Errorf("got %q, %v, want %q", got, err, want)
			}
			if items, err := collect(client.Stream[item](t.Context(), c, "GET /items", none{})); len(items) != 2 || err != nil {
				t.Errorf("got %v, %v", items, err)
			}
			if _, err := client.Call[int](t.Context(), c, "GET /missing", none{}); apierror.CodeOf(err) != apierror.CodeNotFound {
				t.Errorf("got %v", err)
			}
		}
	}
}

func TestAForeignErrorWithASuffixStaysForeign(t *testing.T) {
	_, err := client.Call[item](t.Context(), canned(t, 404, "application/vnd.api+json", `{"errors":[]}`), "GET /", none{})
	if foreign, ok := errors.AsType[*client.ResponseError](err); !ok || string(foreign.Body) != `{"errors":[]}` {
		t.Errorf("got %v", err)
	}
}
