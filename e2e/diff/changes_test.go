package diff_test

import (
	"context"
	"iter"
	"net/http"
	"time"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
)

type (
	none = struct{}
	// version adds one route to an API.
	version func(*framework.API)
)

func route[In, Out any](options ...framework.Option) version {
	return func(api *framework.API) {
		framework.Handle(api, "POST /things", func(context.Context, In) (out Out, _ error) { return out, nil }, options...)
	}
}

func takes[T any](options ...framework.Option) version {
	return route[struct{ Body T }, none](options...)
}

func reads[In any]() version { return route[In, none]() }

func sends[T any](options ...framework.Option) version { return route[none, T](options...) }

func streams[T any](api *framework.API) {
	framework.HandleSeq(api, "POST /things", func(context.Context, none) (iter.Seq2[T, error], error) { return nil, nil })
}

func at(pattern string) version {
	return func(api *framework.API) {
		framework.Handle(api, pattern, func(context.Context, none) (none, error) { return none{}, nil })
	}
}

func failsWith[D any](status int) version {
	return sends[none](framework.WithErrors(apierror.Define[D](status, "MINE")))
}

// The verdicts.
const (
	same       = "no change"
	compatible = "compatible"
	breaking   = "breaking"
)

type change struct {
	name          string
	before, after version
	// forth is the verdict on the change, and back on undoing it.
	forth, back string
	// says is a part of what is printed for the change.
	says string
}

var lenient = framework.WithUnknownFieldsAllowed(true)

