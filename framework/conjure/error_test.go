package conjure_test

import (
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/google/uuid"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/conjure"
	"github.com/cratewire/cratewire/framework/conjure/internal/testapi"
)

func TestDeclaredErrorIsTypedAtBothEnds(t *testing.T) {
	sent := &testapi.OutOfPaint{Color: testapi.ColorRed, Litres: new(0.5), Customer: "private"}
	handler := handlerOf(mirror{fmt.Errorf("mixing: %w", sent)})
	send(t, serve(t, handler), "POST /fail", "").expect(t, 409, `{"errorCode":"CONFLICT","errorName":"Paint:OutOfPaint","errorInstanceId":"`,
		`","parameters":{"color":"RED","litres":0.5,"customer":"private"}}`)

	for _, format := range []string{conjure.MediaTypeJSON, conjure.MediaTypeCBOR} {
		err := connect(t, handler, client.WithAccept(format)).Fail(t.Context())
		typed, isTyped := errors.AsType[*testapi.OutOfPaint](err)
		general, isGeneral := errors.AsType[*conjure.Error](err)
		if !isTyped || !isGeneral || general.InstanceID == uuid.Nil {
			t.Fatalf("as %s, got %v", format, err)
		}
		equal(t, "the typed error", marshal(t, typed), marshal(t, sent))
		equal(t, "the parameters", fmt.Sprint(general.Parameters), "map[color:RED customer:private litres:0.5]")
		equal(t, "the text", err.Error(), `POST /fail: CONFLICT Paint:OutOfPaint color="RED" litres=0.5 (`+general.InstanceID.String()+")")
	}
}

func TestErrorsTakeConjuresStatuses(t *testing.T) {
	remote := connect(t, handlerOf(mirror{&testapi.OutOfPaint{Color: testapi.ColorRed}})).Fail(t.Context())
	for _, c := range []struct {
		failure error
		status  int
		body    string
	}{
		{&conjure.Error{Code: conjure.CodePermissionDenied}, 403, `"PERMISSION_DENIED","errorName":"Default:PermissionDenied"`},
		{&conjure.Error{Code: conjure.CodeInvalidArgument}, 400, `"parameters":{}`},
		{&conjure.Error{Code: conjure.CodeNotFound, InstanceID: uuid.MustParse(someID)}, 404, someID},
		{&conjure.Error{Code: conjure.CodeRequestEntityTooLarge}, 413, "Default:RequestEntityTooLarge"},
		{&conjure.Error{Code: conjure.CodeFailedPrecondition}, 500, "FAILED_PRECONDITION"},
		{&conjure.Error{Code: conjure.CodeTimeout}, 500, "TIMEOUT"},
		{&conjure.Error{Code: conjure.CodeCustomClient, Name: "A:B", Parameters: map[string]any{"n": 1}}, 400, `"parameters":{"n":1}`},
		{&conjure.Error{Code: conjure.CodeCustomServer}, 500, "CUSTOM_SERVER"},
		{apierror.Invalid(apierror.Detail{Field: "x", Message: "is odd"}), 400, `{"field":"x","message":"field 'x' is odd"}`},
		{apierror.Unauthorized("who"), 403, "PERMISSION_DENIED"},
		{apierror.Conflict("taken"), 409, "Default:Conflict"},
		{apierror.PreconditionFailed("stale"), 500, "FAILED_PRECONDITION"},
		{apierror.New(http.StatusTooManyRequests, "later"), 429, "CUSTOM_CLIENT"},
		{apierror.Unavailable("later"), 503, "CUSTOM_SERVER"},
		{fs.ErrNotExist, 404, "Files:Missing"},
		{errors.New("private"), 500, `{"message":"internal error"}`},
		{apierror.Internal(&testapi.OutOfPaint{Color: testapi.ColorRed}), 500, "Default:Internal"},
		{&testapi.OutOfPaint{Color: "not an enum"}, 500, "Default:Internal"},
		{(*testapi.OutOfPaint)(nil), 500, "Default:Internal"},
		{(*conjure.Error)(nil), 500, "Default:Internal"},
		{remote, 500, "Default:Internal"},
	} {
		handler := handlerOf(mirror{c.failure}, framework.WithErrorMapper(func(err error) error {
			if errors.Is(err, fs.ErrNotExist) {
				return &conjure.Error{Code: conjure.CodeNotFound, Name: "Files:Missing"}
			}
			return nil
		}))
		send(t, serve(t, handler), "POST /fail", "").expect(t, c.status, c.body)
	}
}

func TestLogHasTheInstanceID(t *testing.T) {
	for cause, failure := range map[string]error{
		"disk full":        errors.New("disk full"),
		"Paint:OutOfPaint": &testapi.OutOfPaint{Color: testapi.ColorRed, Customer: "private"},
	} {
		var log strings.Builder
		server := httptest.NewServer(handlerOf(mirror{failure}, framework.WithLogger(slog.New(slog.NewTextHandler(&log, nil)))))
		kinds, err := testapi.NewKindsClient(server.URL)
		must(t, err)
		reported, _ := errors.AsType[*conjure.Error](kinds.Fail(t.Context()))
		server.Close()
		if !strings.Contains(log.String(), reported.InstanceID.String()+": "+cause) || strings.Contains(log.String(), "private") {
			t.Errorf("%v was logged as %s", reported, log.String())
		}
	}
}

func TestClientReadsOtherServersErrors(t *testing.T) {
	for body, want := range map[string]string{
		`{"errorCode":"UNAUTHORIZED","errorName":"Conjure:MissingCredential"}`:                                  "UNAUTHORIZED Conjure:MissingCredential",
		`{"errorCode":"CONFLICT","errorName":"Paint:OutOfPaint","errorInstanceId":"","parameters":{"color":1}}`: "CONFLICT Paint:OutOfPaint",
		`{"errorCode":"NOT_FOUND","errorName":"Default:NotFound","parameters":{"message":"no"},"extra":1}`:      "NOT_FOUND Default:NotFound: no",
	} {
		err := connect(t, canned(400, "application/json", body)).Fail(t.Context())
		_, isGeneral := errors.AsType[*conjure.Error](err)
		_, isTyped := errors.AsType[*testapi.OutOfPaint](err)
		if !isGeneral || isTyped || err.Error() != "POST /fail: "+want {
			t.Errorf("%s gives %v", body, err)
		}
	}
	err := connect(t, canned(502, "application/json", `{"error":"no upstream"}`)).Fail(t.Context())
	if foreign, ok := errors.AsType[*client.ResponseError](err); !ok || foreign.Status != 502 {
		t.Errorf("a proxy's answer gives %v", err)
	}
}
