package testapi_test

import (
	"context"
	"crypto"
	"crypto/ed25519"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/shopspring/decimal"

	"github.com/cratewire/cratewire/envelope/cose"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/gen/internal/cstackgo/testapi"
	"github.com/cratewire/cratewire/internal/servertest"
)

// fake answers with fixed rows or with what it was given, and notes its calls.
type fake struct {
	mu    sync.Mutex
	calls []string
}

func (f *fake) note(method string, args ...any) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.calls = append(f.calls, strings.TrimSpace(fmt.Sprintln(append([]any{method}, args...)...)))
}

// taken returns the calls since it was last asked.
func (f *fake) taken() string {
	f.mu.Lock()
	defer f.mu.Unlock()
	calls := strings.Join(f.calls, "; ")
	f.calls = nil
	return calls
}

var storedNote = testapi.Note{ID: 1, Title: "one", Stage: testapi.StageDraft, Secret: "hunter2", Version: 3, CreatedAt: time.Unix(0, 0)}

func (f *fake) ListNotes(_ context.Context, query testapi.NoteQuery) ([]testapi.Note, int64, error) {
	f.note("ListNotes", query.Filters, query.Sort, query.Limit(), query.Offset())
	return []testapi.Note{storedNote}, 5, nil
}

func (f *fake) GetNote(_ context.Context, id int64) (testapi.Note, error) {
	f.note("GetNote", id)
	if id != storedNote.ID {
		return testapi.Note{}, fmt.Errorf("reading note %d: %w", id, cstack.ErrNotFound)
	}
	return storedNote, nil
}

func (f *fake) CreateNote(_ context.Context, in testapi.CreateNoteModelInput) (testapi.Note, error) {
	f.note("CreateNote", in.Tags != nil)
	return testapi.Note{ID: 2, Title: in.Title, Tags: in.Tags, Stage: testapi.StageDraft, OwnerID: in.OwnerID, TenantID: in.TenantID}, nil
}

func (f *fake) UpdateNote(ctx context.Context, id int64, ifMatch cstack.Precondition, in testapi.UpdateNoteInput) (testapi.Note, error) {
	note, err := f.DeleteNote(ctx, id, ifMatch)
	note.Version++
	note.Extra = in
	return note, err
}

func (f *fake) DeleteNote(ctx context.Context, id int64, ifMatch cstack.Precondition) (testapi.Note, error) {
	note, err := f.GetNote(ctx, id)
	if err != nil {
		return note, err
	}
	return note, ifMatch.Check(note.Version)
}

func (f *fake) ListComments(_ context.Context, caller *testapi.Caller, _ testapi.CommentQuery) (iter.Seq2[testapi.Comment, error], error) {
	f.note("ListComments", caller.ID)
	return items(testapi.Comment{AuthorID: caller.ID}, testapi.Comment{AuthorID: caller.ID}), nil
}

func (f *fake) GetComment(_ context.Context, caller *testapi.Caller, id uuid.UUID) (testapi.Comment, error) {
	f.note("GetComment", caller != nil)
	return testapi.Comment{ID: id}, nil
}

func (f *fake) CreateComment(_ context.Context, in testapi.CreateCommentInput) (testapi.Comment, error) {
	f.note("CreateComment", in.Role)
	return testapi.Comment{ID: in.ID}, nil
}

var labels = []testapi.Label{{Name: "a", Color: "red"}, {Name: "b", Color: "blue"}}

func (*fake) ListLabels(context.Context, testapi.LabelQuery) ([]testapi.Label, error) {
	return labels, nil
}

func (*fake) GetLabel(_ context.Context, id string) (testapi.Label, error) {
	return testapi.Label{Name: id}, nil
}

func (*fake) CreateLabel(_ context.Context, in testapi.CreateLabelInput) (testapi.Label, error) {
	return testapi.Label(in), nil
}

func (f *fake) UpdateLabel(ctx context.Context, id string, _ testapi.UpdateLabelInput) (testapi.Label, error) {
	return f.GetLabel(ctx, id)
}

func (*fake) DeleteLabel(context.Context, string) (testapi.Label, error) {
	return testapi.Label{}, errors.New("the disk is full")
}

func (*fake) GetPrice(_ context.Context, id decimal.Decimal) (testapi.Price, error) {
	return testapi.Price{Amount: id}, nil
}

func (*fake) CreatePrice(_ context.Context, in testapi.CreatePriceInput) (testapi.Price, error) {
	return testapi.Price(in), nil
}

func (*fake) Echo(_ context.Context, value testapi.Everything) (testapi.Everything, error) {
	return value, nil
}

func (f *fake) Check(context.Context, testapi.Checked, *string) (testapi.Nothing, error) {
	f.note("Check")
	return testapi.Nothing{}, nil
}

func (f *fake) Names(_ context.Context, value testapi.Client, _ *testapi.Service, options, in int64, _ *time.Time, _ *string, _ *int64) (testapi.Client, error) {
	f.note("Names", options, in)
	return value, nil
}

func (*fake) CreateNoteProcedure(_ context.Context, input *testapi.CreateNoteInput) (bool, error) {
	return input != nil, nil
}

func (f *fake) Find(ctx context.Context, query testapi.NoteQuery, page *cstack.PageInput) (cstack.Page[testapi.Note], error) {
	if page != nil && page.Limit != nil {
		query = query.WithLimit(*page.Limit)
	}
	rows, total, err := f.ListNotes(ctx, query)
	return query.Page(rows, total), err
}

