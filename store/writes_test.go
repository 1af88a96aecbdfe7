package store_test

import (
	"context"
	"errors"
	"io"
	"testing"
	"time"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/store"
	"github.com/cratewire/cratewire/store/internal/testapi"
)

func TestARefusalTellsNoMoreThanAGet(t *testing.T) {
	onBoth(t, func(f fixture) {
		f.project(1, "one", 7)
		must(f.CreateTask(f.as(7), testapi.CreateTaskInput{ID: 1, ProjectID: 1}))
		stale := cstack.IfVersion(9)

		f.refused(errorOf(f.UpdateProject(f.as(8), 1, stale, testapi.UpdateProjectInput{})), 403, "update policy")
		f.refused(errorOf(f.DeleteProject(f.as(8), 1, stale)), 403, "delete policy")
		f.refused(errorOf(f.UpdateProject(f.as(8), 2, stale, testapi.UpdateProjectInput{})), 404, "Project not found")
		f.refused(errorOf(f.UpdateProject(f.Context(), 2, stale, testapi.UpdateProjectInput{})), 403, "update policy")
		f.refused(errorOf(f.UpdateProject(f.as(7), 1, stale, testapi.UpdateProjectInput{})), 412, "expected 9, found 0")
		f.refused(errorOf(f.UpdateProject(f.as(7), 1, cstack.Precondition{}, testapi.UpdateProjectInput{})), 412, "If-Match header required")

		missing := errorOf(f.GetTask(f.as(8), 2))
		for _, hidden := range []error{
			errorOf(f.GetTask(f.as(8), 1)),
			errorOf(f.UpdateTask(f.as(8), 1, testapi.UpdateTaskInput{})),
			errorOf(f.DeleteTask(f.as(8), 1)),
		} {
			f.equal(hidden, missing)
		}
		f.equal(errors.Is(missing, cstack.ErrNotFound), true)
		// The rule comes before the constraint, which would tell that the key is taken.
		f.refused(errorOf(f.CreateTask(f.as(8), testapi.CreateTaskInput{ID: 1, ProjectID: 1})), 403, "create policy")
	})
}

func TestANewRowCannotAdmitItself(t *testing.T) {
	onBoth(t, func(f fixture) {
		f.project(1, "one", 7)
		join := testapi.CreateMemberInput{ProjectID: 1, PersonID: 8}
		f.refused(errorOf(f.CreateMember(f.as(8), join)), 403, "create policy")
		f.refused(errorOf(f.CreateMembers(f.as(8), generated(1, func(int64) testapi.CreateMemberInput { return join }))), 403, "item 0: create policy")
		f.succeed(errorOf(f.CreateMember(f.as(7), join)))
	})
}

func TestAChangedRowCannotAdmitItself(t *testing.T) {
	onBoth(t, func(f fixture) {
		f.project(1, "theirs", 7)
		own := f.project(2, "own", 8)[0]
		f.refused(errorOf(f.UpdateMember(f.as(8), own.ID, testapi.UpdateMemberInput{ProjectID: codecs.Some[int64](1)})), 403, "update policy")

		f.project(3, "also own", 8)
		other := must(f.CreateMember(f.as(8), testapi.CreateMemberInput{ProjectID: 2, PersonID: 9}))
		f.succeed(errorOf(f.UpdateMember(f.as(8), other.ID, testapi.UpdateMemberInput{ProjectID: codecs.Some[int64](3)})))
	})
}

func TestARowIsHandedOverOnlyWhereTheRuleStillHolds(t *testing.T) {
	onBoth(t, func(f fixture) {
		order := must(f.CreateOrder(f.as(7), testapi.CreateOrderInput{}))
		giveAway := testapi.UpdateOrderInput{OwnerID: codecs.Some[int64](8), Group: codecs.Some("given")}
		f.refused(errorOf(f.UpdateOrder(f.as(7), order.ID, giveAway)), 403, "update policy")
		f.equal(must(f.GetOrder(f.as(7), order.ID)), order)

		// Sending the owner back is no change, so the row may leave the rule by another field.
		f.succeed(errorOf(f.UpdateOrder(f.as(7), order.ID, testapi.UpdateOrderInput{OwnerID: codecs.Some[int64](7), Select: codecs.Some(true)})))
		admin := store.WithCaller(f.Context(), &testapi.Person{Role: new("admin")})
		f.equal(must(f.UpdateOrder(admin, order.ID, giveAway)).OwnerID, int64(8))
		f.equal(must(f.UpdateOrder(store.Unchecked(f.as(8)), order.ID, testapi.UpdateOrderInput{OwnerID: codecs.Some[int64](9)})).OwnerID, int64(9))

		f.project(1, "mine", 7)
		f.project(2, "theirs", 8)
		must(f.CreateTask(f.as(7), testapi.CreateTaskInput{ID: 1, ProjectID: 1}))
		for _, project := range []int64{2, 3} { // One that is not there looks the same.
			f.refused(errorOf(f.UpdateTask(f.as(7), 1, testapi.UpdateTaskInput{ProjectID: codecs.Some(project)})), 403, "update policy")
		}
	})
}

