package main

import (
	"io"
	"net/http"
	"testing"
	"time"

	"github.com/cratewire/cratewire/internal/testenv"
)

func TestHello(t *testing.T) {
	addr := testenv.FreeAddr(t)
	t.Setenv("ADDR", addr)
	go main()
	for accept, want := range map[string]string{
		"application/json": `{"message":"Hello, world"}`,
		"application/cbor": "\xa1\x67message\x6cHello, world",
	} {
		request, _ := http.NewRequestWithContext(t.Context(), http.MethodGet, "http://"+addr+"/hello/world", nil)
		request.Header.Set("Accept", accept)
		if got := fetch(t, request); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

// fetch waits for the server to start.
func fetch(t *testing.T, request *http.Request) string {
	for range 500 {
		if response, err := http.DefaultClient.Do(request); err == nil {
			body, _ := io.ReadAll(response.Body)
			response.Body.Close()
			return string(body)
		}
		time.Sleep(20 * time.Millisecond)
	}
	t.Fatal("the server did not start")
	return ""
}
