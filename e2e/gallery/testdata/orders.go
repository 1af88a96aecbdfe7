// The test adds to this package the client that oapi-codegen makes of the OpenAPI document.
package main

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"os"
)

func main() {
	ctx := context.Background()
	c := must(NewClientWithResponses(os.Args[1]))

	created := must(c.PutOrderWithResponse(ctx, "wedding", orderOf(1)))
	fmt.Println(created.StatusCode(), *created.Headers201.Location, created.JSON201.Cents)
	firstTag := created.Headers201.ETag

	replaced := must(c.PutOrderWithResponse(ctx, "wedding", orderOf(1), ifMatch(firstTag)))
	fmt.Println(replaced.StatusCode(), replaced.Headers200.ETag != firstTag)

	unchanged := must(c.GetOrderWithResponse(ctx, "wedding", &GetOrderParams{IfNoneMatch: &replaced.Headers200.ETag}))
	fmt.Println(unchanged.StatusCode())

	stale := must(c.CancelOrderWithResponse(ctx, "wedding", ifMatch(firstTag)))
	fmt.Println(stale.StatusCode(), stale.ApplicationproblemJSON412.Code)
	cancelled := must(c.CancelOrderWithResponse(ctx, "wedding"))
	fmt.Println(cancelled.StatusCode(), cancelled.JSON200.State)

	listed := must(c.ListOrdersWithResponse(ctx, &ListOrdersParams{State: &[]ListOrdersParamsState{"open", "cancelled"}}))
	fmt.Println(listed.StatusCode(), len(*listed.JSON200))

	refused := must(c.PlaceOrderWithResponse(ctx, orderOf(2)))
	notForSale := must(refused.ApplicationproblemJSON409.AsNotForSaleProblem())
	fmt.Println(refused.StatusCode(), notForSale.Code, notForSale.Data.Photos)
}

func orderOf(photo int64) OrderInput {
	order := OrderInput{Email: "ada@example.com", Lines: []LineInput{{Photo: photo, Size: new(LineInputSize("large")), Copies: new(int64(2))}}}
	if err := order.Payment.FromPaymentTransferInput(PaymentTransferInput{Iban: "DE89"}); err != nil {
		log.Fatal(err)
	}
	return order
}

func ifMatch(tag string) RequestEditorFn {
	return func(_ context.Context, request *http.Request) error {
		request.Header.Set("If-Match", tag)
		return nil
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}
