package capabilities

import (
	"hash/maphash"
	"strings"
	"sync/atomic"
)

const (
	cacheSets           = 64
	cacheWays           = 4
	cacheSightings      = 512
	maxCachedHeaderSize = 4 << 10
)

var cacheSeed = maphash.MakeSeed()

// headerCache remembers matches in a fixed table, without locks. A header
// displaces another only when it is seen for the second time, so a client that
// never repeats itself cannot push out those that do.
type headerCache struct {
	sets      [cacheSets][cacheWays]atomic.Pointer[cacheEntry]
	sightings [cacheSightings]atomic.Uint64
	evictions atomic.Uint32
}

type cacheEntry struct {
	header string
	match
}

func (c *headerCache) get(header string) (match, bool) {
	set := &c.sets[maphash.String(cacheSeed, header)%cacheSets]
	for way := range set {
		if entry := set[way].Load(); entry != nil && entry.header == header {
			return entry.match, true
		}
	}
	return match{}, false
}

func (c *headerCache) put(header string, found match) {
	if len(header) > maxCachedHeaderSize {
		return
	}
	if slot := c.slotFor(maphash.String(cacheSeed, header)); slot != nil {
		slot.Store(&cacheEntry{strings.Clone(header), found})
	}
}

func (c *headerCache) slotFor(hash uint64) *atomic.Pointer[cacheEntry] {
	set := &c.sets[hash%cacheSets]
	for way := range set {
		if set[way].Load() == nil {
			return &set[way]
		}
	}
	if c.sightings[hash%cacheSightings].Swap(hash) != hash {
		return nil
	}
	return &set[c.evictions.Add(1)%cacheWays]
}
