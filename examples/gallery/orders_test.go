package main

import (
	"errors"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/examples/gallery/prints"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/apitest"
	"github.com/cratewire/cratewire/framework/client"
)

// openGallery returns a client of a gallery whose photo 1 is for sale, and whose photo 2 is not.
func openGallery(t *testing.T) *client.Client {
	handler, _, err := newGallery(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	handler = asDocumented(t, handler)
	c := apitest.Client(t, handler)
	for _, forSale := range []bool{true, false} {
		file := client.NewFile("sea.jpg", strings.NewReader("pixels"))
		if _, err := client.Call[Photo](t.Context(), c, "POST /photos", upload{ForSale: forSale, File: file}); err != nil {
			t.Fatal(err)
		}
	}
	return c
}

func orderOf(photo int) prints.Order {
	return prints.Order{
		Email:   "ada@example.com",
		Lines:   []prints.Line{{Photo: photo, Size: "large", Copies: 2}},
		Payment: prints.Payment{Transfer: &prints.Transfer{IBAN: "DE89"}},
	}
}

func TestAnOrderChangesOnlyAsItWasSeen(t *testing.T) {
	c, ctx := openGallery(t), t.Context()
	id := prints.OrderID{ID: "wedding"}
	saved, err := client.CallRoute(ctx, c, prints.PutOrder, prints.PutInput{OrderID: id, Body: orderOf(1)})
	if err != nil || saved.Status != http.StatusCreated || saved.Location != "/orders/wedding" {
		t.Fatalf("got %+v, %v", saved, err)
	}
	if _, err := client.CallRoute(ctx, c, prints.GetOrder, id, client.WithHeader("If-None-Match", saved.ETag)); !errors.Is(err, client.ErrNotModified) {
		t.Errorf("an unchanged order gave %v", err)
	}
	replaced, err := client.CallRoute(ctx, c, prints.PutOrder, prints.PutInput{OrderID: id, Body: orderOf(1)}, client.WithHeader("If-Match", saved.ETag))
	if err != nil || replaced.Status != http.StatusOK {
		t.Fatalf("got %+v, %v", replaced, err)
	}
	if _, err := client.CallRoute(ctx, c, prints.CancelOrder, id, client.WithHeader("If-Match", saved.ETag)); apierror.CodeOf(err) != apierror.CodePreconditionFailed {
		t.Errorf("a stale tag gave %v", err)
	}
}

func TestAnOrderNamesThePhotosThatAreNotForSale(t *testing.T) {
	c, ctx := openGallery(t), t.Context()
	_, err := client.CallRoute(ctx, c, prints.PlaceOrder, prints.PlaceInput{Body: orderOf(2)})
	refused, ok := prints.ErrNotForSale.As(err)
	if !ok || !slices.Equal(refused.Photos, []int{2}) {
		t.Errorf("got %v", err)
	}
}

func TestOrdersAreListedByState(t *testing.T) {
	c, ctx := openGallery(t), t.Context()
	var last prints.Placed
	for range 2 {
		placed, err := client.CallRoute(ctx, c, prints.PlaceOrder, prints.PlaceInput{Body: orderOf(1)})
		if err != nil || placed.Body.Cents != 800 {
			t.Fatalf("got %+v, %v", placed, err)
		}
		last = placed
	}
	if _, err := client.CallRoute(ctx, c, prints.CancelOrder, prints.OrderID{ID: last.Body.ID}); err != nil {
		t.Fatal(err)
	}
	var ids []string
	for receipt, err := range client.StreamRoute(ctx, c, prints.ListOrders, prints.ListInput{States: []string{"cancelled"}}) {
		if err != nil {
			t.Fatal(err)
		}
		ids = append(ids, receipt.ID)
	}
	if !slices.Equal(ids, []string{last.Body.ID}) {
		t.Errorf("the cancelled orders are %q", ids)
	}
}

func TestAHandlerCalledDirectly(t *testing.T) {
	shop := newShop(newAlbum(t.TempDir()))
	ctx := apitest.Context(t, nil)
	framework.Request(ctx).Header.Set("If-Match", "*")
	_, err := shop.put(ctx, prints.PutInput{OrderID: prints.OrderID{ID: "new"}})
	if apierror.CodeOf(err) != apierror.CodePreconditionFailed {
		t.Errorf("replacing an order that does not exist gave %v", err)
	}
}
