package store_test

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/examples/catalog-service/dbtest"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/store"
	"github.com/cratewire/cratewire/store/internal/testapi"
)

// together makes the calls at once, and returns their statuses, sorted.
func together(count int, call func(i int) error) []int {
	statuses := make([]int, count)
	var group sync.WaitGroup
	for i := range statuses {
		group.Go(func() { statuses[i] = statusOf(call(i)) })
	}
	group.Wait()
	slices.Sort(statuses)
	return statuses
}

// behind starts a call while a rival's transaction is open, and commits that once the
// call is waiting for it. It returns the call's error.
func (f fixture) behind(rival func(context.Context) error, call func() error) error {
	f.Helper()
	result := make(chan error, 1)
	f.succeed(f.db.InTx(f.unchecked, func(ctx context.Context) error {
		f.succeed(rival(ctx))
		go func() { result <- call() }()
		f.awaitWaiter(result)
		return nil
	}))
	return <-result
}

func (f fixture) awaitWaiter(result chan error) {
	f.Helper()
	const waiting = "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'"
	for range 1000 {
		time.Sleep(10 * time.Millisecond)
		if len(result) > 0 {
			f.Fatalf("the call did not wait, and gave %v", <-result)
		}
		if f.db.Engine() == store.SQLite || dbtest.Count(f, f.location, waiting) > 0 {
			return
		}
	}
	f.Fatal("nothing waits")
}

func TestAWriteThatWaitsSeesWhatItsRivalDid(t *testing.T) {
	onBoth(t, func(f fixture) {
		order := must(f.CreateOrder(f.as(7), testapi.CreateOrderInput{}))
		f.refused(f.behind(func(ctx context.Context) error {
			return errorOf(f.UpdateOrder(ctx, order.ID, testapi.UpdateOrderInput{OwnerID: codecs.Some[int64](8)}))
		}, func() error {
			return errorOf(f.UpdateOrder(f.as(7), order.ID, testapi.UpdateOrderInput{Group: codecs.Some("late")}))
		}), 404, "Order not found")

		// Each rival changes the row, and takes away the membership that the rule reads.
		members := f.project(1, "one", 1, 2, 3)
		must(f.CreateTask(f.unchecked, testapi.CreateTaskInput{ID: 1, ProjectID: 1}))
		revoke := func(member testapi.Member) func(context.Context) error {
			return func(ctx context.Context) error {
				must(f.UpdateTask(ctx, 1, testapi.UpdateTaskInput{Body: codecs.Some("secret")}))
				must(f.UpdateProject(ctx, 1, cstack.AnyVersion(), testapi.UpdateProjectInput{}))
				return errorOf(f.DeleteMember(ctx, member.ID))
			}
		}
		f.refused(f.behind(revoke(members[0]), func() error {
			return errorOf(f.UpdateTask(f.as(1), 1, testapi.UpdateTaskInput{Body: codecs.Some("late")}))
		}), 404, "Task not found")
		f.refused(f.behind(revoke(members[1]), func() error { return errorOf(f.DeleteTask(f.as(2), 1)) }), 404, "Task not found")
		f.refused(f.behind(revoke(members[2]), func() error {
			return errorOf(f.UpdateProject(f.as(3), 1, cstack.IfVersion(2), testapi.UpdateProjectInput{}))
		}), 403, "update policy")
	})
}

func TestTwoMembersCannotRemoveEachOther(t *testing.T) {
	onBoth(t, func(f fixture) {
		for id := range int64(30) {
			members := f.project(id, fmt.Sprint(id), 0, 1)
			f.equal(together(2, func(i int) error { return errorOf(f.DeleteMember(f.as(int64(i)), members[1-i].ID)) }), []int{200, 404})
		}
	})
}

func TestOfWritersWithOneVersionOneWins(t *testing.T) {
	onBoth(t, func(f fixture) {
		f.project(1, "one", 7)
		update := func(ifMatch cstack.Precondition) func(int) error {
			return func(int) error { return errorOf(f.UpdateProject(f.as(7), 1, ifMatch, testapi.UpdateProjectInput{})) }
		}
		f.equal(together(30, update(cstack.IfVersion(0))), append([]int{200}, slices.Repeat([]int{412}, 29)...))
		f.equal(together(30, update(cstack.AnyVersion())), slices.Repeat([]int{200}, 30))
		f.equal(must(f.GetProject(f.as(7), 1)).Version, int64(31))
		f.equal(together(30, func(i int) error {
			return errorOf(f.CreateProject(f.as(7), testapi.CreateProjectInput{ID: int64(2 + i), Slug: "wanted"}))
		}), append([]int{200}, slices.Repeat([]int{409}, 29)...))
	})
}

