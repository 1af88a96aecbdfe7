package store

import (
	"database/sql"
	"fmt"
	"time"
)

// inUTC returns where to scan, so that a time is the same from both engines. SQLite
// keeps it as text, and pgx would give it in the local zone.
func inUTC(destination any) any {
	switch destination := destination.(type) {
	case *time.Time:
		return timeScanner{set: func(t time.Time) { *destination = t }}
	case **time.Time:
		return timeScanner{
			set:     func(t time.Time) { *destination = &t },
			setNull: func() { *destination = nil },
		}
	case *sql.NullTime:
		return timeScanner{
			set:     func(t time.Time) { *destination = sql.NullTime{Time: t, Valid: true} },
			setNull: func() { *destination = sql.NullTime{} },
		}
	case *sql.Null[time.Time]:
		return timeScanner{
			set:     func(t time.Time) { *destination = sql.Null[time.Time]{V: t, Valid: true} },
			setNull: func() { *destination = sql.Null[time.Time]{} },
		}
	}
	return destination
}

// timeScanner is an sql.Scanner. It refuses a null if setNull is nil.
type timeScanner struct {
	set     func(time.Time)
	setNull func()
}

func (s timeScanner) Scan(value any) error {
	switch value := value.(type) {
	case time.Time:
		s.set(value.UTC())
		return nil
	case string:
		parsed, err := time.Parse(time.RFC3339Nano, value)
		s.set(parsed.UTC())
		return err
	case nil:
		if s.setNull != nil {
			s.setNull()
			return nil
		}
	}
	return fmt.Errorf("%v is not a time", value)
}