func TestSystemBypassesNothing(t *testing.T) {
	onBoth(t, func(f fixture) {
		order := must(f.CreateOrder(f.as(7), testapi.CreateOrderInput{}))
		system := store.System(store.Unchecked(f.as(7)))
		f.succeed(errorOf(f.GetOrder(system, order.ID)))
		f.refused(errorOf(f.UpdateOrder(system, order.ID, testapi.UpdateOrderInput{})), 403, "update policy")
		f.refused(errorOf(f.GetOrder(store.WithCaller(system, nil), order.ID)), 404, "Order not found")
	})
}

func TestADenyRuleRefusesAtANull(t *testing.T) {
	onBoth(t, func(f fixture) {
		red := store.WithCaller(f.Context(), testapi.Person{Team: new("red")})
		stamp := codecs.Some[int64](1)
		f.refused(errorOf(f.CreateNote(red, testapi.CreateNoteInput{ID: dec("1"), Stamp: stamp})), 403, "create policy")
		must(f.CreateNote(f.unchecked, testapi.CreateNoteInput{ID: dec("1"), Stamp: stamp}))
		must(f.CreateNote(red, testapi.CreateNoteInput{ID: dec("2"), Team: new("red"), Stamp: stamp}))
		f.equal(must(f.CountNotes(red)), int64(1))
		f.equal(must(f.CountNotes(f.as(1))), int64(2)) // A comparison with a missing claim is false.
		f.equal(must(f.CountNotes(store.WithCaller(f.Context(), testapi.Person{Team: new("\x00")}))), int64(0))
	})
}

func TestABrokenConstraintNamesItsField(t *testing.T) {
	onBoth(t, func(f fixture) {
		members := f.project(1, "one", 7, 8)
		f.project(2, "two")
		ctx := f.unchecked
		f.refused(errorOf(f.CreateProject(ctx, testapi.CreateProjectInput{ID: 1, Slug: "one"})), 409, "another Project has this id")
		f.refused(errorOf(f.CreateProject(ctx, testapi.CreateProjectInput{ID: 3, Slug: "one"})), 409, "another Project has this slug")
		f.refused(errorOf(f.UpdateProject(ctx, 2, cstack.AnyVersion(), testapi.UpdateProjectInput{Slug: codecs.Some("one")})), 409, "this slug")
		f.refused(errorOf(f.UpdateMember(ctx, members[0].ID, testapi.UpdateMemberInput{PersonID: codecs.Some[int64](8)})), 409, "this projectId and personId")

		f.refused(errorOf(f.CreateTask(ctx, testapi.CreateTaskInput{ID: 1, ProjectID: 9})), 422, "'projectId' leads to no Project")
		f.refused(errorOf(f.CreateTask(ctx, testapi.CreateTaskInput{ID: 1, ProjectID: 1, ParentID: new(int64(9))})), 422, "'parentId' leads to no Task")
		must(f.CreateTask(ctx, testapi.CreateTaskInput{ID: 1, ProjectID: 1}))
		must(f.CreateTask(ctx, testapi.CreateTaskInput{ID: 2, ProjectID: 1, ParentID: new(int64(1))}))
		f.refused(errorOf(f.UpdateTask(ctx, 2, testapi.UpdateTaskInput{ParentID: codecs.Some[int64](9)})), 422, "'parentId'")
		f.refused(errorOf(f.DeleteTask(ctx, 1)), 409, "other rows refer to this Task")
	})
}

