package contenders

import (
	"context"
	"net/http"

	"github.com/cratewire/cratewire/bench/internal/generated/oas"
	"github.com/cratewire/cratewire/bench/internal/work"
)

// serveOgen is generated without telemetry. Its checks come from the OpenAPI document.
func serveOgen(products []work.Product) http.Handler {
	return must(oas.NewServer(ogenService(work.Convert(products, toOgen))))
}

type ogenService []oas.Product

func (s ogenService) GetProduct(_ context.Context, params oas.GetProductParams) (oas.GetProductRes, error) {
	product, ok := work.Find(s, params.ID)
	if !ok {
		return &oas.GetProductNotFound{}, nil
	}
	return product, nil
}

func (s ogenService) ListProducts(context.Context) ([]oas.Product, error) {
	return s, nil
}

func (ogenService) CreateProduct(_ context.Context, product *oas.Product) (*oas.Product, error) {
	return product, nil
}

func toOgen(p work.Product) oas.Product {
	return oas.Product{
		ID: p.ID, Sku: p.SKU, Name: p.Name, Description: p.Description,
		PriceCents: p.PriceCents, Tags: p.Tags, Published: p.Published, CreatedAt: p.CreatedAt,
	}
}
