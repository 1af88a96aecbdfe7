package catalog_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"path"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/e2e/internal/openapitest"
	"github.com/cratewire/cratewire/e2e/internal/sample"
	"github.com/cratewire/cratewire/examples/catalog-service/catalog"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/framing"
)

var formats = []string{codecs.MediaTypeCBOR, codecs.MediaTypeJSON, framing.MediaTypeCBORSeq, framing.MediaTypeNDJSON}

func TestGeneratedClientInEveryFormat(t *testing.T) {
	t.Parallel()
	databases.Each(t, func(t *testing.T, database string) {
		url := sample.StartOn(t, database).URL
		for _, sent := range formats {
			for _, asked := range formats {
				name := path.Base(sent) + " to " + path.Base(asked)
				t.Run(name, func(t *testing.T) {
					c := operator(t, url, client.WithRequestType(sent), client.WithAccept(asked))
					tryOneProduct(t, c, name)
					tryManyProducts(t, c, name, asked)
				})
			}
		}
	})
}

// tryOneProduct takes a product through its life.
func tryOneProduct(t *testing.T, c *catalog.Client, sku string) {
	t.Helper()
	ctx := t.Context()
	input := catalog.CreateProductInput{SKU: sku, Name: "Größe 📦", Description: new("two\nlines"), PriceCents: 1<<53 + 1, Tags: []string{"a", ""}}
	created, err := c.CreateProduct(ctx, input)
	want := catalog.Product{
		ID: created.ID, SKU: sku, Name: input.Name, Description: input.Description,
		PriceCents: input.PriceCents, Tags: input.Tags, CreatedAt: created.CreatedAt,
	}
	check := func(got catalog.Product, err error) {
		t.Helper()
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("got %+v, %v, want %+v", got, err, want)
		}
	}
	check(created, err)
	check(c.GetProduct(ctx, want.ID))
	_, err = c.CreateProduct(ctx, input)
	expectCode(t, err, apierror.CodeConflict)

	patch := catalog.UpdateProductInput{PriceCents: codecs.Some[int64](0), Description: codecs.Null[string]()}
	want.PriceCents = 0
	want.Description = nil
	want.Version = 1
	check(c.UpdateProduct(ctx, want.ID, cstack.IfVersion(0), patch))
	_, err = c.UpdateProduct(ctx, want.ID, cstack.IfVersion(0), patch)
	expectCode(t, err, apierror.CodePreconditionFailed)

	want.Published = true
	want.Version = 2
	check(c.PublishProduct(ctx, want.ID))
	check(c.PublishProduct(ctx, want.ID))
	check(c.DeleteProduct(ctx, want.ID, cstack.IfVersion(2)))
	_, err = c.GetProduct(ctx, want.ID)
	expectCode(t, err, apierror.CodeNotFound)
}

// tryManyProducts imports products, and finds them by each route that lists.
func tryManyProducts(t *testing.T, c *catalog.Client, prefix, wantType string) {
	t.Helper()
	ctx := t.Context()
	if summary, err := c.ImportProducts(ctx, feed(prefix, 30)); err != nil || summary.Imported != 30 {
		t.Fatalf("got %+v, %v, want 30 imported", summary, err)
	}
	var header http.Header
	listed := allOf(t, c.ListProducts(ctx, catalog.ProductQuery{}.Where(catalog.ProductFieldSKU.StartsWith(prefix+"-")), client.WithHeaderCapture(&header)))
	if got := header.Get("Content-Type"); len(listed) != 30 || got != wantType {
		t.Fatalf("listed %d products as %s, want 30 as %s", len(listed), got, wantType)
	}
	for i, product := range listed {
		if product.SKU != fmt.Sprintf("%s-%d", prefix, i) || !isWhole(product) {
			t.Errorf("product %d is %+v", i, product)
		}
	}
	found := allOf(t, c.SearchProducts(ctx, strings.ToUpper("crate "+prefix+"-")))
	if exported := allOf(t, c.ExportProducts(ctx, new(listed[0].ID-1))); !reflect.DeepEqual(exported, listed) || !reflect.DeepEqual(found, listed) {
		t.Errorf("exported %d products and found %d, want the 30 that were listed", len(exported), len(found))
	}
}

