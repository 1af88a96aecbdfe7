package testapi_test

import (
	"context"
	"log/slog"
	"net/http"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/framework/cstack/glue"
	"github.com/cratewire/cratewire/gen/internal/cstackgo/testapi"
	"github.com/cratewire/cratewire/internal/testenv"
)

func TestIfNoneMatchOnAWrite(t *testing.T) {
	h := serve(t)
	for header, want := range map[string]string{
		`*`:          "412 If-None-Match is *",
		`"3"`:        "412 If-None-Match has the row's version, 3",
		`W/"3"`:      "412 If-None-Match has",
		`"1", W/"3"`: "412 If-None-Match has",
		`"3-gzip"`:   "412 If-None-Match has",
		`3`:          "412 If-None-Match has",
		`"2"`:        "200",
		`"03"`:       "200",
		`"2,3,4"`:    "200",
		`"*"`:        "200",
		``:           "200",
	} {
		for _, ifMatch := range []string{`*`, `"3"`} {
			h.expect([]exchange{
				{owner, `PATCH /notes/1 {"title":"t"}`, want, "GetNote 1"},
				{owner, "DELETE /notes/1", want, "GetNote 1"},
				{owner, "DELETE /notes/2", "404", "GetNote 2"},
				{member, "DELETE /notes/1", "403", ""},
			}, "If-Match", ifMatch, "If-None-Match", header)
		}
	}
	// If-Match comes first.
	h.expect([]exchange{{owner, "DELETE /notes/1", "412 version mismatch", "GetNote 1"}}, "If-Match", `"2"`, "If-None-Match", "*")

	_, err := h.DeleteNote(t.Context(), 1, cstack.AnyVersion(), as(owner), client.WithHeader("If-None-Match", `"3"`))
	expect(t, statusOf(err), http.StatusPreconditionFailed)
}

func TestIfNoneMatchWildcardNeedsNoVersion(t *testing.T) {
	serve(t).expect([]exchange{
		{anonymous, `PATCH /labels/a {"color":"x"}`, "412 If-None-Match is *", ""},
		{anonymous, "DELETE /labels/a", "412 If-None-Match is *", ""},
		{anonymous, `POST /labels {"name":"a","color":""}`, "201", ""},
		{anonymous, "POST /$procs/price", "200", ""},
	}, "If-None-Match", "*")
}

func TestAConditionThatIsNotCheckedIsLoggedOnce(t *testing.T) {
	const patchLabel = `PATCH /labels/a {"color":"x"}`
	for _, test := range []struct {
		request, header, value string
		warnings               int
	}{
		{patchLabel, "If-Match", `"1"`, 1},
		{patchLabel, "If-None-Match", `"1"`, 1},
		{"POST /$procs/price", "If-Match", `"1"`, 1},
		{"POST /$procs/price", "If-None-Match", "*", 1},
		{patchLabel, "If-Match", "*", 0},
		{`POST /labels {"name":"a","color":""}`, "If-None-Match", "*", 0},
		{"DELETE /notes/1", "If-Match", `"3"`, 0},
	} {
		log := &testenv.Log{}
		h := serve(t, framework.WithLogger(slog.New(slog.NewTextHandler(log, nil))))
		h.send(owner, test.request, test.header, test.value)
		got, _ := h.send(owner, test.request, test.header, test.value)
		if !strings.HasPrefix(got, "20") || strings.Count(log.String(), "header="+test.header) != test.warnings {
			t.Errorf("%+v: got %s, and the log has %q", test, got, log)
		}
	}
}

// Code of version 1 has no field for If-None-Match.
func TestIfNoneMatchInOlderGeneratedCode(t *testing.T) {
	type request struct {
		ID      int64               `path:"id"`
		IfMatch cstack.Precondition `header:"If-Match"`
	}
	log := &testenv.Log{}
	h := serve(t)
	framework.Handle(h.api, "DELETE /api/old/{id}", func(ctx context.Context, in request) (testapi.Note, error) {
		return h.store.DeleteNote(ctx, in.ID, in.IfMatch)
	}, glue.Declared(glue.Route("Note", http.MethodDelete, "/old/{id}")), framework.WithLogger(slog.New(slog.NewTextHandler(log, nil))))

	h.expect([]exchange{{owner, "DELETE /old/1", "412 If-None-Match is *", ""}}, "If-Match", "*", "If-None-Match", "*")
	h.expect([]exchange{{owner, "DELETE /old/1", "200", "GetNote 1"}}, "If-Match", "*", "If-None-Match", `"2"`)
	expect(t, strings.Contains(log.String(), "generate again"), true)
}
