package idempotency_test

import (
	"crypto"
	"crypto/ed25519"
	"errors"
	"net/http"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/e2e/internal/sample"
	"github.com/cratewire/cratewire/envelope/cose"
	"github.com/cratewire/cratewire/examples/catalog-service/catalog"
	"github.com/cratewire/cratewire/examples/catalog-service/dbtest"
	"github.com/cratewire/cratewire/framework/client"
)

func TestFiftyRequestsWithOneKeyOverTwoReplicas(t *testing.T) {
	t.Parallel()
	database := databases.Postgres(t)
	replicas := []*sample.Service{sample.StartOn(t, database, "-seed", "0"), sample.StartOn(t, database, "-seed", "0")}
	replies := make([]harness.Reply, 50)
	var all sync.WaitGroup
	for i := range replies {
		all.Go(func() {
			replies[i] = replicas[i%2].Send(t, "POST /products", `{"sku":"L-1","name":"Lamp","priceCents":1}`,
				"Authorization: Bearer "+sample.Token, "Idempotency-Key: k", "Content-Type: application/json", "Accept: application/json")
		})
	}
	all.Wait()
	answers := map[string]int{}
	for _, reply := range replies {
		if reply.Status == http.StatusCreated {
			answers[reply.Header.Get("Location")+reply.Body]++
		} else {
			reply.Expect(t, http.StatusConflict, "IDEMPOTENCY_KEY_IN_USE")
		}
	}
	if len(answers) != 1 {
		t.Errorf("got the answers %v, want one", answers)
	}
	expectProducts(t, database, 1)
}

// A create that ran twice would fail for its sku, and so would one whose answer was lost.
func TestAThousandCreatesWhileTheServiceIsKilled(t *testing.T) {
	const creates, workers, kills = 1000, 16, 4
	t.Parallel()
	databases.Each(t, func(t *testing.T, database string) {
		proxy := newCutter(t, 10)
		s := sample.StartOn(t, database, "-seed", "0")
		proxy.aimAt(t, s.URL)
		c := retryingClient(t, proxy.url, client.WithHeader("Authorization", "Bearer "+sample.Token))

		var begun atomic.Int64
		var skuByID sync.Map
		var all sync.WaitGroup
		for range workers {
			all.Go(func() {
				for number := begun.Add(1); number <= creates; number = begun.Add(1) {
					created, err := c.CreateProduct(t.Context(), product(number))
					if err != nil {
						t.Errorf("create %d: %v", number, err)
					}
					skuByID.Store(created.ID, product(number).SKU)
				}
			})
		}
		const between = creates / (2*kills + 1)
		awaitMore := func() {
			for goal := min(begun.Load()+between, creates); begun.Load() < goal; {
				time.Sleep(time.Millisecond)
			}
		}
		for range kills {
			awaitMore()
			if dbtest.IsPostgres(database) {
				dbtest.Exec(t, database, "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()")
			}
			awaitMore()
			s.Kill()
			s = sample.StartOn(t, database, "-seed", "0")
			proxy.aimAt(t, s.URL)
		}
		all.Wait()

		expectProducts(t, database, creates)
		for row, err := range c.ListProducts(t.Context(), catalog.ProductQuery{}) {
			harness.NoError(t, err)
			if sku, _ := skuByID.Load(row.ID); sku != row.SKU {
				t.Errorf("the id of %s was given as that of %v", row.SKU, sku)
			}
		}
		t.Logf("%d answers were cut, and %d replayed", proxy.cuts.Load(), proxy.replays.Load())
		if proxy.replays.Load() < creates/20 {
			t.Error("too few answers were replayed to tell")
		}
	})
}

// addsAKey sets the header after the request was sealed.
type addsAKey struct{}

func (addsAKey) RoundTrip(request *http.Request) (*http.Response, error) {
	request = request.Clone(request.Context())
	request.Header.Set("Idempotency-Key", "not signed")
	return http.DefaultTransport.RoundTrip(request)
}

func TestASignedCallIsReplayedUnderANewSeal(t *testing.T) {
	t.Parallel()
	servicePublic, serviceKey, err := ed25519.GenerateKey(nil)
	harness.NoError(t, err)
	_, callerKey, err := ed25519.GenerateKey(nil)
	harness.NoError(t, err)
	sealer, err := cose.NewClient("catalog", callerKey, []crypto.PublicKey{servicePublic})
	harness.NoError(t, err)
	database := dbtest.SQLite(t)
	s := sample.StartOn(t, database, "-seed", "0", "-cose-key", harness.PrivateKeyFile(t, serviceKey), "-cose-trust", harness.PublicKeyFile(t, callerKey))
	proxy := newCutter(t, 1)
	proxy.aimAt(t, s.URL)

	created, err := retryingClient(t, proxy.url, client.WithEnvelope(sealer)).CreateProduct(t.Context(), product(1))
	if err != nil || created.ID != 1 || proxy.replays.Load() != 1 {
		t.Errorf("got %+v, %v after %d replays", created, err, proxy.replays.Load())
	}

	unsigned, err := catalog.NewClient(s.URL, client.WithEnvelope(sealer), client.WithHTTPClient(&http.Client{Transport: addsAKey{}}))
	harness.NoError(t, err)
	if _, err := unsigned.CreateProduct(t.Context(), product(2)); !errors.Is(err, client.ErrUnverified) {
		t.Errorf("a key that was not signed gave %v", err)
	}
	expectProducts(t, database, 1)
}
