package framework_test

import (
	"context"
	"fmt"
	"iter"
	"net/http"
	"reflect"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/internal/servertest"
)

func taking[In any](pattern string) func(*framework.API) {
	return func(api *framework.API) {
		framework.Handle(api, pattern, func(context.Context, In) (int, error) { return 0, nil })
	}
}

func with(options ...framework.Option) func(*framework.API) {
	return func(api *framework.API) { constant(api, "GET /x", 1, nil, options...) }
}

type misvalidated struct{}

func (misvalidated) Validate(context.Context) error { return nil }

func TestARouteThatCannotWorkPanicsWithTheFix(t *testing.T) {
	flagged := posting("/x", typeJSON)
	flagged.Capabilities.SupportsSequenceResponse = true
	for fix, register := range map[string]func(*framework.API){
		"add one with framework.WithCodec": with(framework.WithResponseTypes("text/csv")),
		"is not offered":                   with(framework.WithDefaultResponseType(typeNDJSON)),
		"use HandleSeq":                    with(framework.WithResponseTypes(typeCBORSeq)),
		"add framework.WithEnvelope":       with(framework.WithEnvelopePolicy(capabilities.EnvelopeRequired)),
		"choose forbidden, optional":       with(framework.WithEnvelopePolicy("sometimes")),
		"choose one from 200 to 399":       with(framework.WithStatus(404)),
		"the result cannot be written":     func(api *framework.API) { constant(api, "GET /x", make(chan int), nil) },
		"with no sequence type: list one":  func(api *framework.API) { servertest.Add(api, flagged, bindAndRespond[item]) },
		"its handler is nil":               func(api *framework.API) { framework.Handle[none, none](api, "GET /x", nil) },
		"the same requests as GET /x/{id}": func(api *framework.API) { addKey(api, "GET /x/{id}"); taking[none]("GET /x/{sku}")(api) },
		"add {id} to the path":             func(api *framework.API) { addKey(api, "GET /x/{sku}") },
		"write the parameter :id as {id}":  taking[none]("GET /x/:id"),
		"a method in capitals and a path":  taking[none]("/x"),
		"write struct{ Body []int }":       taking[[]int]("POST /x"),
		"move it into a field named Body":  taking[item]("POST /x"),
		"embed the struct itself":          taking[struct{ *item }]("GET /x"),
		"application/x-ndjson is not offered": with(framework.WithDefaultResponseType(typeNDJSON),
			framework.When(func(capabilities.RouteTransportDescriptor) bool { return true })),
		"Validate of framework_test.misvalidated is a func": taking[struct{ Body []*misvalidated }]("POST /x"),
		"make it Validate() error, or rename it":            taking[misvalidated]("GET /x"),
		"the body cannot be read":                           taking[struct{ Body func() }]("POST /x"),
		"use framework_test.search itself":                  taking[*search]("GET /x"),
		"is an iterator: use HandleSeq":                     func(api *framework.API) { constant[iter.Seq2[int, error]](api, "GET /x", nil, nil) },
		"set the default in the handler": taking[struct {
			Limit int `query:"limit" default:"10"`
		}]("GET /x"),
		"comma is for a slice in the query": taking[struct {
			Status string `query:"status,comma"`
		}]("GET /x"),
		"a type with UnmarshalText": taking[struct {
			Item item `query:"item"`
		}]("GET /x"),
	} {
		t.Run(fix, func(t *testing.T) {
			defer func() {
				if message := fmt.Sprint(recover()); !strings.Contains(message, fix) || !strings.Contains(message, "/x") {
					t.Errorf("the panic is %q", message)
				}
			}()
			register(servertest.NewEcho().NewAPI())
		})
	}
}

func TestTheRegistryListsWhatIsInForce(t *testing.T) {
	isPost := func(route capabilities.RouteTransportDescriptor) bool { return route.Method == http.MethodPost }
	api := servertest.NewEcho().NewAPI(framework.WithEnvelope(wrapper{}),
		framework.When(isPost, framework.WithEnvelopePolicy(capabilities.EnvelopeRequired)))
	group := api.Group("/in-force")
	framework.HandleSeq(group, "POST /both", func(_ context.Context, in itemsInput) (iter.Seq2[item, error], error) { return in.Body, nil })
	constant(group.Group("", framework.WithRequestTypes(typeJSON), framework.WithResponseTypes(typeNDJSON, typeJSON)), "GET /one/{id}", 1, nil, framework.WithName("one"))

	all := []string{typeCBOR, typeJSON, typeCBORSeq, typeNDJSON}
	want := []capabilities.RouteTransportDescriptor{
		{Name: "POST /in-force/both", Method: "POST", Path: "/in-force/both", Capabilities: capabilities.RouteTransportCapabilities{
			RequestTypes: all, ResponseTypes: all, DefaultResponseType: typeCBOR,
			SupportsSequenceResponse: true, SupportsSequenceRequest: true, Envelope: capabilities.EnvelopeRequired,
		}},
		{Name: "one", Method: "GET", Path: "/in-force/one/{id}", Capabilities: capabilities.RouteTransportCapabilities{
			ResponseTypes: []string{typeJSON}, DefaultResponseType: typeJSON, Envelope: capabilities.EnvelopeOptional,
		}},
	}
	if got := api.Registry().All(); !reflect.DeepEqual(got, want) {
		t.Errorf("got  %+v\nwant %+v", got, want)
	}
	if got, _ := capabilities.ROUTE_TRANSPORTS.Lookup("GET", "/in-force/one/{id}"); !reflect.DeepEqual(got, want[1]) {
		t.Errorf("ROUTE_TRANSPORTS has %+v", got)
	}
}
