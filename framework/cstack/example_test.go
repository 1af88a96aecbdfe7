package cstack_test

import (
	"fmt"

	"github.com/cratewire/cratewire/examples/bookshelf/shelf"
	"github.com/cratewire/cratewire/framework/cstack"
)

// Package shelf is generated. Its client and its store both take this query.
func ExampleQuery() {
	query := shelf.BookQuery{}.
		Where(cstack.Or(shelf.BookFieldYear.Lt(1900), shelf.BookFieldYear.IsNull(true))).
		OrderBy(shelf.BookFieldTitle.Desc()).
		Select(shelf.BookFieldID, shelf.BookFieldTitle).
		WithLimit(10)

	parameters, err := query.MarshalQuery()
	fmt.Println(parameters, err)
	// Output: map[fields:[id,title] limit:[10] or:[year__lt=1900|year__isNull=true] sort:[-title]] <nil>
}
