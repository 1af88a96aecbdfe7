package testapi_test

import (
	"context"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/gen/internal/cstackgo/testapi"
)

func TestAnAnonymousCallerIsRefusedWhateverTheBody(t *testing.T) {
	serve(t).expect([]exchange{
		{anonymous, `POST /notes {`, "403 create policy denied this operation", ""},
		{anonymous, `POST /notes {"title":""}`, "403 create policy", ""},
		{anonymous, `PATCH /notes/x {`, "403 update policy", ""},
		{anonymous, `POST /comments {`, "403 create policy", ""}, // for a default from the caller
		{anonymous, `POST /v2/$procs/transfer {`, "403 procedure policy", ""},
		{anonymous, `POST /$procs/closed {`, "403 procedure policy", ""},
		{anonymous, `POST /$procs/inspect {`, "403 procedure policy", ""}, // for @authorize
		{anonymous, `POST /$procs/count {`, "403 procedure policy", ""},

		// The rule may admit someone anonymous, or the caller is signed in.
		{anonymous, `POST /labels {`, "400", ""},
		{anonymous, `POST /$procs/check {`, "400", ""},
		{banned, `POST /notes {`, "400", ""},
		{member, `POST /$procs/closed {`, "400", ""},
	})
	serve(t).expect([]exchange{{anonymous, `POST /notes {`, "415", ""}}, "Content-Type", "text/plain")
}

func TestANilCallerIsRefusedAsAnonymous(t *testing.T) {
	nilCaller := framework.WithAuthenticator(func(context.Context, *http.Request) (*testapi.Caller, bool, error) { return nil, true, nil })
	serve(t, nilCaller).expect([]exchange{{anonymous, `POST /notes {`, "403 create policy", ""}})

	otherType := framework.WithAuthenticator(func(context.Context, *http.Request) ([]string, bool, error) { return nil, true, nil })
	serve(t, otherType).expect([]exchange{
		{anonymous, `POST /notes {`, "400", ""},
		{anonymous, `POST /notes {"title":"t"}`, "500", ""},
	})
}

func TestAnAnonymousCallerIsNotAskedForTheBody(t *testing.T) {
	const body = `{"title":"t"}`
	unsent := strings.NewReader(body)
	request := must(http.NewRequestWithContext(t.Context(), http.MethodPost, serve(t).url+"/notes", io.NopCloser(unsent)))
	request.ContentLength = int64(len(body))
	request.Header = http.Header{"Content-Type": {"application/json"}, "Expect": {"100-continue"}}
	transport := &http.Transport{ExpectContinueTimeout: time.Minute}
	response, err := transport.RoundTrip(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	expect(t, response.StatusCode, http.StatusForbidden)
	expect(t, unsent.Len(), len(body))
}
