// Package eventstream lets the project's own streams of server-sent events send an id with no event.
package eventstream

// Kind says what an item of an event stream is.
type Kind int

// The kinds.
const (
	Event Kind = iota
	// Checkpoint is an id with no data. A browser passes nothing on, but resumes from there.
	Checkpoint
)

// IsCheckpoint reports whether an item has the method EventKind, and that returns [Checkpoint].
func IsCheckpoint(item any) bool {
	kinded, ok := item.(interface{ EventKind() Kind })
	return ok && kinded.EventKind() == Checkpoint
}