// procedures read and then write, and rely on the schema to make that safe.
type procedures struct{ rows *testapi.Store }

func (p procedures) Spend(ctx context.Context, args *testapi.Spend) (testapi.Project, error) {
	ctx = store.Unchecked(ctx)
	project, err := p.rows.GetProject(ctx, args.ProjectID)
	if err != nil {
		return project, err
	}
	return p.rows.UpdateProject(ctx, project.ID, cstack.AnyVersion(), testapi.UpdateProjectInput{Budget: codecs.Some(project.Budget - args.Amount)})
}

func (p procedures) TakeOneOfThreeTickets(ctx context.Context) (int64, error) {
	taken, err := p.rows.CountTickets(ctx)
	if err != nil || taken == 3 {
		return 0, err
	}
	ticket, err := p.rows.CreateTicket(ctx, testapi.CreateTicketInput{})
	return ticket.ID, err
}

// clientOf serves the store, with every request made by one person.
func (f fixture) clientOf(person int64) *testapi.Client {
	e := echo.New()
	api := framework.New(e, framework.WithAuthenticator(func(context.Context, *http.Request) (testapi.Person, bool, error) {
		return testapi.Person{ID: person}, true, nil
	}))
	testapi.Register(api, f.Service(procedures{f.Store}))
	server := httptest.NewServer(e)
	f.Cleanup(server.Close)
	return must(testapi.NewClient(server.URL))
}

func TestAuthorizeHoldsUntilTheProcedureEnds(t *testing.T) {
	onBoth(t, func(f fixture) {
		member := f.project(1, "one", 7)[0]
		client := f.clientOf(7)
		spend := func(project int64) error {
			return errorOf(client.Spend(f.Context(), &testapi.Spend{ProjectID: project, Amount: 10}))
		}
		f.refused(spend(2), 403, "update policy")
		f.refused(errorOf(client.Spend(f.Context(), nil)), 403, "update policy")
		f.refused(errorOf(f.clientOf(8).Spend(f.Context(), &testapi.Spend{ProjectID: 1})), 403, "update policy")

		f.equal(together(12, func(int) error { return spend(1) }), append(slices.Repeat([]int{200}, 10), 422, 422))
		f.refused(f.behind(func(ctx context.Context) error { return errorOf(f.DeleteMember(ctx, member.ID)) },
			func() error { return spend(1) }), 403, "update policy")
	})
}

func TestIsolationIsAppliedAndTriedAgain(t *testing.T) {
	onBoth(t, func(f fixture) {
		client := f.clientOf(7)
		f.equal(together(16, func(int) error { return errorOf(client.TakeOneOfThreeTickets(f.Context())) }), slices.Repeat([]int{200}, 16))
		f.expectTickets(f.unchecked, 3)
	})
}

func TestAServiceMadeByHandCannotSkipAuthorize(t *testing.T) {
	t.Parallel()
	f := open(t, dbtest.SQLite(t))
	defer func() {
		f.equal(recover(), "cratewire: @authorize and @isolation need the store: get the Service from Store.Service")
	}()
	rows := f.Store
	testapi.Register(framework.New(echo.New()), testapi.Service{
		Samples: rows, Orders: rows, Projects: rows, Members: rows, Tasks: rows, Notes: rows, Tickets: rows, Procedures: procedures{rows},
	})
}

func (procedures) SwapTickets(context.Context, int64, int64) (int64, error) { return 0, nil }

func TestAuthorizationsInOppositeOrdersDoNotDeadlock(t *testing.T) {
	onBoth(t, func(f fixture) {
		f.succeed(f.addTicket(f.unchecked))
		f.succeed(f.addTicket(f.unchecked))
		client := f.clientOf(7)
		f.equal(together(8, func(i int) error {
			return errorOf(client.SwapTickets(f.Context(), int64(1+i%2), int64(2-i%2)))
		}), slices.Repeat([]int{200}, 8))
	})
}
