package table

import (
	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/store/internal/query"
	"github.com/cratewire/cratewire/store/internal/schema"
)

// Values holds the Go values of an input, by the names of their fields.
type Values map[string]any

// unset stands for a field that an input leaves out.
type unset struct{}

// IfSet returns the entry of [Values] for a field that may be absent or null.
func IfSet[T any](field codecs.Optional[T]) any {
	value, isSet := field.Get()
	switch {
	case isSet:
		return value
	case field.IsNull():
		return nil
	}
	return unset{}
}

// Input is what a row is created from, or changed by.
type Input struct {
	Values Values
	// Invalid is the error of the input's Validate method.
	Invalid error
}

func (in Input) get(column *schema.Column) (any, bool) {
	value, found := in.Values[column.Field]
	_, isUnset := value.(unset)
	return value, found && !isUnset
}

// changes returns what an update assigns, in the order of the columns.
func changes(t *Table, input Input) (query.Assignments, error) {
	if input.Invalid != nil {
		return nil, input.Invalid
	}
	var assignments query.Assignments
	for i := range t.Columns {
		column := &t.Columns[i]
		value, isSet := input.get(column)
		if !isSet {
			continue
		}
		stored, err := column.Stored(value)
		if err != nil {
			return nil, err
		}
		assignments = append(assignments, query.Assignment{Column: column, Value: stored})
	}
	return assignments, nil
}

// newRow returns what an insert assigns: the input, and the defaults that are not the
// database's.
func newRow(t *Table, input Input, caller query.Caller) (query.Assignments, error) {
	if input.Invalid != nil {
		return nil, input.Invalid
	}
	row := make(query.Assignments, 0, len(t.Columns))
	for i := range t.Columns {
		column := &t.Columns[i]
		value, isSet := input.get(column)
		switch {
		case isSet:
		case column.Claim != "":
			value = caller.Claim(column.Claim)
			if value == nil && !column.Optional {
				return nil, apierror.Forbidden("%s is taken from the caller's %s, which this caller lacks", column.Field, column.Claim)
			}
		case column.Version:
			value = int64(0)
		case column.Default != nil:
			value = column.Default
		case column.List && !column.HasDefault:
			value = []any{}
		default:
			continue
		}
		stored, err := column.Stored(value)
		if err != nil {
			return nil, err
		}
		row = append(row, query.Assignment{Column: column, Value: stored})
	}
	return row, nil
}
