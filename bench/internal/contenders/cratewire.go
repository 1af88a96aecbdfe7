package contenders

import (
	"context"
	"errors"
	"iter"
	"net/http"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/bench/internal/generated/catalog"
	"github.com/cratewire/cratewire/bench/internal/work"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/cstack"
)

// All ways run with the default options and limits.

// serveRoutes is the output of `cratewire gen` with a store in memory. Its post also sets Location.
func serveRoutes(products []work.Product) http.Handler {
	e := echo.New()
	rows := store(work.Convert(products, toCatalog))
	catalog.Register(framework.New(e), catalog.Service{Products: rows, Procedures: rows})
	return e
}

func serveGeneratedTypes(products []work.Product) http.Handler {
	e := echo.New()
	handleProducts(framework.New(e), work.Convert(products, toCatalog))
	return e
}

// serveIterator lists as a model with @@stream does.
func serveIterator(products []work.Product) http.Handler {
	e := echo.New()
	api := framework.New(e)
	converted := work.Convert(products, toCatalog)
	handleGet(api, converted)
	handlePost[catalog.Product](api)
	handleSequence(api, "GET /products", converted)
	return e
}

// serveHandWrittenTypes has a struct with json tags and a Validate method, which goes through reflection.
func serveHandWrittenTypes(products []work.Product) http.Handler {
	e := echo.New()
	handleProducts(framework.New(e), products)
	return e
}

// ServeGets returns a Cratewire server with one route below each prefix: the get of one product.
func ServeGets(products []work.Product, prefixes []string) http.Handler {
	e := echo.New()
	api := framework.New(e)
	converted := work.Convert(products, toCatalog)
	for _, prefix := range prefixes {
		handleGet(api.Group(prefix), converted)
	}
	return e
}

type (
	getInput struct {
		ID int64 `path:"id"`
	}
	postInput[P any] struct {
		Body P
	}
)

func handleProducts[P any](api *framework.API, products []P) {
	handleGet(api, products)
	handlePost[P](api)
	handleSequence(api, "GET /feed", products)
	framework.Handle(api, "GET /products", func(context.Context, struct{}) ([]P, error) {
		return products, nil
	})
}

func handlePost[P any](api *framework.API) {
	framework.Handle(api, "POST /products", func(_ context.Context, in postInput[P]) (P, error) {
		return in.Body, nil
	}, framework.WithStatus(http.StatusCreated))
}

func handleSequence[P any](api *framework.API, pattern string, products []P) {
	framework.HandleSeq(api, pattern, func(context.Context, struct{}) (iter.Seq2[P, error], error) {
		return sequenceOf(products), nil
	})
}

func handleGet[P any](api *framework.API, products []P) {
	framework.Handle(api, "GET /products/{id}", func(_ context.Context, in getInput) (out P, err error) {
		product, ok := work.Find(products, in.ID)
		if !ok {
			return out, apierror.NotFound("no product %d", in.ID)
		}
		return *product, nil
	})
}

func sequenceOf[P any](products []P) iter.Seq2[P, error] {
	return func(yield func(P, error) bool) {
		for i := range products {
			if !yield(products[i], nil) {
				return
			}
		}
	}
}

// store is the [catalog.ProductStore] behind the generated routes.
type store []catalog.Product

func (s store) GetProduct(_ context.Context, id int64) (catalog.Product, error) {
	product, ok := work.Find(s, id)
	if !ok {
		return catalog.Product{}, cstack.ErrNotFound
	}
	return *product, nil
}

func (s store) ListProducts(context.Context, catalog.ProductQuery) ([]catalog.Product, error) {
	return s, nil
}

func (s store) Feed(context.Context) (iter.Seq2[catalog.Product, error], error) {
	return sequenceOf(s), nil
}

func (store) CreateProduct(_ context.Context, input catalog.CreateProductInput) (catalog.Product, error) {
	return catalog.Product(input), nil
}

func (store) UpdateProduct(context.Context, int64, catalog.UpdateProductInput) (catalog.Product, error) {
	return catalog.Product{}, errors.ErrUnsupported
}

func (store) DeleteProduct(context.Context, int64) (catalog.Product, error) {
	return catalog.Product{}, errors.ErrUnsupported
}

func streamRoutes(ctx context.Context, httpClient *http.Client, url string, visit func(work.Product)) error {
	c, err := catalog.NewClient(url, client.WithHTTPClient(httpClient))
	if err != nil {
		return err
	}
	return visitAll(c.Feed(ctx), func(p catalog.Product) { visit(work.Product(p)) })
}

func streamGeneratedTypes(ctx context.Context, httpClient *http.Client, url string, visit func(work.Product)) error {
	return streamFeed(ctx, httpClient, url, func(p catalog.Product) { visit(work.Product(p)) })
}

func streamFeed[P any](ctx context.Context, httpClient *http.Client, url string, visit func(P)) error {
	c, err := client.New(url, client.WithHTTPClient(httpClient))
	if err != nil {
		return err
	}
	return visitAll(client.Stream[P](ctx, c, "GET /feed", struct{}{}), visit)
}

func visitAll[P any](products iter.Seq2[P, error], visit func(P)) error {
	for product, err := range products {
		if err != nil {
			return err
		}
		visit(product)
	}
	return nil
}

func toCatalog(product work.Product) catalog.Product {
	return catalog.Product(product)
}
