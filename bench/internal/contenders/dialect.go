package contenders

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"reflect"
	"time"

	"github.com/fxamacker/cbor/v2"

	"github.com/cratewire/cratewire/bench/internal/work"
)

// Dialect is the wire form of the three calls.
type Dialect interface {
	Get(id int64) Call
	List() Call
	Post(product work.Product) Call
}

// Call is a request, and how to read its answer.
type Call struct {
	Method, Path string
	Header       http.Header
	Body         []byte
	// Status is that of a success.
	Status int

	// decode never uses Cratewire's codecs, so that they are not their own judge.
	decode func(body []byte) ([]work.Product, error)
}

// Request returns a new request for ServeHTTP.
func (c Call) Request() *http.Request {
	request := httptest.NewRequest(c.Method, c.Path, http.NoBody)
	if c.Body != nil {
		request = httptest.NewRequest(c.Method, c.Path, bytes.NewReader(c.Body))
	}
	request.Header = c.Header.Clone()
	return request
}

// Verify makes the call, and fails unless the answer holds exactly the wanted products.
func (c Call) Verify(handler http.Handler, want []work.Product) error {
	response := httptest.NewRecorder()
	handler.ServeHTTP(response, c.Request())
	if response.Code != c.Status {
		return fmt.Errorf("%s %s answered %d, not %d: %.200q", c.Method, c.Path, response.Code, c.Status, response.Body)
	}
	got, err := c.decode(response.Body.Bytes())
	if err != nil {
		return fmt.Errorf("%s %s: %w", c.Method, c.Path, err)
	}
	return Compare(got, want)
}

// Compare fails at the first product that differs. The time zone does not count.
func Compare(got, want []work.Product) error {
	if len(got) != len(want) {
		return fmt.Errorf("got %d products, want %d", len(got), len(want))
	}
	for i, product := range got {
		product.CreatedAt = product.CreatedAt.In(time.UTC)
		if !reflect.DeepEqual(product, want[i]) {
			return fmt.Errorf("got %+v, want %+v", product, want[i])
		}
	}
	return nil
}

const (
	mediaTypeJSON = "application/json"
	mediaTypeCBOR = "application/cbor"
)

// rest is the dialect of everyone but connect-go. They all get the same bytes.
type rest struct {
	mediaType string
	marshal   func(any) ([]byte, error)
	unmarshal func([]byte, any) error
}

func restJSON() rest {
	return rest{mediaTypeJSON, json.Marshal, json.Unmarshal}
}

// restCBOR sends a time as RFC 3339 text, which is the form that every contender reads.
func restCBOR() rest {
	return rest{mediaTypeCBOR, must(cbor.EncOptions{Time: cbor.TimeRFC3339}.EncMode()).Marshal, cbor.Unmarshal}
}

func (r rest) Get(id int64) Call {
	header := http.Header{"Accept": {r.mediaType}}
	return Call{http.MethodGet, fmt.Sprintf("/products/%d", id), header, nil, http.StatusOK, r.decodeOne}
}

func (r rest) List() Call {
	header := http.Header{"Accept": {r.mediaType}}
	return Call{http.MethodGet, "/products", header, nil, http.StatusOK, r.decodeList}
}

func (r rest) Post(product work.Product) Call {
	header := http.Header{"Accept": {r.mediaType}, "Content-Type": {r.mediaType}}
	return Call{http.MethodPost, "/products", header, must(r.marshal(product)), http.StatusCreated, r.decodeOne}
}

func (r rest) decodeOne(body []byte) ([]work.Product, error) {
	products := make([]work.Product, 1)
	return products, r.unmarshal(body, &products[0])
}

func (r rest) decodeList(body []byte) ([]work.Product, error) {
	var products []work.Product
	err := r.unmarshal(body, &products)
	return products, err
}
