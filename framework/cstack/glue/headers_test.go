package glue_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/framework/cstack/glue"
)

func TestHeadersTakeOneAllocationEach(t *testing.T) {
	header, request := http.Header{}, httptest.NewRequest(http.MethodPost, "/api/products", nil)
	allocations := testing.AllocsPerRun(100, func() {
		glue.SetETag(header, 123456)
		glue.SetLocation(header, request, int64(123456))
	})
	if allocations > 2 || header.Get("ETag") != `"123456"` || header.Get("Location") != "/api/products/123456" {
		t.Errorf("got %v in %v allocations", header, allocations)
	}
	long := strings.Repeat("k", 100)
	if glue.SetLocation(header, request, long); header.Get("Location") != "/api/products/"+long {
		t.Errorf("got %v", header)
	}
}
