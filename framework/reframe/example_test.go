package reframe_test

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"log"
	"net/http/httptest"
	"time"

	"github.com/ipfs/go-cid"
	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/reframe"
)

func Example() {
	type ResolveRequest struct{ Name string }
	type ResolveResponse struct{ Target cid.Cid }
	resolve := reframe.Method[ResolveRequest, ResolveResponse]{Name: "Resolve", Cachable: true}

	names := map[string]cid.Cid{"docs": cid.MustParse("bafkqabiaaebagba")}
	e := echo.New()
	server := reframe.NewServer(framework.New(e))
	reframe.Handle(server, resolve, func(_ context.Context, request ResolveRequest) (ResolveResponse, error) {
		if target, found := names[request.Name]; found {
			return ResolveResponse{Target: target}, nil
		}
		return ResolveResponse{}, apierror.NotFound("nothing is named %q", request.Name)
	}, reframe.WithCacheControl("public, max-age=60"))
	service := httptest.NewServer(e)
	defer service.Close()

	ctx := context.Background()
	c, err := reframe.NewClient(service.URL + "/reframe")
	if err != nil {
		log.Print(err)
		return
	}
	fmt.Println(c.Identify(ctx))
	response, err := reframe.Call(ctx, c, resolve, ResolveRequest{Name: "docs"})
	fmt.Println(response.Target, err)

	_, err = reframe.Call(ctx, c, resolve, ResolveRequest{Name: "blog"})
	if failure, ok := errors.AsType[*reframe.Error](err); ok {
		fmt.Println(failure.Code, failure.Message)
	}
	// Output:
	// [Resolve] <nil>
	// bafkqabiaaebagba <nil>
	// NOT_FOUND nothing is named "blog"
}

func ExampleHandleSeq() {
	type Entry struct{ Name string }
	list := reframe.Method[struct{}, Entry]{Name: "List", Cachable: true}

	names, changed := []string{"blog", "docs"}, time.Now()
	e := echo.New()
	server := reframe.NewServer(framework.New(e), reframe.WithPostLimit(reframe.PostLimit{Requests: 100, Per: time.Minute}))
	reframe.HandleSeq(server, list, func(ctx context.Context, _ struct{}) (iter.Seq2[Entry, error], error) {
		reframe.SetLastModified(ctx, changed)
		return func(yield func(Entry, error) bool) {
			for _, name := range names {
				if !yield(Entry{Name: name}, nil) {
					return
				}
			}
		}, nil
	})
	service := httptest.NewServer(e)
	defer service.Close()

	c, err := reframe.NewClient(service.URL + "/reframe")
	if err != nil {
		log.Print(err)
		return
	}
	for entry, err := range reframe.Stream(context.Background(), c, list, struct{}{}) {
		fmt.Println(entry.Name, err)
	}
	// Output:
	// blog <nil>
	// docs <nil>
}