// isWhole reports whether a product is what draftOf makes of its sku.
func isWhole(p catalog.Product) bool {
	return reflect.DeepEqual(draftOf(p.SKU), catalog.ProductDraft{
		SKU: p.SKU, Name: p.Name, Description: p.Description, PriceCents: p.PriceCents, Tags: p.Tags,
	})
}

func TestStatusesAndHeaders(t *testing.T) {
	t.Parallel()
	const product = `{"sku":"A","name":"Lamp","priceCents":5}`
	steps := []struct {
		request, body, header string
		status                int
		want                  string // part of the body, or a header line
	}{
		{"GET /healthz", "", "Accept: */*", 200, `{"status":"ok"}`},
		{"GET /products/25", "", "Accept: */*", 200, "Content-Type: application/cbor"},
		{"GET /products", "", "Accept: */*", 200, "Content-Type: application/cbor"},
		{"GET /products/1", "", "Accept: text/html", 406, "application/cbor"},
		{"POST /products", product, "Content-Type: text/plain", 415, "application/cbor"},
		{"POST /products", product, "", 201, "Location: /products/26"},
		{"POST /products", product, "", 409, "another product has the sku 'A'"},
		{"GET /products/26", "", "", 200, `Etag: "0"`},
		{"GET /products/26", "", `If-None-Match: "0"`, 304, `Etag: "0"`},
		{"PATCH /products/26", `{"name":"x"}`, "", 412, "If-Match"},
		{"PATCH /products/26", `{"name":null}`, `If-Match: "0"`, 422, "name"},
		{"PATCH /products/26", `{"sku":"SEED-0001"}`, `If-Match: "0"`, 409, "SEED-0001"},
		{"PATCH /products/26", `{"name":"Lantern"}`, `If-Match: "0"`, 200, `Etag: "1"`},
		{"DELETE /products/26", "", "", 412, "If-Match"},
		{"DELETE /products/26", "", `If-Match: "0"`, 412, "PRECONDITION_FAILED"},
		{"DELETE /products/26", "", `If-Match: "1"`, 200, `"name":"Lantern"`},
		{"GET /products/26", "", "", 404, "NOT_FOUND"},
		{"PATCH /products/26", `{"name":"x"}`, `If-Match: "1"`, 404, "NOT_FOUND"},
		{"DELETE /products/26", "", `If-Match: "1"`, 404, "NOT_FOUND"},
		{"PATCH /products/26", `{}`, "", 404, "NOT_FOUND"},
		{"DELETE /products/26", "", "", 404, "NOT_FOUND"},
		{"POST /$procs/publishProduct", `{"id":26}`, "", 404, "NOT_FOUND"},
		{"PATCH /products/1", `{}`, `If-Match: "0"`, 200, `"description":"A plain crate in oak."`},
		{"PUT /products/1", product, "", 405, "PATCH"},

		{"POST /products", `{"sku":"B","name":"a\u0000","priceCents":5}`, "", 422, "field 'name' must not hold the character U+0000"},
		{"POST /$procs/searchProducts", `{"text":"\u0000"}`, "", 422, "U+0000"},
		{"GET /products?name=%00", "", "", 400, "NUL"},
		{"GET /products?name=%ff", "", "", 400, "UTF-8"},
		{"GET /products?offset=9223372036854775807", "", "", 200, "[]"},
		{"GET /products?id__in=" + strings.Repeat("0,", 999) + "3", "", "", 200, "SEED-0003"},
		{"GET /products?createdAt__lt=0000-01-01T00:00:00Z", "", "", 200, "[]"},
		{"POST /$procs/importProducts", "", "", 200, `{"imported":0}`},
	}
	databases.Each(t, func(t *testing.T, database string) {
		s := sample.StartOn(t, database)
		for _, step := range steps {
			lines := slices.DeleteFunc([]string{asOperator, sendsJSON, wantsJSON, step.header}, func(line string) bool { return line == "" })
			got := s.Send(t, step.request, step.body, lines...)
			var whole strings.Builder
			harness.NoError(t, got.Header.Write(&whole))
			whole.WriteString(got.Body)
			if got.Status != step.status || !strings.Contains(whole.String(), step.want) {
				t.Errorf("%.50s %s %s: got %d %.400q, want %d with %q", step.request, step.body, step.header, got.Status, &whole, step.status, step.want)
			}
		}
	})
}

