package framework_test

import (
	"context"
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/examples/catalog-service/catalog"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/validation"
	"github.com/cratewire/cratewire/internal/servertest"
)

type counted struct {
	Count int     `json:"count" required:"true"`
	Flag  bool    `json:"flag" required:"true"`
	Note  *string `json:"note" required:"true"`
}

func TestARequiredKeyMustBeThereAndMayBeZero(t *testing.T) {
	s := servertest.New(t, validation.FromTags())
	echoBody[[]counted](s, "/x")
	const zeros = `[{"count":0,"flag":false,"note":""}]`
	post(t, s, "/x", zeros).is(200, zeros)
	post(t, s, "/x", `[{"count":0,"note":""}]`).fails(400, "[0].flag is required")
	post(t, s, "/x", `[{"count":null}]`).fails(400, "[0].count is required, and must not be null")
	post(t, s, "/x", `[{"count":0,"flag":true,"note":null}]`).fails(400, "[0].note is required")
	send(t, s, "POST /x", unhex("81 a1 65636f756e74 f7"), "Content-Type", typeCBOR).fails(400, "[0].count is required")
}

type (
	sized struct {
		Size int `json:"size" default:"20" validate:"min=1"`
	}
	settings struct {
		Retries int                     `json:"retries" default:"3"`
		Name    codecs.Optional[string] `json:"name" default:"a, \"b\""`
		On      *bool                   `json:"on" default:"true"`
		Wait    time.Duration           `json:"wait" default:"1s"`
		Host    netip.Addr              `json:"host" default:"::1"`
		Tags    []string                `json:"tags" default:"x,y"`
		Limits  map[string]int          `json:"limits" default:"{\"a\":1}"`
		Paging  sized                   `json:"paging"`
	}
)

func TestAnAbsentKeyTakesItsDefault(t *testing.T) {
	s := servertest.New(t, validation.FromTags())
	framework.Handle(s.API, "POST /x", func(_ context.Context, in struct{ Body []settings }) ([]settings, error) {
		in.Body[0].Tags[0] += "!" // No other value may see this.
		in.Body[0].Limits["b"]++
		return in.Body[1:], nil
	})
	const defaults = `{"retries":3,"name":"a, \"b\"","on":true,"wait":1000000000,"host":"::1","tags":["x","y"],"limits":{"a":1},"paging":{"size":20}}`
	const sent = `{"retries":0,"name":null,"on":null,"wait":0,"host":"","tags":[],"limits":{},"paging":{"size":1}}`
	for range 2 {
		post(t, s, "/x", `[{},{},{"paging":{}},`+sent+`]`).is(200, "["+defaults+","+defaults+","+sent+"]")
	}
	post(t, s, "/x", `[{"paging":{"size":0}}]`).lists("[0].paging.size: must be at least 1")
}

func TestDefaultsCountAgainstTheLimitOnMemory(t *testing.T) {
	s := servertest.New(t, validation.FromTags(), framework.WithLimits(framework.Limits{DecodedBytes: 100_000}))
	echoBody[[]struct {
		Words []string `json:"words" default:"a,b,c,d,e,f,g,h,i,j,k,l,m,n,o,p,q,r,s,t,u,v,w,x,y,z"`
	}](s, "/x")
	post(t, s, "/x", "["+strings.Repeat("{},", 500)+"{}]").fails(413, "memory")
}

func TestTagsCountInEveryKindOfStruct(t *testing.T) {
	s := servertest.New(t, validation.FromTags())
	echoBody[struct {
		Count int `json:"count" cbor:"1,keyasint" required:"true"`
		Size  int `json:"size" cbor:"2,keyasint" default:"20"`
	}](s, "/keyed")
	send(t, s, "POST /keyed", unhex("a1 01 00"), "Content-Type", typeCBOR, "Accept", typeJSON).is(200, `{"count":0,"size":20}`)
	send(t, s, "POST /keyed", unhex("a1 02 00"), "Content-Type", typeCBOR).fails(400, "'count' is required")

	echoBody[struct {
		catalog.ImportSummary
		sized
		Count int `json:"count" required:"true"`
	}](s, "/embedding")
	post(t, s, "/embedding", `{"imported":1,"count":0}`).is(200, `{"imported":1,"size":20,"count":0}`)
	post(t, s, "/embedding", `{"imported":1}`).fails(400, "'count' is required")

	framework.Handle(s.API, "POST /optional", func(_ context.Context, in struct {
		Body struct {
			sized
			orderLine
		} `body:",optional"`
	}) (int, error) {
		return in.Body.Size, nil
	})
	post(t, s, "/optional", "").is(200, "20")
}

