package main

import (
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/internal/testenv"
)

func TestConjureClientFromNPM(t *testing.T) {
	server := httptest.NewServer(newHandler("s3cret"))
	defer server.Close()
	output, err := testenv.Node(t, "conjure-client.mjs", server.URL, "s3cret").CombinedOutput()
	if err != nil || !strings.HasSuffix(string(output), "all calls passed\n") {
		t.Fatalf("%v\n%s", err, output)
	}
}