func TestASoftDeletedRowDoesNotExist(t *testing.T) {
	onBoth(t, func(f fixture) {
		f.project(1, "one", 7)
		must(f.CreateTask(f.as(7), testapi.CreateTaskInput{ID: 1, ProjectID: 1}))
		f.equal(must(f.DeleteProject(f.as(7), 1, cstack.IfVersion(0))).Version, int64(1))

		ctx := f.unchecked
		f.refused(errorOf(f.GetProject(ctx, 1)), 404, "not found")
		f.refused(errorOf(f.UpdateProject(ctx, 1, cstack.AnyVersion(), testapi.UpdateProjectInput{})), 404, "not found")
		f.refused(errorOf(f.DeleteProject(ctx, 1, cstack.AnyVersion())), 404, "not found")
		f.refused(errorOf(f.GetTask(f.as(7), 1)), 404, "not found")
		f.refused(errorOf(f.CreateTask(ctx, testapi.CreateTaskInput{ID: 2, ProjectID: 1})), 422, "'projectId' leads to no Project")
		f.succeed(errorOf(f.UpdateTask(ctx, 1, testapi.UpdateTaskInput{ProjectID: codecs.Some[int64](1)})))
		keepsProject := testapi.UpdateTaskInput{ProjectID: codecs.Some[int64](1), ParentID: codecs.Some[int64](9)}
		f.refused(errorOf(f.UpdateTask(ctx, 1, keepsProject)), 422, "'parentId' leads to no Task")
		f.equal(must(f.GetTaskWith(ctx, 1, testapi.TaskFieldProject.Select())).Project, (*testapi.Project)(nil))
		f.refused(errorOf(f.CreateProject(ctx, testapi.CreateProjectInput{ID: 2, Slug: "one"})), 409, "this slug")
	})
}

func TestSettingDeletedAtNeedsTheDeleteRule(t *testing.T) {
	onBoth(t, func(f fixture) {
		must(f.CreateNote(f.as(1), testapi.CreateNoteInput{ID: dec("1.0"), Stamp: codecs.Some[int64](1)}))
		remove := testapi.UpdateNoteInput{DeletedAt: codecs.Some(time.Now())}
		f.refused(errorOf(f.UpdateNote(f.as(1), dec("1"), remove)), 403, "update policy")
		f.succeed(errorOf(f.UpdateNote(store.WithCaller(f.Context(), testapi.Person{Role: new("admin")}), dec("1"), remove)))
		f.equal(must(f.CountNotes(f.unchecked)), int64(0))
	})
}

func TestCreatingManyAddsAllOrNone(t *testing.T) {
	onBoth(t, func(f fixture) {
		f.project(1, "one", 7)
		f.project(2, "gone", 7)
		must(f.DeleteProject(f.unchecked, 2, cstack.AnyVersion()))
		tasks := func(ctx context.Context, at777 testapi.CreateTaskInput) (int64, error) {
			return f.CreateTasks(ctx, generated(800, func(i int64) testapi.CreateTaskInput {
				if i == 777 {
					return at777
				}
				return testapi.CreateTaskInput{ID: i, ProjectID: 1}
			}))
		}
		for field, bad := range map[string]testapi.CreateTaskInput{
			"[777].id":        {ID: 776, ProjectID: 1},
			"[777].body":      {ID: 777, ProjectID: 1, Body: "\x00"},
			"[777].projectId": {ID: 777, ProjectID: 2},
		} {
			failure, ok := errors.AsType[*apierror.Error](errorOf(tasks(f.unchecked, bad)))
			if !ok || len(failure.Details) != 1 || failure.Details[0].Field != field {
				f.Errorf("got %v, want an error for %s", failure, field)
			}
		}
		f.refused(errorOf(tasks(f.as(7), testapi.CreateTaskInput{ID: 777, ProjectID: 2})), 403, "item 777: create policy")
		_, err := f.CreateTasks(f.unchecked, func(yield func(testapi.CreateTaskInput, error) bool) {
			_ = yield(testapi.CreateTaskInput{ProjectID: 1}, nil) && yield(testapi.CreateTaskInput{}, io.ErrUnexpectedEOF)
		})
		f.equal(err, io.ErrUnexpectedEOF)
		f.equal(must(f.CountTasks(f.unchecked)), int64(0))

		f.equal(must(tasks(f.as(7), testapi.CreateTaskInput{ID: 777, ProjectID: 1})), int64(800))
		f.equal(must(f.CountTasks(f.as(7))), int64(800))
	})
}