type browsing struct {
	Limit  int           `query:"limit" default:"20" validate:"min=0,max=100"`
	States []string      `query:"state" default:"open,paid" validate:"dive,oneof=open paid"`
	Wait   time.Duration `header:"X-Wait" default:"2s"`
	Page   int           `query:"page" required:"true"`
	Last   *int          `query:"last" validate:"gtefield=Page"`
}

func TestTagsOfParameters(t *testing.T) {
	s := servertest.New(t, validation.FromTags())
	framework.Handle(s.API, "GET /x", func(_ context.Context, in browsing) (string, error) {
		return fmt.Sprint(in.Limit, in.States, in.Wait, in.Page), nil
	})
	get(t, s, "/x?page=0").is(200, `"20 [open paid] 2s 0"`)
	get(t, s, "/x?page=1&limit=0&state=paid", "X-Wait", "0s").is(200, `"0 [paid] 0s 1"`)
	get(t, s, "/x").fails(400, "query parameter 'page' is required")
	get(t, s, "/x?page=2&limit=101&state=open&state=lost&last=1").lists(
		"limit: must be at most 100",
		"state[1]: must be one of open, paid",
		"last: must not be less than page",
	)

	c, err := client.New(s.Address())
	if err != nil {
		t.Fatal(err)
	}
	if got, err := client.Call[string](t.Context(), c, "GET /x", browsing{}); got != "20 [open paid] 2s 0" {
		t.Errorf("the client got %q, %v", got, err)
	}
}

func withTags[Body any](api *framework.API) {
	framework.Handle(api, "POST /x", func(context.Context, struct{ Body []Body }) (none, error) { return none{}, nil })
}

func TestATagThatCannotWorkPanicsAtRegistration(t *testing.T) {
	for want, register := range map[string]func(*framework.API){
		`the rule "mni=1" is unknown`: withTags[struct {
			N *int `validate:"omitempty,mni=1"`
		}],
		`the rule "min=1|" is unknown`: withTags[struct {
			N int `validate:"min=1|"`
		}],
		`the rule "min=few" cannot be used on a string`: withTags[struct {
			Words map[string][]string `validate:"dive,dive,required,min=few"`
		}],
		`the rule "max=1" cannot be used on a bool`: withTags[struct {
			On codecs.Optional[bool] `validate:"max=1"`
		}],
		`the rule "unique" cannot be used on a [][]int`: withTags[struct {
			Rows [][]int `validate:"unique"`
		}],
		"it is for a string, not a int": withTags[struct {
			N int `validate:"word"`
		}],
		"names from, which is no Go field": withTags[struct {
			From  int `json:"from"`
			Until int `validate:"gtfield=from"`
		}],
		`the rule "required_if=Count many" cannot be used`: withTags[struct {
			Count *int
			Note  string `validate:"required_if=Count many"`
		}],
		"dive needs a list or a map": withTags[struct {
			Line orderLine `validate:"dive"`
		}],
		`its default "ten" cannot be read`: withTags[struct {
			N int `default:"ten"`
		}],
		`its default "0" fails its own rules: it must be at least 1`: withTags[struct {
			N int `default:"0" validate:"min=1"`
		}],
		"its default would never be used": withTags[struct {
			N int `default:"1" required:"true"`
		}],
		`input field N: its default must be an integer, not "ten"`: taking[struct {
			N int `query:"n" default:"ten"`
		}]("GET /x"),
		`input field N: its default "1,7" fails its own rules: it[1] must be at most 5`: taking[struct {
			N []int `query:"n" default:"1,7" validate:"dive,max=5"`
		}]("GET /x"),
	} {
		t.Run(want, func(t *testing.T) {
			defer func() {
				if got := fmt.Sprint(recover()); !strings.Contains(got, want) || !strings.Contains(got, " /x") {
					t.Errorf("got %q", got)
				}
			}()
			anyWord := validation.WithRule("word", "must be a word", func(string) bool { return true })
			register(servertest.NewEcho().NewAPI(validation.FromTags(anyWord)))
		})
	}
}
