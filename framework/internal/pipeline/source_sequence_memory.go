package pipeline

import (
	"runtime"
	"runtime/metrics"
)

// freeLargeItem collects the garbage of a sequence's last item, if that took much of the
// heap. The collector would let two or three such items pile up first. It runs only where
// the heap is small beside the item, so a collection was nearly due and costs little.
func freeLargeItem(itemBytes int64) {
	const largeItem, heapPerItem = 16 << 20, 4
	if itemBytes < largeItem {
		return
	}
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	if live[0].Value.Uint64() <= heapPerItem*uint64(itemBytes) {
		runtime.GC()
	}
}
