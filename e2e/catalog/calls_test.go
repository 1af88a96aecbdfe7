package catalog_test

import (
	"fmt"
	"iter"
	"testing"

	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/e2e/internal/sample"
	"github.com/cratewire/cratewire/examples/catalog-service/catalog"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/client"
)

// Header lines for Send.
const (
	asOperator = "Authorization: Bearer " + sample.Token
	sendsJSON  = "Content-Type: application/json"
	wantsJSON  = "Accept: application/json"
)

// operator returns the generated client, with the token.
func operator(tb testing.TB, baseURL string, options ...client.Option) *catalog.Client {
	tb.Helper()
	return visitor(tb, baseURL, append(options, client.WithHeader("Authorization", "Bearer "+sample.Token))...)
}

// visitor returns the generated client, with no token.
func visitor(tb testing.TB, baseURL string, options ...client.Option) *catalog.Client {
	tb.Helper()
	c, err := catalog.NewClient(baseURL, options...)
	harness.NoError(tb, err)
	return c
}

func expectCode(tb testing.TB, err error, code apierror.Code) {
	tb.Helper()
	if apierror.CodeOf(err) != code {
		tb.Errorf("got the error %v, want %s", err, code)
	}
}

// allOf returns the items of a sequence that must end well.
func allOf[T any](tb testing.TB, items iter.Seq2[T, error]) []T {
	tb.Helper()
	all, err := collect(items)
	harness.NoError(tb, err)
	return all
}

func collect[T any](items iter.Seq2[T, error]) (all []T, _ error) {
	for item, err := range items {
		if err != nil {
			return all, err
		}
		all = append(all, item)
	}
	return all, nil
}

// feed yields count drafts, with the skus prefix-0, prefix-1 and so on.
func feed(prefix string, count int) iter.Seq2[catalog.ProductDraft, error] {
	return func(yield func(catalog.ProductDraft, error) bool) {
		for i := range count {
			if !yield(draftOf(fmt.Sprintf("%s-%d", prefix, i)), nil) {
				return
			}
		}
	}
}

// draftOf makes every field from the sku, so that a product shows whose it is.
func draftOf(sku string) catalog.ProductDraft {
	return catalog.ProductDraft{
		SKU: sku, Name: "Crate " + sku, Description: new("A stackable crate of planed pine, known as " + sku + "."),
		PriceCents: int64(len(sku)) * 100, Tags: []string{"storage", sku},
	}
}

func inputOf(sku string) catalog.CreateProductInput {
	d := draftOf(sku)
	return catalog.CreateProductInput{SKU: d.SKU, Name: d.Name, Description: d.Description, PriceCents: d.PriceCents, Tags: d.Tags}
}
