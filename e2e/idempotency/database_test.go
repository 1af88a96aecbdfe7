package idempotency_test

import (
	"context"
	"io"
	"net"
	"net/url"
	"sync/atomic"
	"testing"

	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/examples/catalog-service/dbtest"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/store"
	"github.com/cratewire/cratewire/store/postgres"
	"github.com/cratewire/cratewire/store/sqlite"
)

const createPayments = "CREATE TABLE payments (invoice INTEGER UNIQUE)"

// servePayments starts a replica whose POST /pay runs around a function that adds a payment.
func servePayments(t *testing.T, database string, around func(pay func() error) error) *harness.Server {
	t.Helper()
	var db *store.DB
	var err error
	if dbtest.IsPostgres(database) {
		db, err = postgres.Open(t.Context(), database)
	} else {
		db, err = sqlite.Open(t.Context(), database)
	}
	harness.NoError(t, err)
	t.Cleanup(func() { _ = db.Close() })
	s := harness.Serve(t, framework.WithIdempotency(db.Idempotency()))
	framework.Handle(s.API, "POST /pay", func(ctx context.Context, _ struct{}) (string, error) {
		return "paid", around(func() error {
			_, err := db.Exec(ctx, "INSERT INTO payments VALUES (1)")
			return err
		})
	})
	return s
}

func atOnce(pay func() error) error { return pay() }

func pay(t *testing.T, s *harness.Server) harness.Reply {
	t.Helper()
	return s.Send(t, "POST /pay", "", "Idempotency-Key: k", "Accept: application/json")
}

func expectOnePayment(t *testing.T, database string) {
	t.Helper()
	if got := dbtest.Count(t, database, "SELECT count(*) FROM payments"); got != 1 {
		t.Errorf("there are %d payments", got)
	}
}

// link is the network between a replica and PostgreSQL.
type link struct {
	// dropsReplies closes a connection in place of the server's next reply on it.
	dropsReplies atomic.Bool
	// isDead lets nothing reach the server, not even the end of a connection.
	isDead atomic.Bool
}

// to returns the URL of a database by way of the link.
func (l *link) to(t *testing.T, database string) string {
	location, err := url.Parse(database)
	harness.NoError(t, err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	harness.NoError(t, err)
	t.Cleanup(func() { listener.Close() })
	target := location.Host
	go func() {
		for {
			replica, err := listener.Accept()
			if err != nil {
				return
			}
			go l.carry(t.Context(), replica, target)
		}
	}()
	location.Host = listener.Addr().String()
	return location.String()
}

func (l *link) carry(ctx context.Context, replica net.Conn, target string) {
	defer replica.Close()
	server, err := net.Dial("tcp", target)
	if err != nil {
		return
	}
	context.AfterFunc(ctx, func() { server.Close() })
	go io.Copy(unless{&l.isDead, server}, replica) //nolint:errcheck // It ends with the connection.
	_, _ = io.Copy(unless{&l.dropsReplies, replica}, server)
}

// unless is a writer that fails while a flag is set.
type unless struct {
	isSet  *atomic.Bool
	writer io.Writer
}

func (u unless) Write(data []byte) (int, error) {
	if u.isSet.Load() {
		return 0, net.ErrClosed
	}
	return u.writer.Write(data)
}

func TestACommitWhoseReplyIsLostKeepsItsAnswer(t *testing.T) {
	t.Parallel()
	database := databases.Postgres(t)
	dbtest.Exec(t, database, createPayments)
	var network link
	// In this mode the answer and the commit are the first that the replica sends after the handler.
	s := servePayments(t, network.to(t, database)+"&default_query_exec_mode=cache_describe", func(pay func() error) error {
		defer network.dropsReplies.Store(true)
		return pay()
	})
	pay(t, s).Expect(t, 503)
	network.dropsReplies.Store(false)
	expectOnePayment(t, database)
	if reply := pay(t, s).Expect(t, 200, "paid"); reply.Header.Get("Idempotency-Replayed") != "true" {
		t.Error("the answer is no replay")
	}
	expectOnePayment(t, database)
}
