package testevents

import (
	"context"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/shopspring/decimal"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/internal/testenv"
	"github.com/cratewire/cratewire/store"
)

// world makes random changes to teams, members and tasks, and notes who could get each task then.
type world struct {
	replica
	random *rand.Rand
	// callers has nil for the anonymous one.
	callers  []*Person
	expected [][]string
}

const worldRows = 12

func maybe[T any](random *rand.Rand, values ...T) *T {
	if i := random.IntN(len(values) + 1); i < len(values) {
		return &values[i]
	}
	return nil
}

func (w *world) person() *string { return maybe(w.random, "abe", "al", "ann", "ann", "bob", "cy") }

func (w *world) amount() *decimal.Decimal {
	return maybe(w.random, decimal.RequireFromString("1.50"), decimal.RequireFromString("1.5"), decimal.RequireFromString("20"))
}

// change may be refused, as for a row that has been deleted.
func (w *world) change(step int64) {
	ctx := w.unchecked
	team := step/50*3 + w.random.Int64N(3)*w.random.Int64N(2)
	recent := step - w.random.Int64N(worldRows)
	switch w.random.IntN(14) {
	case 0, 1, 2:
		_, _ = w.CreateTeam(ctx, CreateTeamInput{ID: team, Lead: w.person(), Budget: w.amount()})
		_, _ = w.CreateMember(ctx, CreateMemberInput{ID: step, TeamID: team, Person: w.person()})
	case 3:
		_, _ = w.DeleteMember(ctx, recent)
		if step%8 == 0 {
			_, _ = w.DeleteTeam(ctx, team)
		}
	case 4:
		could := w.whoCouldGet(recent)
		w.expect(could, cstack.Deleted, recent, errorOf(w.DeleteTask(ctx, recent)))
	case 5:
		err := errorOf(w.UpdateTask(ctx, recent, UpdateTaskInput{DeletedAt: codecs.Some(time.Now())}))
		w.expect(w.whoCouldGet(recent), cstack.Updated, recent, err)
	case 6, 7, 8:
		err := errorOf(w.UpdateTask(ctx, recent, UpdateTaskInput{Mode: codecs.Some(w.random.Int64N(8))}))
		w.expect(w.whoCouldGet(recent), cstack.Updated, recent, err)
	default:
		input := CreateTaskInput{ID: step, TeamID: maybe(w.random, team, team, team, team), Author: w.person(), Cost: w.amount(), Mode: w.random.Int64N(8)}
		err := errorOf(w.CreateTask(ctx, input))
		w.expect(w.whoCouldGet(step), cstack.Created, step, err)
	}
}

func (w *world) whoCouldGet(task int64) (could []bool) {
	for _, caller := range w.callers {
		could = append(could, errorOf(w.GetTask(store.WithCaller(w.Context(), caller), task)) == nil)
	}
	return could
}

func (w *world) expect(could []bool, operation cstack.Operation, task int64, err error) {
	for i := range could {
		if could[i] && err == nil {
			w.expected[i] = append(w.expected[i], fmt.Sprint(operation, task))
		}
	}
}

func TestSubscribersGetJustWhatAGetGaveThem(t *testing.T) {
	onBoth(t, func(r replica) {
		r.Logf("RAPID_SEED=%d", testenv.Seed())
		w := &world{replica: r, random: rand.New(rand.NewPCG(testenv.Seed(), uint64(len(r.Name())))), expected: make([][]string, 3)}
		w.callers = []*Person{{ID: "ann", Limit: new(decimal.RequireFromString("1.500"))}, {ID: "bob"}, nil}
		for step := range int64(400) {
			w.change(step)
		}
		const last = -1 // Everybody gets it.
		must(r.CreateTask(r.unchecked, CreateTaskInput{ID: last, Mode: 5}))

		for i, header := range []string{`{"id":"ann","limit":"1.500"}`, `{"id":"bob"}`, ""} {
			next := follow(r, must(NewClient(r.server.URL, client.WithHeader("Person", header))).SubscribeTasks, "0")
			var got []string
			for event := next(); event.Data.ID != last; event = next() {
				got = append(got, fmt.Sprint(event.Operation, event.Data.ID))
			}
			r.equal(got, w.expected[i])
		}
	})
}

func TestTheRowsOfABulkInsertHaveTheirOwnSubscribers(t *testing.T) {
	onBoth(t, func(r replica) {
		r.succeed(r.db.InTx(r.unchecked, func(ctx context.Context) error {
			for id, person := range []string{"ann", "bob"} {
				must(r.CreateTeam(ctx, CreateTeamInput{ID: int64(id)}))
				must(r.CreateMember(ctx, CreateMemberInput{ID: int64(id), TeamID: int64(id), Person: &person}))
			}
			return errorOf(r.CreateTasks(ctx, func(yield func(CreateTaskInput, error) bool) {
				for id := int64(0); id < 6 && yield(CreateTaskInput{ID: id, TeamID: new(id % 2)}, nil); {
					id++
				}
			}))
		}))
		next := follow(r, r.client("bob").SubscribeTasks, "0")
		r.equal([]int64{next().Data.ID, next().Data.ID, next().Data.ID}, []int64{1, 3, 5})
	})
}
