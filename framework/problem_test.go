package framework_test

import (
	"errors"
	"reflect"
	"testing"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/internal/servertest"
)

const (
	typeProblem = "application/problem+json"
	negativeN   = `{"type":"about:blank","title":"Unprocessable Entity","status":422,"detail":"field 'n' must not be negative",` +
		`"code":"VALIDATION_ERROR","details":[{"field":"n","message":"must not be negative"}]}`
)

func TestProblemDetails(t *testing.T) {
	s := servertest.New(t, framework.WithProblemDetails())
	echoBody[item](s, "/x")
	yielding(s.API, "/items", apierror.Conflict("too late"), 1)

	post(t, s, "/x", `{"n":-1}`).is(422, negativeN).has("Content-Type", typeProblem).has("Vary", "Accept")
	post(t, s, "/x", `{"n":1}`).is(200, `{"n":1}`).has("Content-Type", typeJSON)
	send(t, s, "POST /x", `{"n":-1}`, "Content-Type", typeJSON, "Accept", typeCBOR).fails(422, "negative").has("Content-Type", typeCBOR)
	send(t, s, "GET /items", "", "Accept", typeNDJSON).is(200, "1\n"+`{"$error":{"code":"conflict","message":"too late"}}`+"\n")
	for _, line := range []string{"GET /missing", "GET /x", "POST /x"} { // 404, 405 and 406
		send(t, s, line, "", "Accept", "text/html").has("Content-Type", typeProblem)
	}
}

func TestARequestMayAskForProblemDetails(t *testing.T) {
	s := servertest.New(t)
	echoBody[item](s, "/x")
	for accept, want := range map[string]string{
		typeJSON + ", " + typeProblem:            typeProblem,
		typeJSON + ", " + typeProblem + ";q=0.1": typeProblem,
		typeJSON + ", " + typeProblem + ";q=0":   typeJSON,
		typeJSON + ", application/*, */*":        typeJSON,
		typeCBOR + ", " + typeProblem:            typeCBOR,
	} {
		send(t, s, "POST /x", `{"n":-1}`, "Content-Type", typeJSON, "Accept", accept).has("Content-Type", want)
	}
	send(t, s, "GET /missing", "").has("Content-Type", typeJSON)
}

func TestTheClientReadsBothFormsAlike(t *testing.T) {
	s := servertest.New(t)
	echoBody[item](s, "/usual")
	echoBody[item](s, "/problem", framework.WithProblemDetails())
	c, err := client.New(s.Address(), client.WithAccept(typeJSON))
	if err != nil {
		t.Fatal(err)
	}
	failureAt := func(path string) *apierror.Error {
		_, err := client.Call[item](t.Context(), c, "POST "+path, struct{ Body item }{item{N: -1}})
		failure, _ := errors.AsType[*apierror.Error](err)
		return failure
	}
	if usual, problem := failureAt("/usual"), failureAt("/problem"); usual == nil || !reflect.DeepEqual(usual, problem) {
		t.Errorf("got %#v and %#v", usual, problem)
	}
}
