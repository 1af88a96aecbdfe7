package reframeclient_test

import (
	"context"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"

	"github.com/cratewire/cratewire/framework/reframe/reframeclient"
)

func Example() {
	service := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", reframeclient.MediaTypeJSON)
		_, _ = io.WriteString(w, `{"CountResponse":{"Names":2}}`+"\n")
	}))
	defer service.Close()

	type CountResponse struct{ Names int }
	count := reframeclient.Method[struct{}, CountResponse]{Name: "Count", Cachable: true}
	c, err := reframeclient.New(service.URL + "/reframe")
	if err != nil {
		log.Panic(err)
	}
	fmt.Println(reframeclient.Call(context.Background(), c, count, struct{}{}))
	// Output: {2} <nil>
}
