package cose_test

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/internal/testenv"
)

// runNode returns what interop/cose.mjs prints: a line for each of its calls.
func runNode(t *testing.T, url string, keys keyPair) string {
	keyFile, trustFile := filepath.Join(t.TempDir(), "caller.key"), filepath.Join(t.TempDir(), "service.pub")
	must(0, os.WriteFile(keyFile, []byte(privatePEM(keys.caller)), 0o600))
	must(0, os.WriteFile(trustFile, []byte(publicPEM(keys.service)), 0o600))
	output, err := testenv.Node(t, "cose.mjs", url, service, keyFile, trustFile).CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	return string(output)
}

func TestNodeClient(t *testing.T) {
	const want = `201 application/json "1" /notes/1 thé,fr,north
201 application/cbor "1" /notes/1 tea
200 application/cbor "1" a/b
200 application/cbor "1"
304 "1"
204
404 application/json NOT_FOUND
200 application/cbor-seq 0 1
`
	for _, algorithm := range algorithms {
		t.Run(algorithm.name, func(t *testing.T) {
			keys := newKeys(algorithm.newKey)
			s := startService(t, keys.server())
			if got := runNode(t, s.url, keys); got != want {
				t.Errorf("the client printed\n%s\nwant\n%s\nlog: %s", got, want, &s.log)
			}
		})
	}
}

func TestNodeClientNoticesAChange(t *testing.T) {
	keys := newKeys(newEd25519)
	url := startService(t, keys.server()).changingResponses(t, setStatus(http.StatusAccepted))
	if got := runNode(t, url, keys); got != strings.Repeat("unverified: status 202: a bad signature\n", 8) {
		t.Errorf("the client printed\n%s", got)
	}
}
