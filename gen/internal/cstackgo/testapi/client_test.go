package testapi_test

import (
	"fmt"
	"net/http"
	"reflect"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/shopspring/decimal"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/gen/internal/cstackgo/testapi"
)

// inEveryFormat runs a test with a client that speaks each media type.
func inEveryFormat(t *testing.T, test func(*testing.T, harness)) {
	for mediaType, single := range map[string]string{
		"application/cbor": "application/cbor", "application/cbor-seq": "application/cbor",
		"application/json": "application/json", "application/x-ndjson": "application/json",
	} {
		t.Run(mediaType, func(t *testing.T) {
			h := serve(t)
			h.APIClient = must(testapi.NewAPIClient(h.url, as(owner), client.WithRequestType(mediaType), client.WithAccept(mediaType, single)))
			test(t, h)
		})
	}
}

func expect[T any](t *testing.T, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func errorOf[T any](_ T, err error) error { return err }

func TestClientModelMethods(t *testing.T) {
	inEveryFormat(t, func(t *testing.T, h harness) {
		ctx := t.Context()
		query := testapi.NoteQuery{}.
			Where(testapi.NoteFieldStage.In(testapi.StageDraft, testapi.StageDone), testapi.NoteFieldLimit.Eq(4), testapi.NoteFieldExtra.IsNull(false)).
			OrderBy(testapi.NoteFieldRating.Desc())
		page := must(h.ListNotes(ctx, query.WithLimit(2).WithOffset(3)))
		expect(t, h.store.taken(), "ListNotes [{extra isNull [false]} {limit eq [4]} {stage in [draft done]}] [{rating true}] 2 3")
		expect(t, page.PageInfo, cstack.PageInfo{Limit: new(int64(2)), Offset: new(int64(3)), HasPreviousPage: true})
		expect(t, page.Items[0].Title+page.Items[0].Secret, "one")

		var header http.Header
		created := must(h.CreateNote(ctx, testapi.CreateNoteModelInput{Title: "t", Tags: []string{"x"}}, client.WithHeaderCapture(&header)))
		expect(t, fmt.Sprint(created.Tags, created.OwnerID, header["Location"]), "[x] 9 [/api/notes/2]")

		change := testapi.UpdateNoteInput{Body: codecs.Null[string](), Tags: codecs.Some([]string{"y"})}
		expect(t, fmt.Sprint(must(h.UpdateNote(ctx, 1, cstack.IfVersion(3), change)).Extra), "map[body:<nil> tags:[y]]")
		expect(t, statusOf(errorOf(h.UpdateNote(ctx, 1, cstack.IfVersion(2), change))), 412)
		expect(t, statusOf(errorOf(h.DeleteNote(ctx, 1, cstack.Precondition{}))), 412)
		expect(t, must(h.DeleteNote(ctx, 1, cstack.AnyVersion())).Version, 3)
		expect(t, statusOf(errorOf(h.GetNote(ctx, 2))), 404)

		id := uuid.UUID{1, 2, 3}
		expect(t, len(must(collect(h.ListComments(ctx, testapi.CommentQuery{})))), 2)
		expect(t, must(h.GetComment(ctx, id)).ID, id)
		expect(t, must(h.GetComment(ctx, uuid.Nil)).ID, uuid.Nil)
		expect(t, must(h.ListLabels(ctx, testapi.LabelQuery{})), labels)
		expect(t, must(h.GetLabel(ctx, "a/b %41?")).Name, "a/b %41?")
		expect(t, must(h.GetPrice(ctx, decimal.New(150, -2))).Amount, decimal.New(150, -2))
	})
}

func TestClientProcedureMethods(t *testing.T) {
	inEveryFormat(t, func(t *testing.T, h harness) {
		ctx := t.Context()
		names := testapi.Client{Type: "t", Func: 1, ValidateField: true, UserID: 2, UserIDField: 3, Größe: 4, X名前: "n", X: 5}
		expect(t, must(h.Names(ctx, names, nil, 6, 7, nil, nil, nil)), names)
		expect(t, h.store.taken(), "Names 6 7")

		since := testapi.NoteFieldCreatedAt.Gt(time.Unix(60, 0))
		query := testapi.NoteQuery{}.Where(since, testapi.NoteFieldStage.In("done")).OrderBy(testapi.NoteFieldID.Desc())
		expect(t, *must(h.Find(ctx, query, &cstack.PageInput{Limit: new(int64(4))})).TotalCount, 5)
		expect(t, h.store.taken(), "ListNotes [{createdAt gt [1970-01-01 00:01:00 +0000 UTC]} {stage in [done]}] [{id true}] 4 0")
		for _, unsayable := range []testapi.NoteQuery{query.WithLimit(1), query.Where(since)} {
			if _, err := h.Find(ctx, unsayable, nil); err == nil || h.store.taken() != "" {
				t.Errorf("%v was sent as something else", unsayable)
			}
		}

		id := uuid.UUID{9}
		times := []time.Time{time.Unix(1, 0).UTC(), time.Unix(2, 5).UTC()}
		expect(t, must(h.Price(ctx)), decimal.New(1250, -2))
		expect(t, must(h.MaybeID(ctx, &id)), &id)
		expect(t, must(h.MaybeID(ctx, nil)), nil)
		expect(t, must(h.Blobs(ctx, []cstack.Bytes{{1}, {2, 3}})), []cstack.Bytes{{1}, {2, 3}})
		expect(t, must(h.Labels(ctx, 2)), labels)
		expect(t, must(h.Labels(ctx, 0)), []testapi.Label{})
		expect(t, must(collect(h.Times(ctx, items(times...)))), times)
		expect(t, must(h.Count(ctx, items(testapi.Checked{}, testapi.Checked{}))), 2)
		expect(t, must(h.Count(ctx, items[testapi.Checked]())), 0)
		expect(t, statusOf(errorOf(h.Count(ctx, items(testapi.Checked{Count: new(int64(10))})))), 422)
		expect(t, must(h.Transfer(ctx, 9, 1, testapi.StageInReview)), "IN_REVIEW")
		expect(t, must(h.CreateNoteProcedure(ctx, &testapi.CreateNoteInput{})), true)
		expect(t, errorOf(h.Forget(ctx)), nil)
		expect(t, statusOf(errorOf(h.Closed(ctx))), 403)
		expect(t, statusOf(errorOf(h.Größe(ctx))), 403)
	})
}
