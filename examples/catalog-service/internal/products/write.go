package products

import (
	"context"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/examples/catalog-service/catalog"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/cstack"
)

// CreateProduct also sets the name that search reads.
func (c *Catalog) CreateProduct(ctx context.Context, input catalog.CreateProductInput) (catalog.Product, error) {
	input.FoldedName = codecs.Some(fold(input.Name))
	product, err := c.Store.CreateProduct(ctx, input)
	return product, nameTakenSKU(err, input.SKU)
}

// UpdateProduct keeps the name that search reads in step.
func (c *Catalog) UpdateProduct(ctx context.Context, id int64, ifMatch cstack.Precondition, input catalog.UpdateProductInput) (catalog.Product, error) {
	if name, ok := input.Name.Get(); ok {
		input.FoldedName = codecs.Some(fold(name))
	}
	product, err := c.Store.UpdateProduct(ctx, id, ifMatch, input)
	sku, _ := input.SKU.Get()
	return product, nameTakenSKU(err, sku)
}

// PublishProduct implements [catalog.Procedures].
func (c *Catalog) PublishProduct(ctx context.Context, id int64) (catalog.Product, error) {
	publish := catalog.UpdateProductInput{Published: codecs.Some(true)}
	for {
		product, err := c.GetProduct(ctx, id)
		if err != nil || product.Published {
			return product, err
		}
		product, err = c.UpdateProduct(ctx, id, cstack.IfVersion(product.Version), publish)
		// Otherwise a rival wrote first, and may have published it.
		if apierror.CodeOf(err) != apierror.CodePreconditionFailed {
			return product, err
		}
	}
}
