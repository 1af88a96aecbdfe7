package store_test

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"reflect"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/examples/catalog-service/dbtest"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/store"
	"github.com/cratewire/cratewire/store/internal/testapi"
	"github.com/cratewire/cratewire/store/postgres"
	"github.com/cratewire/cratewire/store/sqlite"
)

var databases dbtest.Databases

func TestMain(m *testing.M) {
	defer databases.Close()
	m.Run()
}

// fixture is a migrated database, for one test.
type fixture struct {
	*testing.T
	*testapi.Store
	db       *store.DB
	location string // for plain SQL, past any pooler
	// unchecked passes every rule.
	unchecked context.Context
}

// onBoth runs a test on each engine, and on PostgreSQL also behind PgBouncer with the
// defaults least to our liking.
func onBoth(t *testing.T, test func(fixture)) {
	t.Parallel()
	databases.Each(t, func(t *testing.T, location string) { test(open(t, location)) })
	t.Run("pooler", func(t *testing.T) {
		t.Parallel()
		location := databases.Postgres(t)
		setDefault(t, location, "default_transaction_isolation = 'repeatable read'")
		setDefault(t, location, "TimeZone = 'Asia/Kathmandu'")
		f := open(t, dbtest.Bouncer(t, location, "default_pool_size = 30"))
		f.location = location
		test(f)
	})
}

func setDefault(t *testing.T, location, setting string) {
	t.Helper()
	dbtest.Exec(t, location, "DO $$ BEGIN EXECUTE 'ALTER DATABASE ' || current_database() || $set$ SET "+setting+"$set$; END $$")
}

func open(t *testing.T, location string) fixture {
	t.Helper()
	var db *store.DB
	var err error
	if dbtest.IsPostgres(location) {
		db, err = postgres.Open(t.Context(), location)
	} else {
		db, err = sqlite.Open(t.Context(), location)
	}
	return migrated(t, location, db, err)
}

func migrated(t *testing.T, location string, db *store.DB, err error) fixture {
	t.Helper()
	f := fixture{T: t, db: db, location: location, unchecked: store.Unchecked(t.Context())}
	f.succeed(err)
	t.Cleanup(func() { _ = db.Close() })
	f.succeed(db.Migrate(t.Context(), testapi.Migrations))
	f.Store = testapi.NewStore(db)
	return f
}

func (f fixture) as(id int64) context.Context {
	return store.WithCaller(f.Context(), testapi.Person{ID: id})
}

func (f fixture) succeed(err error) {
	f.Helper()
	if err != nil {
		f.Fatalf("%v (%v)", err, errors.Unwrap(err))
	}
}

// must returns the result of a call that the test is not about.
func must[T any](value T, err error) T {
	if err != nil {
		panic(errors.Join(err, errors.Unwrap(err)))
	}
	return value
}

func errorOf[T any](_ T, err error) error { return err }

func statusOf(err error) int {
	if err == nil {
		return 200
	}
	if failure, ok := errors.AsType[*apierror.Error](err); ok {
		return failure.Status
	}
	return 500
}

// refused expects a status, and a message with the text in it.
func (f fixture) refused(err error, status int, text string) {
	f.Helper()
	if statusOf(err) != status || !strings.Contains(err.Error(), text) {
		f.Errorf("got %d %v, want %d with %q", statusOf(err), err, status, text)
	}
}

func (f fixture) equal(got, want any) {
	f.Helper()
	if !reflect.DeepEqual(got, want) {
		f.Errorf("got  %.2000s\nwant %.2000s", fmt.Sprint(got), fmt.Sprint(want))
	}
}

// project adds one with these members.
func (f fixture) project(id int64, slug string, people ...int64) (members []testapi.Member) {
	must(f.CreateProject(f.unchecked, testapi.CreateProjectInput{ID: id, Slug: slug, Budget: 100}))
	for _, person := range people {
		members = append(members, must(f.CreateMember(f.unchecked, testapi.CreateMemberInput{ProjectID: id, PersonID: person})))
	}
	return members
}

// generated yields what each makes of 0 to count-1.
func generated[T any](count int, each func(i int64) T) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		for i := range int64(count) {
			if !yield(each(i), nil) {
				return
			}
		}
	}
}
