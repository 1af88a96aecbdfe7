package catalog_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/e2e/internal/openapitest"
	"github.com/cratewire/cratewire/e2e/internal/sample"
	"github.com/cratewire/cratewire/examples/catalog-service/catalog"
	"github.com/cratewire/cratewire/examples/catalog-service/dbtest"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/internal/testenv"
)

func TestKillDuringWrites(t *testing.T) {
	t.Parallel()
	killDuringWrites(t, 2)
}

func killDuringWrites(t *testing.T, times int) {
	databases.Each(t, func(t *testing.T, database string) {
		ledger := newLedger()
		random := rand.New(rand.NewPCG(testenv.Seed(), 0))
		for range times {
			s := sample.StartOn(t, database)
			stop := ledger.begin(t, s.URL)
			ledger.awaitProgress(t)
			time.Sleep(time.Duration(random.IntN(300)) * time.Millisecond)
			s.Kill()
			stop()
		}
		ledger.audit(t, sample.StartOn(t, database).URL)
	})
}

func TestReplicasBehindNginx(t *testing.T) {
	t.Parallel()
	postgres := dbtest.NewPostgres(t)
	database := postgres.NewDatabase(t)
	first, second := sample.Launch(t, sample.Command(t, database)), sample.Launch(t, sample.Command(t, database))
	url := documentedNginx(t, first.Ready(t), second.Ready(t))
	openapitest.Watch(t, url, second.Checker)

	raceToPatch(t, url, 1)
	first.Logged(t, "method=PATCH")
	second.Logged(t, "method=PATCH")

	ledger := newLedger()
	stop := ledger.begin(t, url)
	ledger.awaitProgress(t)
	first.Kill()
	ledger.awaitProgress(t)
	postgres.Stop(t, "immediate")
	second.Logged(t, "status=503")
	postgres.Start(t)
	ledger.awaitProgress(t)
	stop()

	ledger.audit(t, url)
	raceToPatch(t, url, 2)
}

// documentedNginx puts two replicas behind the directives of docs/how-to/deploying.md.
func documentedNginx(t *testing.T, first, second *sample.Service) string {
	t.Helper()
	page, err := os.ReadFile(filepath.Join(testenv.Root(), "docs", "how-to", "deploying.md"))
	harness.NoError(t, err)
	parts := regexp.MustCompile(`(?s)(upstream catalog \{\s*server )[^;]+(.*?server )[^;]+(.*?\}).*?location / \{(.*?)\}`).FindStringSubmatch(string(page))
	if parts == nil {
		t.Fatal("docs/how-to/deploying.md has no upstream of two servers, and a location")
	}
	upstream := parts[1] + strings.TrimPrefix(first.URL, "http://") + parts[2] + strings.TrimPrefix(second.URL, "http://") + parts[3]
	return harness.Nginx(t, upstream, parts[4])
}

// raceToPatch sends 16 changes to one version of a product, all at once.
func raceToPatch(t *testing.T, url string, id int64) {
	t.Helper()
	c := operator(t, url)
	start := make(chan struct{})
	var rivals sync.WaitGroup
	var winner atomic.Pointer[string]
	for i := range 16 {
		rivals.Go(func() {
			name := fmt.Sprint("rival ", i)
			<-start
			if _, err := c.UpdateProduct(t.Context(), id, cstack.IfVersion(0), catalog.UpdateProductInput{Name: codecs.Some(name)}); err != nil {
				expectCode(t, err, apierror.CodePreconditionFailed)
			} else if !winner.CompareAndSwap(nil, &name) {
				t.Errorf("%s won too", name)
			}
		})
	}
	close(start)
	rivals.Wait()
	if got, err := c.GetProduct(t.Context(), id); err != nil || winner.Load() == nil || got.Name != *winner.Load() || got.Version != 1 {
		t.Errorf("got %+v, %v, want the winner's change alone", got, err)
	}
}
