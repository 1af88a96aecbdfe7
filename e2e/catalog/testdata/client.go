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
	// The client sends no Accept of its own, and the service's default is CBOR.
	c := must(NewClientWithResponses(os.Args[1], WithRequestEditorFn(header("Accept", "application/json"))))
	asOperator := header("Authorization", "Bearer token-of-the-tests")

	lamp := CreateProductInput{Sku: "L-1", Name: "Lamp", PriceCents: 4900}
	once := &PostProductsParams{IdempotencyKey: new("lamp")}
	created := must(c.PostProductsWithResponse(ctx, once, lamp, asOperator))
	fmt.Println(created.StatusCode(), created.Headers201.Location, created.Headers201.ETag)
	again := must(c.PostProductsWithResponse(ctx, once, lamp, asOperator))
	fmt.Println(again.StatusCode(), *again.Headers201.IdempotencyReplayed)
	id := created.JSON201.Id
	tag := created.Headers201.ETag

	unchanged := must(c.GetProductsByIdWithResponse(ctx, id, &GetProductsByIdParams{IfNoneMatch: &tag}))
	fmt.Println(unchanged.StatusCode())

	cheaper := UpdateProductInput{PriceCents: new(int64(3900))}
	changed := must(c.PatchProductsByIdWithResponse(ctx, id, &PatchProductsByIdParams{IfMatch: tag}, cheaper, asOperator))
	fmt.Println(changed.StatusCode(), changed.Headers200.ETag, changed.JSON200.PriceCents)

	stale := must(c.DeleteProductsByIdWithResponse(ctx, id, &DeleteProductsByIdParams{IfMatch: tag}, asOperator))
	fmt.Println(stale.StatusCode(), stale.JSON412.Code)
	anonymous := must(c.DeleteProductsByIdWithResponse(ctx, id, &DeleteProductsByIdParams{IfMatch: "*"}))
	fmt.Println(anonymous.StatusCode(), anonymous.JSON403.Code)
}

func header(name, value string) RequestEditorFn {
	return func(_ context.Context, request *http.Request) error {
		request.Header.Set(name, value)
		return nil
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}
