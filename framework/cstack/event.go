package cstack

import (
	"time"

	"github.com/google/uuid"
)

// Event is a committed change to a row of a model with @@emit.
type Event[M any] struct {
	// ID is the same each time that the event is delivered.
	ID         uuid.UUID `json:"event_id"`
	Model      string    `json:"model"`
	Operation  Operation `json:"operation" doc:"Created, Updated or Deleted."`
	OccurredAt time.Time `json:"occurred_at"`
	// Data is the row that the write returned, without its @server_only fields.
	Data M `json:"data"`
	// Cursor is the place of the event among all others. A subscription can resume after it.
	Cursor string `json:"-"`
}

// Operation says what happened to a row.
type Operation string

// The operations. A soft delete is Deleted too.
const (
	Created Operation = "Created"
	Updated Operation = "Updated"
	Deleted Operation = "Deleted"
)
