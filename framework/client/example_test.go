package client_test

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"log"
	"net/http/httptest"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/client"
)

type Product struct {
	ID   int64  `json:"id"`
	Name string `json:"name"`
}

type getInput struct {
	ID int64 `path:"id"`
}

type importInput struct {
	Body iter.Seq2[Product, error]
}

func products(yield func(Product, error) bool) {
	_ = yield(Product{1, "Lamp"}, nil) && yield(Product{2, "Desk"}, nil)
}

func startShop() *httptest.Server {
	e := echo.New()
	api := framework.New(e)
	framework.Handle(api, "GET /products/{id}", func(_ context.Context, in getInput) (Product, error) {
		if in.ID != 1 {
			return Product{}, apierror.NotFound("no product %d", in.ID)
		}
		return Product{1, "Lamp"}, nil
	})
	framework.HandleSeq(api, "GET /feed", func(context.Context, struct{}) (iter.Seq2[Product, error], error) {
		return products, nil
	})
	framework.Handle(api, "POST /import", func(_ context.Context, in importInput) (count int, _ error) {
		for _, err := range in.Body {
			if err != nil {
				return 0, err
			}
			count++
		}
		return count, nil
	})
	return httptest.NewServer(e)
}

func ExampleCall() {
	ctx, server := context.Background(), startShop()
	defer server.Close()

	shop, err := client.New(server.URL, client.WithHeader("Authorization", "Bearer secret"))
	if err != nil {
		log.Panic(err)
	}
	product, err := client.Call[Product](ctx, shop, "GET /products/{id}", getInput{ID: 1})
	fmt.Println(product, err)

	_, err = client.Call[Product](ctx, shop, "GET /products/{id}", getInput{ID: 9})
	if failure, ok := errors.AsType[*apierror.Error](err); ok {
		fmt.Println(failure.Status, failure.Code, failure.Message)
	}
	// Output:
	// {1 Lamp} <nil>
	// 404 NOT_FOUND no product 9
}

func ExampleCall_requestSequence() {
	ctx, server := context.Background(), startShop()
	defer server.Close()
	shop, _ := client.New(server.URL)

	count, err := client.Call[int](ctx, shop, "POST /import", importInput{Body: products})
	fmt.Println(count, err)
	// Output: 2 <nil>
}

func ExampleStream() {
	ctx, server := context.Background(), startShop()
	defer server.Close()
	shop, _ := client.New(server.URL)

	for product, err := range client.Stream[Product](ctx, shop, "GET /feed", struct{}{}) {
		if err != nil {
			log.Panic(err)
		}
		fmt.Println(product.Name)
	}
	// Output:
	// Lamp
	// Desk
}
