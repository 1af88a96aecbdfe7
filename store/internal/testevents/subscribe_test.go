package testevents

import (
	"context"
	"fmt"
	"net/http"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/shopspring/decimal"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/examples/catalog-service/dbtest"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/framework/jwtauth"
)

func TestFramesAreCrateStacksWithAnID(t *testing.T) {
	onBoth(t, func(r replica) {
		r.note(1, "ann")
		s := r.open("Note")
		r.equal([]string{s.Header.Get("Content-Type"), s.Header.Get("Cache-Control")}, []string{"text/event-stream", "no-cache"})
		r.equal(s.frame(), "id: 1\n")

		r.note(2, "bob")
		must(r.CreateNote(r.unchecked, CreateNoteInput{ID: 3, Owner: "bob", Body: "a\n\nb", Email: new("e"), Secret: codecs.Some("ann")}))
		varying := regexp.MustCompile(`[0-9a-f-]{36}|\d{4}-\d\d-\d\dT[\d:.]+Z`)
		r.equal(varying.ReplaceAllString(s.frame(), "_"), "id: 3\nevent: message\n"+
			`data: {"id":1,"next":{"event_id":"_","model":"Note","operation":"Created","occurred_at":"_",`+
			`"data":{"id":3,"owner":"bob","body":"a\n\nb","email":"e","card":null,"version":0}}}`+"\n")

		r.api.EndStreams()
		r.equal(s.rest(), "event: error\n"+`data: {"id":2,"err":{"code":"unavailable","message":"the service is shutting down"}}`+"\n\n")
	})
}

