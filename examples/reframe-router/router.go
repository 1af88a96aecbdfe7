package main

import (
	"context"
	"iter"
	"slices"
	"time"

	"github.com/ipfs/go-cid"

	"github.com/cratewire/cratewire/framework/reframe"
)

var findProviders = reframe.Method[findProvidersRequest, findProvidersResponse]{Name: "FindProviders", Cachable: true}

// The types follow Reframe's schema. A keyed union is a struct with one field set.
type (
	findProvidersRequest struct{ Key cid.Cid }

	findProvidersResponse struct{ Providers []provider }

	provider struct {
		Node  node
		Proto []transferProtocol
	}

	node struct {
		Peer peer `json:"peer"`
	}

	peer struct {
		ID             []byte
		Multiaddresses [][]byte
	}

	transferProtocol struct {
		Bitswap struct{} `json:"2304"`
	}
)

const providersPerResponse = 20

type router struct {
	// providers is by multihash, so that a CID's version and codec do not matter.
	providers map[string][]provider
	loaded    time.Time
}

func newRouter(records []record) *router {
	r := &router{providers: map[string][]provider{}, loaded: time.Now()}
	for _, record := range records {
		hash := string(record.key.Hash())
		r.providers[hash] = append(r.providers[hash], provider{node{record.peer}, []transferProtocol{{}}})
	}
	return r
}

func (r *router) findProviders(ctx context.Context, request findProvidersRequest) (iter.Seq2[findProvidersResponse, error], error) {
	reframe.SetLastModified(ctx, r.loaded)
	providers := r.providers[string(request.Key.Hash())]
	return func(yield func(findProvidersResponse, error) bool) {
		if len(providers) == 0 { // Every request gets a response.
			yield(findProvidersResponse{}, nil)
		}
		for some := range slices.Chunk(providers, providersPerResponse) {
			if !yield(findProvidersResponse{some}, nil) {
				return
			}
		}
	}, nil
}
