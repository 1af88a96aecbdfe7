package contenders_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/bench/internal/contenders"
	"github.com/cratewire/cratewire/bench/internal/work"
)

func eachDialect(t *testing.T, products []work.Product, test func(*testing.T, http.Handler, contenders.Dialect)) {
	t.Helper()
	for _, contender := range contenders.All() {
		for _, format := range []contenders.Format{contenders.JSON, contenders.Binary} {
			if dialect := contender.Dialect(format); dialect != nil {
				t.Run(contender.Name+"/"+string(format), func(t *testing.T) { test(t, contender.Serve(products), dialect) })
			}
		}
	}
}

func statusOf(handler http.Handler, call contenders.Call) int {
	response := httptest.NewRecorder()
	handler.ServeHTTP(response, call.Request())
	return response.Code
}

func TestAllReturnTheSameData(t *testing.T) {
	products := work.Products(100)
	posted := work.NewProduct(777)
	eachDialect(t, products, func(t *testing.T, handler http.Handler, dialect contenders.Dialect) {
		for i, product := range products {
			if err := dialect.Get(product.ID).Verify(handler, products[i:i+1]); err != nil {
				t.Fatalf("get: %v", err)
			}
		}
		if err := dialect.List().Verify(handler, products); err != nil {
			t.Errorf("list: %v", err)
		}
		if err := dialect.Post(posted).Verify(handler, []work.Product{posted}); err != nil {
			t.Errorf("post: %v", err)
		}
		if status := statusOf(handler, dialect.Get(101)); status != http.StatusNotFound {
			t.Errorf("a missing product is %d, want 404", status)
		}
	})
}

func TestAllStreamTheSameData(t *testing.T) {
	products := work.Products(1000)
	for _, contender := range contenders.All() {
		if contender.Stream == nil {
			continue
		}
		t.Run(contender.Name, func(t *testing.T) {
			handler := contender.Serve(products)
			sent := make(chan http.Header, 1)
			server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				handler.ServeHTTP(w, r)
				sent <- w.Header().Clone()
			}))
			defer server.Close()

			var got []work.Product
			if err := contender.Stream(t.Context(), server.Client(), server.URL, func(p work.Product) { got = append(got, p) }); err != nil {
				t.Fatal(err)
			}
			if err := contenders.Compare(got, products); err != nil {
				t.Error(err)
			}
			header := <-sent
			if sentAs := header.Get("Content-Type"); sentAs != "application/cbor-seq" && sentAs != "application/connect+proto" {
				t.Errorf("the answer is %s, not a binary stream", sentAs)
			}
			if encoding := header.Get("Content-Encoding") + header.Get("Connect-Content-Encoding"); encoding != "" {
				t.Errorf("the answer is compressed with %s", encoding)
			}
		})
	}
}

func TestAllCheckThePostedProductAlike(t *testing.T) {
	cases := []struct {
		name   string
		change func(*work.Product)
		valid  bool
	}{
		{"empty sku", func(p *work.Product) { p.SKU = "" }, false},
		{"longest sku", func(p *work.Product) { p.SKU = strings.Repeat("é", 64) }, true},
		{"overlong sku", func(p *work.Product) { p.SKU = strings.Repeat("a", 65) }, false},
		{"empty name", func(p *work.Product) { p.Name = "" }, false},
		{"longest name", func(p *work.Product) { p.Name = strings.Repeat("é", 200) }, true},
		{"overlong name", func(p *work.Product) { p.Name = strings.Repeat("a", 201) }, false},
		{"no price", func(p *work.Product) { p.PriceCents = 0 }, true},
		{"negative price", func(p *work.Product) { p.PriceCents = -1 }, false},
	}
	eachDialect(t, nil, func(t *testing.T, handler http.Handler, dialect contenders.Dialect) {
		for _, c := range cases {
			product := work.NewProduct(1)
			c.change(&product)
			call := dialect.Post(product)
			status := statusOf(handler, call)
			refused := status == http.StatusBadRequest || status == http.StatusUnprocessableEntity
			if c.valid && status != call.Status || !c.valid && !refused {
				t.Errorf("%s: status %d", c.name, status)
			}
		}
	})
}

func TestVerifyNoticesOtherData(t *testing.T) {
	served := work.Products(2)
	want := work.Products(2)
	want[1].Tags[2] = "glass"
	eachDialect(t, served, func(t *testing.T, handler http.Handler, dialect contenders.Dialect) {
		if dialect.List().Verify(handler, want) == nil {
			t.Error("a different tag passed")
		}
		if dialect.List().Verify(handler, served[:1]) == nil {
			t.Error("a surplus product passed")
		}
	})
}

func TestTextsHaveTheStatedSize(t *testing.T) {
	for _, product := range work.Products(10_000) {
		for _, text := range []string{product.SKU, product.Name, product.Description} {
			if len(text) < 10 || len(text) > 70 {
				t.Fatalf("%q has %d bytes, want 10 to 70", text, len(text))
			}
		}
	}
}