func TestABadSubscriptionIsRefusedInJSON(t *testing.T) {
	t.Parallel()
	r := start(t, dbtest.SQLite(t))
	for want, s := range map[string]stream{
		`404 {"code":"not_found"`:           r.open("Member"),
		`406 {"code":"invalid_argument"`:    r.open("Note", "Accept", "application/json"),
		`401 {"code":"unauthenticated"`:     r.open("Note", "Person", "?"),
		`400 {"code":"invalid_argument"`:    r.open("Note", "Last-Event-ID", "-1"),
		`412 {"code":"failed_precondition"`: r.open("Note", "Last-Event-ID", "9223372036854775807"),
	} {
		if got := fmt.Sprint(s.StatusCode, " ", s.rest()); !strings.HasPrefix(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	r.equal(r.open("Note", "Accept", "*/*").frame(), "id: 0\n")
}

func TestAHandWrittenStoreHasNoSubscription(t *testing.T) {
	t.Parallel()
	r := start(t, dbtest.SQLite(t))
	service := r.Service(procedures{})
	service.Notes = struct{ NoteStore }{r.Store}
	Register(r.api.Group("/own"), service)
	r.equal(statusOf(errorOf(clientOf(r.server.URL+"/own", "ann").SubscribeNotes(t.Context(), ""))), http.StatusNotImplemented)
}

func TestAnEventHasTheRowThatAGetHas(t *testing.T) {
	onBoth(t, func(r replica) {
		c := r.client("ann")
		next := follow(r, c.SubscribeSamples, "")
		for _, ratio := range []float64{0.1, 1e300, 5e-324, 2} {
			created := must(c.CreateSample(r.Context(), CreateSampleInput{
				Text: new("Große <📦> \"\\"), Count: new(int64(-1 << 63)), Ratio: &ratio, Flag: new(true),
				At: new(time.Date(2026, 1, 2, 3, 4, 5, 678901000, time.UTC)), Price: new(decimal.RequireFromString("-1.500")),
				Blob: new(cstack.Bytes{0, 255}), Doc: map[string]any{"b": []any{nil, 1.5, "x"}, "a": 1e30}, Color: new(ColorGreen), Texts: []string{""},
			}))
			r.equal(next().Data, created)
		}
	})
}

func TestARowGoesToWhoeverCouldGetItThen(t *testing.T) {
	onBoth(t, func(r replica) {
		ann := follow(r, r.client("ann").SubscribeNotes, "")
		r.note(1, "ann")
		must(r.UpdateNote(r.unchecked, 1, cstack.AnyVersion(), UpdateNoteInput{Owner: codecs.Some("bob")}))
		must(r.DeleteNote(r.unchecked, 1, cstack.AnyVersion()))
		r.note(2, "ann")
		bob := follow(r, r.client("bob").SubscribeNotes, "0")
		r.equal([]string{describe(ann()), describe(ann())}, []string{"Created 1 v0", "Created 2 v0"})
		r.equal([]string{describe(bob()), describe(bob())}, []string{"Updated 1 v1", "Deleted 1 v1"})
	})
}

func TestACursorLastsADay(t *testing.T) {
	onBoth(t, func(r replica) {
		for id := range int64(3) {
			r.note(id+1, "ann")
		}
		statusAfter := func(cursor string) int { return r.open("Note", "Last-Event-ID", cursor).StatusCode }
		r.sweep()
		r.age(23 * time.Hour)
		r.sweep()
		r.equal(follow(r, r.client("ann").SubscribeNotes, "1")().Data.ID, int64(2))

		r.age(25 * time.Hour)
		r.equal(statusAfter("1"), 412)
		r.note(4, "ann")
		r.sweep()
		r.equal(r.count("cratestack_event_outbox"), 1)
		r.equal(statusAfter("2"), 412)
		r.equal(follow(r, r.client("ann").SubscribeNotes, "3")().Data.ID, int64(4))

		must(r.db.Exec(r.Context(), "DELETE FROM cratestack_event_outbox"))
		r.equal([]int{statusAfter("3"), statusAfter("4")}, []int{412, 200})
		r.equal(r.count("cratestack_audit"), 4)
	})
}

func TestALongTransactionHoldsUpNoEventAndLosesNone(t *testing.T) {
	t.Parallel()
	location := databases.Postgres(t)
	r := start(t, location)
	r.note(1, "bob")
	other := start(t, dbtest.Bouncer(t, location))
	next := follow(t, other.client("ann").SubscribeNotes, "")
	var early cstack.Event[Note]
	r.succeed(r.db.InTx(r.unchecked, func(ctx context.Context) error {
		must(r.CreateNote(ctx, CreateNoteInput{ID: 2, Owner: "ann"}))
		r.note(3, "ann")
		early = next()
		return nil
	}))
	r.equal([]int64{early.Data.ID, next().Data.ID}, []int64{3, 2})
	r.equal(follow(t, r.client("ann").SubscribeNotes, early.Cursor)().Data.ID, int64(2))
}

func TestABurstReachesASubscriberWhole(t *testing.T) {
	onBoth(t, func(r replica) {
		const count = 2500
		next := follow(r, start(r, r.location).client("ann").SubscribeNotes, "")
		must(r.CreateNotes(r.unchecked, notes(0, count, "")))
		for id := range int64(count) {
			if event := next(); event.Data.ID != id {
				r.Fatalf("got note %d, want %d", event.Data.ID, id)
			}
		}
	})
}

func TestASubscriberWhoStopsReadingIsCutOffAndCanResume(t *testing.T) {
	t.Parallel()
	const count = 60
	// However long the writes take, the stall limit must not cut the connection first.
	r := start(t, dbtest.SQLite(t), framework.WithLimits(framework.Limits{Stall: patience}))
	stalled := r.open("Note")
	reading := follow(t, r.client("ann").SubscribeNotes, "")
	for id := range int64(count) {
		must(r.CreateNotes(r.unchecked, notes(id, 1, strings.Repeat("x", 300<<10))))
		r.equal(reading().Data.ID, id)
	}
	time.Sleep(300 * time.Millisecond)

	frames := strings.Split(strings.TrimSpace(stalled.rest()), "\n\n")
	received := len(frames) - 2
	r.equal(frames[received+1], fmt.Sprintf("event: error\n"+`data: {"id":%d,"err":{"code":"unavailable","message":"subscription lagged"}}`, received+1))
	resumed := follow(t, r.client("ann").SubscribeNotes, fmt.Sprint(received))
	for id := received; id < count; id++ {
		r.equal(resumed().Data.ID, int64(id))
	}
}

func TestASubscriptionEndsWithItsToken(t *testing.T) {
	t.Parallel()
	const secret = "a secret that is long enough for HS256"
	r := start(t, dbtest.SQLite(t), framework.WithAuthenticator(jwtauth.HMAC[Person](secret)))
	expiry := time.Now().Add(3 * time.Second).Truncate(time.Second)
	token := must(jwt.NewWithClaims(jwt.SigningMethodHS256, jwt.MapClaims{"id": "ann", "exp": expiry.Unix()}).SignedString([]byte(secret)))
	s := r.open("Note", "Authorization", "Bearer "+token)
	r.equal(s.frame(), "id: 0\n")
	events := must(r.client("").SubscribeNotes(t.Context(), "", client.WithHeader("Authorization", "Bearer "+token)))
	time.Sleep(time.Until(expiry) + time.Second)
	r.note(1, "ann")
	r.equal(s.rest(), "event: error\n"+`data: {"id":1,"err":{"code":"unauthenticated","message":"the bearer token has expired"}}`+"\n\n")
	for event, err := range events {
		r.equal([]any{statusOf(err), event.Cursor}, []any{401, "0"})
	}
}

func TestASubscriptionFollowsWhatTheAuthenticatorSaysNow(t *testing.T) {
	t.Parallel()
	var session sync.Map
	session.Store("id", "ann")
	r := start(t, dbtest.SQLite(t), framework.WithAuthenticator(func(context.Context, *http.Request) (Person, bool, error) {
		id, _ := session.Load("id")
		return Person{ID: id.(string)}, true, nil
	}))
	next := follow(t, r.client("").SubscribeNotes, "")
	session.Store("id", "bob")
	time.Sleep(1100 * time.Millisecond)
	r.note(1, "ann")
	r.note(2, "bob")
	r.equal(next().Data.ID, int64(2))
}

func TestAClientThatIsCutOffBeforeItsFirstEventMissesNone(t *testing.T) {
	t.Parallel()
	r := start(t, dbtest.SQLite(t))
	next := follow(t, r.client("ann").SubscribeNotes, "")
	time.Sleep(200 * time.Millisecond) // The first id follows the headers.
	r.server.CloseClientConnections()
	r.note(1, "ann")
	r.equal(next().Data.ID, int64(1))
}

func TestASubscriberIsToldWhenTheDatabaseLosesEvents(t *testing.T) {
	t.Parallel()
	r := start(t, databases.Postgres(t))
	must(r.CreateNotes(r.unchecked, notes(1, 5, "")))
	s := r.open("Note")
	r.equal(s.frame(), "id: 5\n")
	dbtest.Exec(t, r.location, "DELETE FROM cratestack_event_outbox WHERE cratewire_position > 1; UPDATE cratewire_event_state SET head = 1")
	r.equal(strings.Contains(s.rest(), `"code":"failed_precondition"`), true)

	next := follow(t, r.client("ann").SubscribeNotes, "")
	r.note(6, "ann")
	r.equal(next().Data.ID, int64(6))
}

func TestEventsGoOnAfterPostgreSQLCrashes(t *testing.T) {
	t.Parallel()
	server := dbtest.NewPostgres(t)
	location := server.NewDatabase(t)
	r, other := start(t, location), start(t, location)
	var handled journal
	r.succeed(other.OnNoteEvent(t.Context(), "journal", handled.add))
	s := other.open("Note")
	s.frame()
	isListening := func() bool { return r.count("pg_stat_activity WHERE query LIKE 'LISTEN%'") == 1 }
	r.eventually("the other replica listens", isListening)

	server.Stop(t, "immediate")
	r.equal(other.open("Note").StatusCode, http.StatusServiceUnavailable)
	server.Start(t)
	r.note(1, "ann")
	r.equal(strings.HasPrefix(s.frame(), "id: 1\nevent: message\n"), true)
	r.equal(handled.await(r, 1), []string{"Created 1 v0"})
	r.eventually("the other replica listens again", isListening)
}
