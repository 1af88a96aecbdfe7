package framework_test

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/validation"
)

// Each page has the cursor of the next one, until the list ends.
func Example_paging() {
	// In SQL: WHERE id > $1 ORDER BY id LIMIT $2.
	idsAfter := func(after int64, limit int) (ids []int64) {
		for id := after + 1; id <= 3 && len(ids) < limit; id++ {
			ids = append(ids, id)
		}
		return ids
	}
	e := echo.New()
	api := framework.New(e, validation.FromTags())

	type input struct {
		After int64 `query:"after"`
		Limit int   `query:"limit" default:"20" validate:"min=1,max=100"`
	}
	type page struct {
		IDs  []int64 `json:"ids"`
		Next *int64  `json:"next"`
	}
	framework.Handle(api, "GET /ids", func(_ context.Context, in input) (page, error) {
		ids := idsAfter(in.After, in.Limit+1) // One more shows whether a page follows.
		if len(ids) <= in.Limit {
			return page{IDs: ids}, nil
		}
		return page{IDs: ids[:in.Limit], Next: &ids[in.Limit-1]}, nil
	})

	for _, url := range []string{"/ids?limit=2", "/ids?limit=2&after=2"} {
		request := httptest.NewRequest(http.MethodGet, url, nil)
		request.Header.Set("Accept", "application/json")
		response := httptest.NewRecorder()
		e.ServeHTTP(response, request)
		fmt.Println(response.Body)
	}
	// Output:
	// {"ids":[1,2],"next":2}
	// {"ids":[3],"next":null}
}
