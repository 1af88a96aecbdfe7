package main

import (
	"context"
	"crypto/rand"
	"iter"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/cratewire/cratewire/examples/gallery/prints"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
)

// shop keeps orders in memory.
type shop struct {
	photos *album

	mu     sync.Mutex
	orders map[string]prints.Current
}

func newShop(photos *album) *shop {
	return &shop{photos: photos, orders: map[string]prints.Current{}}
}

func (s *shop) place(_ context.Context, in prints.PlaceInput) (prints.Placed, error) {
	receipt, err := s.price(rand.Text(), in.Body)
	if err != nil {
		return prints.Placed{}, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	return prints.Placed{Current: s.save(receipt), Location: "/orders/" + receipt.ID}, nil
}

func (s *shop) get(ctx context.Context, in prints.OrderID) (prints.Current, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.find(ctx, in.ID)
}

func (s *shop) put(ctx context.Context, in prints.PutInput) (prints.Saved, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	old, exists := s.orders[in.ID] // With no order, the tag is empty.
	if err := framework.CheckPreconditions(ctx, old.ETag, old.Modified); err != nil {
		return prints.Saved{}, err
	}
	receipt, err := s.price(in.ID, in.Body)
	if err != nil {
		return prints.Saved{}, err
	}
	saved := prints.Saved{Current: s.save(receipt)}
	if !exists {
		saved.Status = http.StatusCreated
		saved.Location = "/orders/" + in.ID
	}
	return saved, nil
}

func (s *shop) cancel(ctx context.Context, in prints.OrderID) (prints.Current, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	order, err := s.find(ctx, in.ID)
	if err != nil {
		return prints.Current{}, err
	}
	order.Body.State = "cancelled"
	return s.save(order.Body), nil
}

func (s *shop) list(_ context.Context, in prints.ListInput) (iter.Seq2[prints.Receipt, error], error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	orders := maps.Clone(s.orders)
	return func(yield func(prints.Receipt, error) bool) {
		for _, id := range slices.Sorted(maps.Keys(orders)) {
			receipt := orders[id].Body
			isWanted := len(in.States) == 0 || slices.Contains(in.States, receipt.State)
			if isWanted && !yield(receipt, nil) {
				return
			}
		}
	}, nil
}

// find returns an order that meets the request's conditions. The caller holds the lock.
func (s *shop) find(ctx context.Context, id string) (prints.Current, error) {
	order, exists := s.orders[id]
	if !exists {
		return order, apierror.NotFound("there is no order %s", id)
	}
	return order, framework.CheckPreconditions(ctx, order.ETag, order.Modified)
}

// save gives an order a new tag. The caller holds the lock.
func (s *shop) save(receipt prints.Receipt) prints.Current {
	order := prints.Current{ETag: strconv.Quote(rand.Text()), Modified: time.Now(), Body: receipt}
	s.orders[receipt.ID] = order
	return order
}

var centsBySize = map[string]int{"small": 50, "large": 400}

func (s *shop) price(id string, order prints.Order) (prints.Receipt, error) {
	receipt := prints.Receipt{ID: id, State: "open", Order: order}
	var onShow []int
	for _, line := range order.Lines {
		photo, err := s.photos.find(line.Photo)
		if err != nil {
			return prints.Receipt{}, err
		}
		if !photo.ForSale {
			onShow = append(onShow, photo.ID)
		}
		receipt.Cents += line.Copies * centsBySize[line.Size]
	}
	if len(onShow) > 0 {
		return prints.Receipt{}, prints.ErrNotForSale.New(prints.NotForSale{Photos: onShow}, "photo %d is not for sale", onShow[0])
	}
	return receipt, nil
}
