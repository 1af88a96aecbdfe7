package main_test

import (
	"context"
	"fmt"
	"log"
	"log/slog"
	"net/http/httptest"
	"os"
	"path/filepath"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/examples/catalog-service/catalog"
	"github.com/cratewire/cratewire/examples/catalog-service/internal/products"
	"github.com/cratewire/cratewire/examples/catalog-service/internal/server"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/cstack"
)

const token = "s3cret"

// The generated client has a method for every route.
func Example() {
	ctx := context.Background()
	url, stop := serveCatalog(ctx)
	defer stop()

	shop, err := catalog.NewClient(url, client.WithHeader("Authorization", "Bearer "+token))
	check(err)

	lamp, err := shop.CreateProduct(ctx, catalog.CreateProductInput{SKU: "L-1", Name: "Desk Lamp", PriceCents: 4900})
	check(err)

	// A write names the version that it saw, so the second one is refused.
	cheaper := catalog.UpdateProductInput{PriceCents: codecs.Some[int64](3900)}
	_, err = shop.UpdateProduct(ctx, lamp.ID, cstack.IfVersion(lamp.Version), cheaper)
	check(err)
	_, err = shop.UpdateProduct(ctx, lamp.ID, cstack.IfVersion(lamp.Version), cheaper)
	fmt.Println(apierror.CodeOf(err))

	query := catalog.ProductQuery{}.
		Where(catalog.ProductFieldName.Contains("Lamp")).
		OrderBy(catalog.ProductFieldPriceCents.Desc())
	for product, err := range shop.ListProducts(ctx, query) {
		check(err)
		fmt.Println(product.Name, product.PriceCents)
	}
	// Output:
	// PRECONDITION_FAILED
	// Desk Lamp 3900
	// Steel Lamp 2249
}

func serveCatalog(ctx context.Context) (url string, stop func()) {
	dir, err := os.MkdirTemp("", "catalog-example-")
	check(err)
	rows, err := products.Open(ctx, filepath.Join(dir, "catalog.db"), 5)
	check(err)
	handler, _ := server.New(server.Config{Catalog: rows, Token: token, Logger: slog.New(slog.DiscardHandler)})
	running := httptest.NewServer(handler)
	return running.URL, func() {
		running.Close()
		check(rows.Close())
		check(os.RemoveAll(dir))
	}
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
