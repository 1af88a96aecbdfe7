package store_test

import (
	"iter"
	"slices"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/store/internal/testapi"
)

// tasks adds a project of person 7, with tasks whose ids start at 0.
func (f fixture) tasks(count, bodyBytes int) {
	f.project(1, "one", 7)
	body := strings.Repeat("x", bodyBytes)
	must(f.CreateTasks(f.unchecked, generated(count, func(i int64) testapi.CreateTaskInput {
		return testapi.CreateTaskInput{ID: i, ProjectID: 1, Body: body}
	})))
}

// idsOf calls during for each task.
func idsOf(tasks iter.Seq2[testapi.Task, error], during func(testapi.Task)) (ids []int64) {
	for task, err := range tasks {
		ids = append(ids, must(task, err).ID)
		during(task)
	}
	return ids
}

func upTo(count int) (ids []int64) {
	for id := range int64(count) {
		ids = append(ids, id)
	}
	return ids
}

func TestAllGoesPastTheLimitOfAList(t *testing.T) {
	onBoth(t, func(f fixture) {
		f.tasks(2500, 1500) // A page of these is more than one piece.
		nothing := func(testapi.Task) {}
		f.equal(idsOf(must(f.AllTasks(f.as(7))), nothing), upTo(2500))
		f.equal(idsOf(must(f.AllTasks(f.as(7), testapi.TaskFieldID.Lt(2000))), nothing), upTo(2000))
		f.equal(idsOf(must(f.AllTasks(f.as(8))), nothing), []int64(nil))
	})
}

func TestEachPieceOfAStreamPassesTheRule(t *testing.T) {
	onBoth(t, func(f fixture) {
		f.tasks(60, 100_000)
		f.project(2, "two")
		ids := idsOf(must(f.AllTasks(f.as(7))), func(task testapi.Task) {
			if task.ID == 0 {
				must(f.DeleteTask(f.unchecked, 58))
				must(f.UpdateTask(f.unchecked, 59, testapi.UpdateTaskInput{ProjectID: codecs.Some[int64](2)}))
			}
		})
		f.equal(ids, upTo(58))
	})
}

func TestStalledStreamsHoldNoConnection(t *testing.T) {
	onBoth(t, func(f fixture) {
		f.tasks(15, 100_000)
		var stalled []func() (testapi.Task, error, bool)
		for range 30 {
			next, stop := iter.Pull2(must(f.AllTasks(f.as(7))))
			defer stop()
			_, _, _ = next()
			stalled = append(stalled, next)
		}
		f.equal(len(must(f.ListTasks(f.as(7), testapi.TaskQuery{}))), 15)
		for _, next := range stalled {
			task, err, _ := next()
			f.equal(must(task, err).ID, int64(1))
		}
	})
}

func TestALongListKeepsItsOrderAndIncludesOverHTTP(t *testing.T) {
	onBoth(t, func(f fixture) {
		f.tasks(50, 100_000)
		query := testapi.TaskQuery{}.OrderBy(testapi.TaskFieldID.Desc()).WithOffset(5).Select(testapi.TaskFieldProject)
		var ids []int64
		for _, task := range must(f.clientOf(7).ListTasks(f.Context(), query)) {
			ids = append(ids, task.ID)
			f.equal(task.Project.Slug, "one")
		}
		slices.Reverse(ids)
		f.equal(ids, upTo(45))
	})
}

func TestAPageCountsWhatTheCallerMayList(t *testing.T) {
	onBoth(t, func(f fixture) {
		for id, slug := range []string{"a", "b", "c", "gone"} {
			f.project(int64(id), slug)
		}
		must(f.DeleteProject(f.unchecked, 3, cstack.AnyVersion()))
		for _, page := range []struct{ limit, offset, rows int64 }{{0, 0, 0}, {2, 0, 2}, {2, 2, 1}, {3, 0, 3}, {2, 9, 0}} {
			rows, total, err := f.ListProjects(f.as(1), testapi.ProjectQuery{}.WithLimit(page.limit).WithOffset(page.offset))
			f.equal([]any{int64(len(rows)), total, err}, []any{page.rows, int64(3), nil})
		}
		rows, total, err := f.ListProjects(f.Context(), testapi.ProjectQuery{})
		f.equal([]any{rows, total, err}, []any{[]testapi.Project{}, int64(0), nil})
	})
}

func TestAnIncludeCountsARowEachTimeThatItAppears(t *testing.T) {
	onBoth(t, func(f fixture) {
		f.tasks(300, 2000)
		siblings := testapi.TaskQuery{}.Select(testapi.TaskFieldProject.Select(testapi.ProjectFieldTasks))
		tasks := must(f.ListTasks(f.as(7), siblings.WithLimit(10)))
		f.equal([]any{len(tasks[9].Project.Tasks), tasks[9].Project.Tasks[299].ID}, []any{300, int64(299)})
		f.refused(errorOf(f.ListTasks(f.as(7), siblings.WithLimit(150))), 400, "more than 64 MiB")

		must(f.db.Exec(f.Context(), "UPDATE tasks SET body = ''"))
		f.succeed(errorOf(f.ListTasks(f.as(7), siblings.WithLimit(166))))
		f.refused(errorOf(f.ListTasks(f.as(7), siblings.WithLimit(167))), 400, "more than 50000 rows")
	})
}

// Row by row, this filter would look at 600^3 tasks.
func TestToManyFiltersWithinEachOtherDoNotMultiply(t *testing.T) {
	onBoth(t, func(f fixture) {
		f.tasks(600, 1)
		someTask := func(filter cstack.Filter[testapi.Task]) cstack.Filter[testapi.Project] {
			return testapi.ProjectFieldTasks.Some(filter)
		}
		someSibling := func(filter cstack.Filter[testapi.Task]) cstack.Filter[testapi.Task] {
			return testapi.TaskFieldProject.Is(someTask(filter))
		}
		f.equal(must(f.CountProjects(f.as(7), someTask(someSibling(someSibling(testapi.TaskFieldBody.Eq("none")))))), int64(0))
		f.equal(must(f.CountProjects(f.as(7), someTask(someSibling(someSibling(testapi.TaskFieldBody.Eq("x")))))), int64(1))
	})
}

// As joins, these would take PostgreSQL minutes to plan.
func TestManyRelationFiltersAreQuickToPlan(t *testing.T) {
	onBoth(t, func(f fixture) {
		f.tasks(3, 1)
		var filters []cstack.Filter[testapi.Task]
		for i := range int64(50) {
			filters = append(filters, testapi.TaskFieldProject.Is(testapi.ProjectFieldBudget.Ne(i)), testapi.TaskFieldChildren.None())
		}
		f.equal(must(f.CountTasks(f.as(7), filters...)), int64(3))
		f.equal(must(f.CountTasks(f.as(7), append(filters, testapi.TaskFieldChildren.Some())...)), int64(0))
	})
}

func TestALongValueOfAnyTypeIsReadInALaterPiece(t *testing.T) {
	long := strings.Repeat("x", 600_000)
	inputs := []testapi.CreateSampleInput{{}, {Text: &long}, {}, {Doc: long}, {Texts: []string{long}}, {Blob: new(cstack.Bytes(long))}}
	onBoth(t, func(f fixture) {
		for _, input := range inputs {
			must(f.CreateSample(f.Context(), input))
		}
		var all testapi.SampleQuery
		f.equal(asJSON(must(f.clientOf(1).ListSamples(f.Context(), all))), asJSON(must(f.ListSamples(f.Context(), all))))
	})
}