func (*fake) Price(context.Context) (decimal.Decimal, error) { return decimal.NewFromString("12.50") }

func (*fake) MaybeID(_ context.Context, id *uuid.UUID) (*uuid.UUID, error) { return id, nil }

func (*fake) Blobs(_ context.Context, blobs []cstack.Bytes) ([]cstack.Bytes, error) {
	return blobs, nil
}

func (*fake) Labels(_ context.Context, count int64) ([]testapi.Label, error) {
	return labels[:count], nil
}

func (*fake) Times(_ context.Context, times iter.Seq2[time.Time, error]) (iter.Seq2[time.Time, error], error) {
	return times, nil
}

func (*fake) Count(_ context.Context, checked iter.Seq2[testapi.Checked, error]) (int64, error) {
	all, err := collect(checked)
	return int64(len(all)), err
}

func (f *fake) Transfer(_ context.Context, _, _ int64, stage testapi.Stage) (testapi.Stage, error) {
	f.note("Transfer")
	return stage, nil
}

func (*fake) Forget(context.Context) (testapi.Nothing, error) { return testapi.Nothing{}, nil }

func (f *fake) Inspect(_ context.Context, caller *testapi.Caller, _ int64) (string, error) {
	f.note("Inspect", caller.ID)
	return "", nil
}

func (*fake) Sealed(context.Context) (string, error) { return "sealed", nil }

func items[T any](values ...T) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		for _, value := range values {
			if !yield(value, nil) {
				return
			}
		}
	}
}

func collect[T any](items iter.Seq2[T, error]) (all []T, _ error) {
	for item, err := range items {
		if err != nil {
			return all, err
		}
		all = append(all, item)
	}
	return all, nil
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Callers, as the header that authenticate reads.
const (
	anonymous = ""
	member    = `{"id":7}`
	editor    = `{"id":8,"role":"editor"}`
	owner     = `{"id":9,"role":"editor","tenant":{"id":"acme"}}`
	admin     = `{"id":10,"role":"admin"}`
	banned    = `{"id":11,"role":"editor","tenant":{"id":"acme"},"banned":true}`
)

func authenticate(_ context.Context, r *http.Request) (caller testapi.Caller, ok bool, err error) {
	if r.Header.Get("Caller") == anonymous {
		return caller, false, nil
	}
	err = json.Unmarshal([]byte(r.Header.Get("Caller")), &caller)
	return caller, true, err
}

func as(caller string) client.Option { return client.WithHeader("Caller", caller) }

var (
	signingKey = ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))
	trusted    = []crypto.PublicKey{signingKey.Public()}
)

func newAPI(e *servertest.Echo) *framework.API {
	return e.NewAPI(
		framework.WithAuthenticator(authenticate),
		framework.WithEnvelope(must(cose.NewServer("test", signingKey, trusted))),
		framework.WithLogger(slog.New(slog.DiscardHandler)))
}

func (f *fake) service() testapi.APIService {
	return testapi.APIService{Notes: f, Comments: f, Labels: f, Prices: f, Procedures: f}
}

// harness is the generated server on loopback, under /api, and its client.
type harness struct {
	*testapi.APIClient
	t     *testing.T
	url   string
	store *fake
	api   *framework.API
}

func serve(t *testing.T, options ...framework.Option) harness {
	e := servertest.NewEcho()
	h := harness{t: t, store: &fake{}, api: newAPI(e)}
	testapi.Register(h.api.Group("/api"), h.store.service(), options...)
	server := httptest.NewServer(e)
	t.Cleanup(server.Close)
	h.url = server.URL + "/api"
	h.APIClient = must(testapi.NewAPIClient(h.url))
	return h
}

// send makes a JSON request such as `PATCH /notes/1 {"title":"x"}`, with headers
// as names and values, and returns "status body" and the response's header.
func (h harness) send(caller, request string, headers ...string) (string, http.Header) {
	parts := append(strings.SplitN(request, " ", 3), "")
	r := must(http.NewRequestWithContext(h.t.Context(), parts[0], h.url+parts[1], strings.NewReader(parts[2])))
	r.Header = http.Header{"Caller": {caller}, "Accept": {"application/json"}, "Content-Type": {"application/json"}}
	for i := 0; i < len(headers); i += 2 {
		r.Header.Set(headers[i], headers[i+1])
	}
	response, err := http.DefaultClient.Do(r)
	if err != nil {
		h.t.Fatal(err)
	}
	defer response.Body.Close()
	return fmt.Sprintf("%d %s", response.StatusCode, must(io.ReadAll(response.Body))), response.Header
}

// exchange is a request, what its answer has in it, and the calls that it makes.
type exchange struct{ caller, request, want, calls string }

func (h harness) expect(exchanges []exchange, headers ...string) {
	h.t.Helper()
	for _, e := range exchanges {
		got, _ := h.send(e.caller, e.request, headers...)
		status, text, _ := strings.Cut(e.want, " ")
		if calls := h.store.taken(); !strings.HasPrefix(got, status) || !strings.Contains(got, text) || calls != e.calls {
			h.t.Errorf("%s as %s\n got %s with calls %q\nwant %s with calls %q", e.request, e.caller, got, calls, e.want, e.calls)
		}
	}
}

func statusOf(err error) int {
	if apiErr, ok := errors.AsType[*apierror.Error](err); ok {
		return apiErr.Status
	}
	return 0
}
