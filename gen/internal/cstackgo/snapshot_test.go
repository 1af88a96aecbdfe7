package cstackgo_test

import (
	"io"
	"path/filepath"
	"testing"

	"github.com/cratewire/cratewire/envelope/cose"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/admin"
	"github.com/cratewire/cratewire/framework/idempotency"
	"github.com/cratewire/cratewire/gen"
	"github.com/cratewire/cratewire/gen/internal/cstackgo/testapi"
	"github.com/cratewire/cratewire/gen/internal/cstackgo/testlists"
	"github.com/cratewire/cratewire/gen/internal/cstackgo/testrpc"
	"github.com/cratewire/cratewire/internal/servertest"
	"github.com/cratewire/cratewire/internal/snapshot"
	"github.com/cratewire/cratewire/store/sqlite"
)

func TestASchemasSnapshotIsThatOfItsService(t *testing.T) {
	db, err := sqlite.Open(t.Context(), filepath.Join(t.TempDir(), "empty.db"))
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	for name, c := range map[string]struct {
		options  []gen.Option
		register func(*framework.API)
	}{
		"testapi": {nil, func(api *framework.API) { testapi.Register(api, stubService()) }},
		"testlists": {[]gen.Option{gen.WithStore()}, func(api *framework.API) {
			testlists.Register(api, testlists.NewStore(db).Service(struct{ testlists.Procedures }{}))
		}},
		"testrpc": {[]gen.Option{gen.WithStore()}, func(api *framework.API) {
			testrpc.Register(api, testrpc.NewStore(db).Service(struct{ testrpc.Procedures }{}))
		}},
	} {
		t.Run(name, func(t *testing.T) {
			s := servertest.New(t, framework.WithEnvelope(&cose.Server{}), framework.WithIdempotency(idempotency.InMemory()))
			c.register(s.API.Group("/t/{tenant}", framework.WithUnknownFieldsAllowed(true)))
			admin.Mount(s.API, admin.TokenGuard("token"))
			answer, _ := io.ReadAll(s.Open(t, "GET", "/_admin/routes", nil, "Authorization", "Bearer token").Body)
			text, _, err := gen.Snapshot(gen.Source{Data: []byte(read(t, filepath.Join(name, name+".cstack")))}, c.options...)
			if err != nil {
				t.Fatal(err)
			}
			service, schema := snapshot.Align(parsed(t, answer), parsed(t, text))
			for _, change := range snapshot.Diff(service, schema) {
				t.Errorf("%s %s: in the schema, %s", change.Route.Method, change.Route.Path, change.What)
			}
			if len(service.Routes) < 20 || !service.HasContracts() {
				t.Errorf("only %d routes were compared", len(service.Routes))
			}
		})
	}
}

func parsed(t *testing.T, text []byte) *snapshot.Snapshot {
	t.Helper()
	routes, err := snapshot.Parse(text)
	if err != nil {
		t.Fatalf("%v: %.300s", err, text)
	}
	return routes
}

func TestEverySchemaHasASnapshot(t *testing.T) {
	for _, path := range publicSchemas(t) {
		text, _, err := gen.Snapshot(gen.Source{Data: []byte(read(t, path))}, gen.WithStore())
		if err != nil {
			t.Fatalf("%s: %v", path, err)
		}
		if changes := snapshot.Diff(parsed(t, text), parsed(t, text)); len(changes) > 0 {
			t.Errorf("%s differs from itself: %+v", path, changes)
		}
	}
}

func stubService() testapi.APIService {
	return testapi.APIService{
		Notes:      struct{ testapi.NoteStore }{},
		Comments:   struct{ testapi.CommentStore }{},
		Labels:     struct{ testapi.LabelStore }{},
		Prices:     struct{ testapi.PriceStore }{},
		Lockeds:    struct{ testapi.LockedStore }{},
		Procedures: struct{ testapi.Procedures }{},
	}
}