func TestWritesAndAdminNeedTheToken(t *testing.T) {
	t.Parallel()
	s := sample.Start(t)
	before := s.Send(t, "POST /$procs/exportProducts", "", wantsJSON).Expect(t, 200, "SEED-0025")
	for request, body := range map[string]string{
		"POST /products":              `{"sku":"A","name":"Lamp","priceCents":5}`,
		"PATCH /products/1":           `{"name":"Lamp"}`,
		"DELETE /products/1":          "",
		"POST /$procs/publishProduct": `{"id":1}`,
		"POST /$procs/importProducts": `{"drafts":[{"sku":"A","name":"Lamp","priceCents":5}]}`,
	} {
		s.Send(t, request, body, sendsJSON, "If-Match: *").Expect(t, 403)
		s.Send(t, request, body, sendsJSON, "If-Match: *", "Authorization: "+sample.Token).Expect(t, 403)
		s.Send(t, request, body, sendsJSON, "If-Match: *", "Authorization: Bearer").Expect(t, 401)
		s.Send(t, request, body, sendsJSON, "If-Match: *", asOperator+"x").Expect(t, 401)
	}
	s.Send(t, "POST /$procs/exportProducts", "", wantsJSON).Expect(t, 200, before.Body)
	s.Send(t, "POST /$procs/publishProduct", `{"id":1}`, sendsJSON, "Authorization: bearer  "+sample.Token).Expect(t, 200)
	s.Send(t, "GET /_admin/routes", "").Expect(t, 401)
	s.Send(t, "GET /_admin/routes", "", asOperator).Expect(t, 200, "/products/{id}")
}

// envelopePolicies returns what the registry says of each route.
func envelopePolicies(t *testing.T, s *sample.Service) map[string]string {
	t.Helper()
	var registry struct {
		Routes []struct {
			Method, Path string
			Capabilities struct{ Envelope string }
		}
	}
	harness.NoError(t, json.Unmarshal([]byte(s.Send(t, "GET /_admin/routes", "", asOperator).Body), &registry))
	policies := map[string]string{}
	for _, route := range registry.Routes {
		policies[route.Method+" "+route.Path] = route.Capabilities.Envelope
	}
	return policies
}

func TestRequestLog(t *testing.T) {
	t.Parallel()
	s := sample.Start(t)
	s.Send(t, "GET /products/3", "", asOperator, wantsJSON)
	s.Logged(t, "msg=request route=Product method=GET path=/products/3 status=200 type=application/json")
	// The harness fails any test whose service writes the token.
	s.Send(t, "GET /products?token="+sample.Token, "").Expect(t, 400)
	s.Logged(t, "path=/products status=400")
	s.Send(t, "GET /no%0Alevel=ERROR", "").Expect(t, 404)
	s.Logged(t, `route="" method=GET path="/no\nlevel=ERROR" status=404`)
}

func TestHTTP2WithoutTLS(t *testing.T) {
	t.Parallel()
	transport := &http.Transport{Protocols: new(http.Protocols)}
	transport.Protocols.SetUnencryptedHTTP2(true)
	defer transport.CloseIdleConnections()
	c := operator(t, sample.Start(t).URL, client.WithHTTPClient(&http.Client{Transport: openapitest.Transport(transport)}))
	tryOneProduct(t, c, "one")
	tryManyProducts(t, c, "many", framing.MediaTypeCBORSeq)
}
