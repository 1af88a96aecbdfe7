package reframe

import (
	"hash/maphash"
	"math"
	"net/http"
	"net/netip"
	"strconv"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/pipeline"
)

// A client is forgotten once between one and two times this many others have
// been heard from since.
const clientsPerGeneration = 1 << 15

// limiter keeps a bucket for each recent client, by the hash of its name.
type limiter struct {
	PostLimit
	seed maphash.Seed

	mutex         sync.Mutex
	recent, older map[uint64]*rate.Limiter
}

func newLimiter(limit PostLimit) *limiter {
	if limit.Client == nil {
		limit.Client = peerNetwork
	}
	return &limiter{PostLimit: limit, seed: maphash.MakeSeed(), recent: map[uint64]*rate.Limiter{}}
}

func peerNetwork(request *http.Request) string {
	peer, err := netip.ParseAddrPort(request.RemoteAddr)
	if err != nil {
		return request.RemoteAddr
	}
	address := peer.Addr().Unmap()
	network, _ := address.Prefix(min(address.BitLen(), 64))
	return network.String()
}

func (l *limiter) admit(x *pipeline.Exchange) error {
	seconds := l.take(maphash.String(l.seed, l.Client(x.Request)))
	if seconds == 0 {
		return nil
	}
	x.ResponseHeader().Set("Retry-After", strconv.Itoa(seconds))
	return apierror.New(http.StatusTooManyRequests, "too many POST requests: use GET for cachable methods, or try again in %d s", seconds)
}

// take counts a request, or returns how many seconds the client has to wait.
func (l *limiter) take(client uint64) (seconds int) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	bucket, now := l.bucketOf(client), time.Now()
	if bucket.AllowN(now, 1) {
		return 0
	}
	return max(1, int(math.Ceil((1-bucket.TokensAt(now))/float64(bucket.Limit()))))
}

func (l *limiter) bucketOf(client uint64) *rate.Limiter {
	if bucket := l.recent[client]; bucket != nil {
		return bucket
	}
	bucket := l.older[client]
	if bucket == nil {
		bucket = rate.NewLimiter(rate.Limit(float64(l.Requests)/l.Per.Seconds()), l.Requests)
	}
	if len(l.recent) == clientsPerGeneration {
		l.older, l.recent = l.recent, map[uint64]*rate.Limiter{}
	}
	l.recent[client] = bucket
	return bucket
}
