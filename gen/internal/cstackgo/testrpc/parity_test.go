package testrpc

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/url"
	"os"
	"reflect"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/cratewire/cratewire/framework/validation"
	"github.com/cratewire/cratewire/gen/internal/cstackgo/testlists"
	"github.com/cratewire/cratewire/internal/servertest"
	"github.com/cratewire/cratewire/internal/testenv"
)

type object = map[string]any

// operation is one call, which each transport says in its own way.
type operation struct {
	model, verb, ifMatch string
	id                   int
	input                object
	query                url.Values
}

func drawOperation(random *rand.Rand) operation {
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	id := func() int { return 1 + random.IntN(5) }
	o := operation{model: pick("User", "Post", "Post"), verb: pick("list", "get", "create", "create", "update", "update", "delete"), id: id(), query: url.Values{}}
	o.input = object{"name": pick("ann", "bob", ""), "listed": random.IntN(3) > 0}
	related := "posts"
	if o.model == "Post" {
		o.input = object{"title": pick("a", "b"), "published": random.IntN(3) > 0, "authorId": id(), "likes": []any{nil, id()}[random.IntN(2)]}
		o.ifMatch = pick("*", "*", `"0"`, `"1"`, "")
		related = "author"
	}
	for _, parameter := range [][2]string{
		{"fields", pick("id", "id", "nope")}, {"include", related}, {"includeFields[" + related + "]", "id"},
		{"limit", pick("2", "0", "-1")}, {"offset", "1"}, {"sort", pick("-id", "-id", "nope")},
		{"where", pick("id=1|not(id__lt=3)", "id=(")}, {"or", "id=2|id=4"}, {"id__in", pick("1,2,3,", "x")},
	} {
		isSelection := strings.Contains(strings.ToLower(parameter[0]), "fields") || parameter[0] == "include"
		if random.IntN(4) == 0 && (o.verb == "list" || o.verb == "get" && isSelection) {
			o.query.Set(parameter[0], parameter[1])
		}
	}
	if o.verb == "create" {
		o.input["id"] = o.id
	}
	return o
}

func (o operation) overREST() (method, path, body string) {
	path = "/" + strings.ToLower(o.model) + "s"
	if o.verb != "list" && o.verb != "create" {
		path += fmt.Sprint("/", o.id)
	}
	if o.verb == "create" || o.verb == "update" {
		body = string(must(json.Marshal(o.input)))
	}
	method = map[string]string{"list": "GET", "get": "GET", "create": "POST", "update": "PATCH", "delete": "DELETE"}[o.verb]
	return method, path + "?" + o.query.Encode(), body
}

func (o operation) overRPC() (name string, input object) {
	input = map[string]object{"list": {}, "get": {"id": o.id}, "create": o.input, "update": {"id": o.id, "patch": o.input}, "delete": {"id": o.id}}[o.verb]
	for key := range o.query {
		switch value := o.query.Get(key); key {
		case "limit", "offset":
			input[key] = json.Number(value)
		case "fields", "include":
			input[key] = []string{value}
		case "id__in":
			input["filters"] = []object{{"key": key, "value": value}}
		case "sort", "where", "or":
			input[key] = value
		default:
			input["include_fields"] = object{strings.Trim(strings.TrimPrefix(key, "includeFields"), "[]"): []string{value}}
		}
	}
	return "model." + o.model + "." + o.verb, input
}

// outcome is a row, or an error's status, message and details.
type outcome struct {
	errorStatus int
	value       any
}

func outcomeOf(status int, body []byte) outcome {
	var value any
	if err := json.Unmarshal(body, &value); err != nil {
		panic(fmt.Sprintf("%d %s: %v", status, body, err))
	}
	if status < http.StatusBadRequest {
		return outcome{value: value}
	}
	return outcome{status, []any{value.(object)["message"], value.(object)["details"]}}
}

func TestRESTAndRPCAndABatchAgree(t *testing.T) {
	if !strings.Contains(string(must(os.ReadFile("testrpc.cstack"))), string(must(os.ReadFile("../testlists/testlists.cstack")))) {
		t.Fatal("the two schemas differ")
	}
	rest := servertest.New(t, callersIn[testlists.Caller]("Caller", new(atomic.Int32)))
	testlists.Register(rest.API, testlists.NewStore(openDB(t)).Service(struct{ testlists.Procedures }{}))
	single, batched := serve(t), serve(t, validation.FromTags())
	usualStatus := map[string]int{"invalid_argument": 400, "permission_denied": 403, "not_found": 404, "conflict": 409, "failed_precondition": 412}

	random := rand.New(rand.NewPCG(testenv.Seed(), 0))
	seen := map[int]int{}
	for range 30 {
		caller := fmt.Sprint(random.IntN(4))
		var frames []object
		var want []outcome
		for id := range 20 {
			o := drawOperation(random)
			header := []string{"Accept", "application/json", "Caller", caller}
			name, input := o.overRPC()
			frames = append(frames, object{"id": id, "op": name, "input": input})
			if o.ifMatch != "" && (o.verb == "update" || o.verb == "delete") {
				header = append(header, "If-Match", o.ifMatch)
				frames[id]["if_match"] = o.ifMatch
			}
			method, path, body := o.overREST()
			overREST := send(t, rest, method, path, body, header...)
			overRPC := single.call(name, string(must(json.Marshal(input))), header...)
			want = append(want, outcomeOf(overREST.status, []byte(overREST.body)))
			if overRPC.status != overREST.status || !reflect.DeepEqual(outcomeOf(overRPC.status, []byte(overRPC.body)), want[id]) {
				t.Fatalf("seed %d: %+v\nREST: %d %s\nRPC:  %d %s", testenv.Seed(), o, overREST.status, overREST.body, overRPC.status, overRPC.body)
			}
			seen[overREST.status]++
		}

		var results []struct {
			Output, Error json.RawMessage
			Status        int
		}
		answer := batched.call("batch", string(must(json.Marshal(frames))), "Caller", caller).has(200)
		if err := json.Unmarshal([]byte(answer.body), &results); err != nil || len(results) != len(want) {
			t.Fatalf("the batch gave %s: %v", answer.body, err)
		}
		for id, result := range results {
			status, body := http.StatusOK, result.Output
			if result.Error != nil {
				var failure struct{ Code string }
				_ = json.Unmarshal(result.Error, &failure) // With no code, the outcomes differ.
				status, body = max(result.Status, usualStatus[failure.Code]), result.Error
			}
			if got := outcomeOf(status, body); !reflect.DeepEqual(got, want[id]) {
				t.Fatalf("seed %d: %v\nREST:  %v\nbatch: %v", testenv.Seed(), frames[id], want[id], got)
			}
		}
	}
	for _, status := range []int{200, 201, 400, 404, 409, 422} {
		if seen[status] == 0 {
			t.Errorf("no call gave %d: %v", status, seen)
		}
	}
}