var changes = []change{
	{"request: a type is renamed", takes[of[string]](), takes[renamed](), same, same, ""},
	{"request: an optional field", takes[of[string]](), takes[withMore](), compatible, breaking, "request body: w added"},
	{"request: an optional field, where unknown keys pass", takes[of[string]](lenient), takes[withMore](lenient), compatible, compatible, "w added"},
	{"request: a required field", takes[of[string]](), takes[withRequired](), breaking, breaking, "w added, and required"},
	{"request: a key is renamed", takes[of[string]](), takes[otherKey](), breaking, breaking, "v removed"},
	{"request: a field becomes required", takes[of[string]](), takes[required](), breaking, compatible, "v is now required"},
	{"request: a field becomes nullable", takes[of[string]](), takes[of[*string]](), compatible, breaking, "v may now be null"},
	{"request: text becomes a number", takes[of[string]](), takes[of[int]](), breaking, breaking, "v changed from string to integer"},
	{"request: an integer becomes a float", takes[of[int]](), takes[of[float64]](), breaking, breaking, "from integer to number"},
	{"request: text becomes a time", takes[of[string]](), takes[of[time.Time]](), breaking, breaking, "from string to date-time"},
	{"request: text becomes any value", takes[of[string]](), takes[of[any]](), compatible, breaking, "from string to any value"},
	{"request: a value becomes a list", takes[of[int]](), takes[of[[]int]](), breaking, breaking, "from integer to array"},
	{"request: an integer narrows", takes[of[int64]](), takes[of[int32]](), breaking, compatible, "v has a tighter maximum: 2147483647"},
	{"request: a shorter maximum", takes[max9](), takes[max5](), breaking, compatible, "tighter maximum length: 5, was 9"},
	{"request: a longer minimum", takes[min1](), takes[min3](), breaking, compatible, "tighter minimum length: 3, was 1"},
	{"request: a longer minimum unless empty", takes[emptyOrMin3](), takes[emptyOrMin5](), breaking, compatible, "tighter minimum length: 5, was 3"},
	{"request: a rule also for the empty text", takes[emptyOrMin3](), takes[min3](), breaking, compatible, "also when it is empty"},
	{"request: a higher minimum", takes[gte1](), takes[gte2](), breaking, compatible, "tighter minimum: 2, was 1"},
	{"request: the same bound in other words", takes[gte1](), takes[gt0](), same, same, ""},
	{"request: a bound becomes exclusive", takes[lte9](), takes[lt9](), breaking, compatible, "9 (exclusive), was 9"},
	{"request: a format", takes[of[string]](), takes[email](), breaking, compatible, "new rule format email"},
	{"request: a pattern", takes[of[string]](), takes[alpha](), breaking, compatible, "new rule pattern"},
	{"request: a rule that JSON Schema cannot say", takes[of[string]](), takes[card](), breaking, compatible, "new rule credit_card"},
	{"request: fewer items", takes[of[[]int]](), takes[twoItems](), breaking, compatible, "tighter maximum length: 2"},
	{"request: unique items", takes[of[[]int]](), takes[unique](), breaking, compatible, "new rule unique items"},
	{"request: another default", takes[default1](), takes[default2](), breaking, breaking, "has the default 2, was 1"},
	{"request: an enum value", takes[of[twoColors]](), takes[of[threeColors]](), compatible, breaking, `v gained the value "blue"`},
	{"request: text becomes an enum", takes[of[string]](), takes[of[twoColors]](), breaking, compatible, "must now be one of"},
	{"request: a variant", takes[oneVariant](), takes[twoVariants](), compatible, breaking, "gained the variant b"},
	{"request: a variant's field", takes[of[oneVariant]](), takes[of[otherVariant]](), breaking, breaking, "v(a).v changed"},
	{"request: the key of a union", takes[oneVariant](), takes[otherKind](), breaking, breaking, "to union by type"},
	{"request: deep in lists and maps", takes[of[[]map[string]max9]](), takes[of[[]map[string]max5]](), breaking, compatible, "v[].*.v has a tighter"},
	{"request: a recursive type is renamed", takes[node](), takes[renamedNode](), same, same, ""},
	{"request: a recursive type changes", takes[of[node]](), takes[of[numberedNode]](), breaking, breaking, "v.name changed"},
	{"request: an item of a sequence", takes[iter.Seq2[of[string], error]](), takes[iter.Seq2[required, error]](), breaking, compatible, "[].v is now required"},
	{"request: the body becomes required", takes[*of[int]](), takes[of[int]](), breaking, compatible, "request body is now required"},
	{"request: unknown keys are refused", takes[of[int]](lenient), takes[of[int]](), breaking, compatible, "now refused"},
	{"request: a media type is dropped", takes[int](), takes[int](framework.WithRequestTypes("application/json")), breaking, compatible, "application/cbor removed"},

	{"parameter: an optional one", reads[none](), reads[query[string]](), compatible, compatible, "query parameter q added"},
	{"parameter: a required one", reads[none](), reads[requiredQuery](), breaking, compatible, "q added, and required"},
	{"parameter: it becomes required", reads[query[string]](), reads[requiredQuery](), breaking, compatible, "q is now required"},
	{"parameter: another type", reads[query[bool]](), reads[query[int]](), breaking, breaking, "from boolean to integer"},
	{"parameter: a bound", reads[query[int]](), reads[boundedQuery](), breaking, compatible, "q has a tighter maximum"},
	{"parameter: split at commas", reads[query[[]string]](), reads[commaQuery](), breaking, breaking, "now split at commas"},
	{"parameter: a header becomes required", reads[optionalHeader](), reads[requiredHeader](), breaking, compatible, "header X-H is now required"},
	{"parameter: a required cookie", reads[none](), reads[requiredCookie](), breaking, compatible, "cookie c added"},
	{"parameter: one in the path is renamed", at("POST /things/{id}"), at("POST /things/{key}"), compatible, compatible, "path was written"},
	{"form: a file becomes required", reads[formWithFile](), reads[formNeedingFile](), breaking, compatible, "f is now required"},
	{"form: an optional file", reads[form](), reads[formWithFile](), compatible, compatible, "f added"},

	{"response: a type is renamed", sends[of[string]](), sends[renamed](), same, same, ""},
	{"response: a field", sends[of[string]](), sends[withMore](), compatible, breaking, "response body: w added"},
	{"response: a field becomes optional", sends[of[string]](), sends[omitted](), breaking, compatible, "v is now optional"},
	{"response: a field becomes nullable", sends[of[string]](), sends[of[*string]](), breaking, compatible, "v may now be null"},
	{"response: an object becomes nullable", sends[of[renamed]](), sends[of[*renamed]](), breaking, compatible, "v may now be null"},
	{"response: text becomes a number", sends[of[string]](), sends[of[int]](), breaking, breaking, "from string to integer"},
	{"response: text becomes bytes", sends[of[string]](), sends[of[[]byte]](), breaking, breaking, "from string to bytes"},
	{"response: text becomes any value", sends[of[string]](), sends[of[any]](), breaking, compatible, "to any value"},
	{"response: an integer widens", sends[of[int32]](), sends[of[int64]](), breaking, compatible, "from int32 to int64"},
	{"response: an object becomes a map", sends[of[string]](), sends[map[string]string](), breaking, breaking, "from object to map"},
	{"response: an enum value", sends[of[twoColors]](), sends[of[threeColors]](), breaking, compatible, `gained the value "blue"`},
	{"response: a variant", sends[oneVariant](), sends[twoVariants](), breaking, compatible, "gained the variant b"},
	{"response: a recursive type changes", sends[[]node](), sends[[]numberedNode](), breaking, breaking, "[].name changed"},
	{"response: an item of a sequence", streams[withMore], streams[of[string]], breaking, compatible, "[].w removed"},
	{"response: a body", sends[none](framework.WithStatus(http.StatusOK)), sends[int](), compatible, breaking, "response body added"},
	{"response: another status", sends[int](), sends[int](framework.WithStatus(http.StatusCreated)), breaking, breaking, "status changed from 200 to 201"},
	{"response: a second status", sends[of[int]](), sends[created](), breaking, compatible, "from 200 to 200, 201"},
	{"response: a header", sends[of[int]](), sends[located](), compatible, breaking, "response header Location added"},
	{"response: a header becomes optional", sends[located](), sends[perhapsLocated](), breaking, compatible, "Location is now optional"},
	{"response: a cookie", sends[of[int]](), sends[withCookie](), compatible, breaking, "cookie session added"},
	{"error: a defined one", sends[none](), failsWith[of[int]](409), compatible, compatible, "error MINE added"},
	{"error: its data", failsWith[withMore](409), failsWith[of[string]](409), breaking, compatible, "data of the error MINE: w removed"},
	{"error: its status", failsWith[of[int]](409), failsWith[of[int]](410), breaking, breaking, "from 409 to 410"},

	{"caller: required", sends[none](), sends[none](framework.WithCallerRequired()), breaking, compatible, "a caller is now required"},
	{"caller: a scope", sends[none](framework.WithCallerRequired("a")), sends[none](framework.WithCallerRequired("a", "b")), breaking, compatible, "scope b is now required"},
	{"route: deprecated", sends[none](), sends[none](framework.WithDeprecation("")), compatible, compatible, "deprecated"},
	{"route: its doc", sends[none](), sends[none](framework.WithDoc("Does it.")), same, same, ""},
	{"route: moved", at("POST /things"), at("POST /items"), breaking, breaking, "route removed"},
}
