package posts

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/cratewire/cratewire/examples/catalog-service/dbtest"
	"github.com/cratewire/cratewire/store/postgres"
)

//go:embed migrations/postgres
var migrations embed.FS

// Server is a PostgreSQL server of the benchmark's own, on loopback.
type Server struct {
	postgres *dbtest.Postgres
	host     host
}

// Start starts a server. Close it.
func Start(ctx context.Context) (*Server, error) {
	s := &Server{host: host{ctx: ctx}}
	return s, s.host.try(func() { s.postgres = dbtest.NewPostgres(&s.host) })
}

// Close stops the server, and removes its data.
func (s *Server) Close() {
	for _, cleanUp := range slices.Backward(s.host.cleanUps) {
		cleanUp()
	}
}

// NewDatabase returns the URL of a database that has so many posts.
func (s *Server) NewDatabase(ctx context.Context, postCount int) (url string, err error) {
	if err := s.host.try(func() { url = s.postgres.NewDatabase(&s.host) }); err != nil {
		return "", err
	}
	if err := migrate(ctx, url); err != nil {
		return "", err
	}
	return url, fill(ctx, url, postCount)
}

func migrate(ctx context.Context, url string) error {
	db, err := postgres.Open(ctx, url)
	if err != nil {
		return err
	}
	defer db.Close()
	folder, err := fs.Sub(migrations, "migrations")
	if err != nil {
		return err
	}
	return db.Migrate(ctx, folder)
}

func fill(ctx context.Context, url string, postCount int) error {
	conn, err := pgx.Connect(ctx, url)
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	authors := pgx.CopyFromSlice(authorCount, func(i int) ([]any, error) {
		a := newAuthor(int64(i + 1))
		return []any{a.ID, a.Name, a.Email}, nil
	})
	if _, err := conn.CopyFrom(ctx, pgx.Identifier{"authors"}, []string{"id", "name", "email"}, authors); err != nil {
		return err
	}
	posts := pgx.CopyFromSlice(postCount, func(i int) ([]any, error) { return new(newPost(int64(i + 1))).columns(), nil })
	columns := []string{"id", "slug", "title", "body", "likes", "published", "author_id", "created_at"}
	if _, err := conn.CopyFrom(ctx, pgx.Identifier{"posts"}, columns, posts); err != nil {
		return err
	}
	_, err = conn.Exec(ctx, "VACUUM ANALYZE") // Else it would run by itself, in somebody's turn.
	return err
}

// host is as much of a test as package dbtest needs to run a server.
type host struct {
	testing.TB
	ctx      context.Context
	cleanUps []func()
}

type failure string

// try returns the failure that would have ended a test.
func (*host) try(step func()) (err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case failure:
			err = errors.New(string(cause))
		default:
			panic(cause)
		}
	}()
	step()
	return nil
}

func (*host) Helper()                           {}
func (h *host) Context() context.Context        { return h.ctx }
func (h *host) Cleanup(cleanUp func())          { h.cleanUps = append(h.cleanUps, cleanUp) }
func (*host) Fatal(args ...any)                 { panic(failure(fmt.Sprint(args...))) }
func (*host) Fatalf(format string, args ...any) { panic(failure(fmt.Sprintf(format, args...))) }
func (h *host) Skip(args ...any)                { h.Fatal(args...) }
