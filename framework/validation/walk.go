package validation

import (
	"fmt"
	"net/http"
	"reflect"
	"slices"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/validate"
)

// maxFailures is as many as a response lists, so a long list of bad items is quick to refuse.
const maxFailures = 20

// check adds the failures of an addressable value to a walk. The owner is the struct whose
// other fields a rule may name. It is not valid where there is none.
type check func(w *walk, value, owner reflect.Value)

// walk is the state of checking one input.
type walk struct {
	env     validate.Env
	path    []segment
	details []apierror.Detail
	// other is an error of a Validate method that cannot be a detail. It ends the walk.
	other *apierror.Error
	// first is the error whose details come first. If they stay alone, it keeps its words.
	first *apierror.Error

	shortPath [6]segment
}

// segment is a field's name, a map's key, or else an index. It is formatted only for a failure.
type segment struct {
	name  string
	key   reflect.Value
	index int
}

func newWalk(env validate.Env) *walk {
	w := &walk{env: env}
	w.path = w.shortPath[:0]
	return w
}

func (w *walk) enter(s segment) { w.path = append(w.path, s) }
func (w *walk) leave()          { w.path = w.path[:len(w.path)-1] }

func (w *walk) isDone() bool { return w.other != nil || len(w.details) >= maxFailures }

func (w *walk) failures() int {
	if w.other != nil {
		return len(w.details) + 1
	}
	return len(w.details)
}

func (w *walk) here() (path string) {
	for _, s := range w.path {
		switch {
		case s.name != "":
			path = validate.JoinPath(path, s.name)
		case s.key.IsValid():
			path = validate.JoinPath(path, fmt.Sprintf("%.64v", s.key))
		default:
			path = validate.IndexPath(path, s.index)
		}
	}
	return path
}

// fail notes that the current value breaks a rule.
func (w *walk) fail(message string) {
	w.details = append(w.details, apierror.Detail{Field: w.here(), Message: message})
}

// add notes the error of the current value's Validate method, which may be nil.
func (w *walk) add(err *apierror.Error) {
	if err == nil {
		return
	}
	if len(w.path) > 0 {
		err = validate.Locate(err, w.here())
	}
	if err.Status != http.StatusUnprocessableEntity || len(err.Details) == 0 {
		w.other = err
		return
	}
	if len(w.details) == 0 {
		w.first = err
	}
	w.details = slices.Concat(w.details, err.Details)
}

func (w *walk) result() *apierror.Error {
	switch {
	case w.other != nil && (len(w.details) == 0 || w.other.Status != http.StatusUnprocessableEntity):
		return new(*w.other)
	case w.first != nil && len(w.first.Details) == len(w.details):
		return new(*w.first)
	case len(w.details) > 0:
		return apierror.Invalid(w.details...)
	}
	return nil
}
