package store_test

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"sync"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/examples/catalog-service/dbtest"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/internal/testenv"
	"github.com/cratewire/cratewire/store/internal/testapi"
)

// replica serves the generated routes with keys, and POST /run.
type replica struct {
	fixture
	url string
	log *testenv.Log
}

// ticketProcedures has the procedures that the tests of keys call.
type ticketProcedures struct {
	testapi.Procedures
	take func(context.Context) (int64, error)
}

func (p ticketProcedures) TakeOneOfThreeTickets(ctx context.Context) (int64, error) {
	return p.take(ctx)
}

// serve starts a replica. Its POST /run and its procedure takeOneOfThreeTickets both call run.
func (f fixture) serve(run func(context.Context) (int64, error), options ...framework.Option) replica {
	log := new(testenv.Log)
	e := echo.New()
	api := framework.New(e, append(options,
		framework.WithIdempotency(f.db.Idempotency()),
		framework.WithLogger(slog.New(slog.NewTextHandler(log, nil))),
		framework.WithAuthenticator(func(context.Context, *http.Request) (testapi.Person, bool, error) {
			return testapi.Person{ID: 7}, true, nil
		}))...)
	testapi.Register(api, f.Service(ticketProcedures{take: run}))
	framework.Handle(api, "POST /run", func(ctx context.Context, _ struct{}) (int64, error) { return run(ctx) })
	server := httptest.NewServer(e)
	f.Cleanup(server.Close)
	return replica{f, server.URL, log}
}

// another opens the database again, as a second process would.
func (f fixture) another() fixture { return open(f.T, f.location) }

// answer is a response as text: "201 {…}", after "replay " if it is one.
type answer struct {
	text   string
	header http.Header
}

func (r replica) call(line, key, body string, header ...string) answer {
	method, path, _ := strings.Cut(line, " ")
	request := must(http.NewRequestWithContext(r.Context(), method, r.url+path, strings.NewReader(body)))
	request.Header = http.Header{"Accept": {"application/json"}, "Content-Type": {"application/json"}, "Idempotency-Key": {key}}
	for i := 0; i < len(header); i += 2 {
		request.Header.Set(header[i], header[i+1])
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return answer{text: err.Error()}
	}
	defer response.Body.Close()
	text := fmt.Sprintf("%d %s", response.StatusCode, must(io.ReadAll(response.Body)))
	if response.Header.Get("Idempotency-Replayed") == "true" {
		text = "replay " + text
	}
	return answer{text, response.Header}
}

// expect checks the start of a request's answer.
func (r replica) expect(line, key, body, want string, header ...string) answer {
	r.Helper()
	got := r.call(line, key, body, header...)
	if !strings.HasPrefix(got.text, want) {
		r.Errorf("%s with the key %s: got %.300s, want %s\n%s", line, key, got.text, want, r.log)
	}
	return got
}

// Starts of answers.
const (
	keyInUse   = `409 {"code":"IDEMPOTENCY_KEY_IN_USE"`
	keyReused  = `422 {"code":"IDEMPOTENCY_KEY_REUSED"`
	answerLost = `409 {"code":"IDEMPOTENCY_ANSWER_LOST"`
)

// expectRows counts what is committed, past the store.
func (f fixture) expectRows(table string, want int) {
	f.Helper()
	if got := dbtest.Count(f.T, f.location, "SELECT count(*) FROM "+table); got != want {
		f.Errorf("%s has %d rows, want %d", table, got, want)
	}
}

func (f fixture) newTicket(ctx context.Context) (int64, error) {
	ticket, err := f.CreateTicket(ctx, testapi.CreateTicketInput{})
	return ticket.ID, err
}

// age moves the rows of one of the keys' tables into the past.
func (f fixture) age(table string, seconds int) {
	dbtest.Exec(f.T, f.location, "UPDATE cratewire_idempotency_"+table+" SET expires_at = expires_at - "+strconv.Itoa(seconds))
}

// gate stops the first handler that reaches it until it is opened.
type gate struct {
	reached, opened chan struct{}
	isUsed          sync.Mutex
	open            func()
}

func (f fixture) newGate() *gate {
	g := &gate{reached: make(chan struct{}), opened: make(chan struct{})}
	g.open = sync.OnceFunc(func() { close(g.opened) })
	context.AfterFunc(f.Context(), g.open)
	return g
}

func (g *gate) pass() {
	if g.isUsed.TryLock() {
		close(g.reached)
		<-g.opened
	}
}

// begin sends a request whose handler stops at g. The result opens g, and returns the answer.
func (r replica) begin(g *gate, line, key, body string) (finish func() string) {
	answered := make(chan answer, 1)
	go func() { answered <- r.call(line, key, body) }()
	select {
	case <-g.reached:
	case early := <-answered:
		r.Fatalf("%s ended with %s\n%s", line, early.text, r.log)
	}
	return func() string {
		g.open()
		return (<-answered).text
	}
}
