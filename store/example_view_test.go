package store_test

import (
	"context"
	"fmt"
	"log"

	"github.com/shopspring/decimal"

	"github.com/cratewire/cratewire/store"
	sales "github.com/cratewire/cratewire/store/internal/testviews"
)

// The view SellerTotal sums up the model Sale. Its rule shows each seller their own row.
func Example_view() {
	ctx := context.Background()
	db, remove := openTemporary(ctx, sales.Migrations)
	defer remove()
	rows := sales.NewStore(db)
	for id, seller := range []int64{7, 7, 8} {
		sale := sales.CreateSaleInput{ID: int64(id), SellerID: seller, Product: "lamp", Price: decimal.NewFromInt(20)}
		if _, err := rows.CreateSale(store.System(ctx), sale); err != nil {
			log.Print(err)
		}
	}

	ctx = store.WithCaller(ctx, sales.Caller{ID: 7})
	totals, err := rows.ListSellerTotals(ctx, sales.SellerTotalQuery{})
	if err != nil {
		log.Print(err)
	}
	for _, total := range totals {
		fmt.Printf("seller %d: %d sales for %s\n", total.SellerID, total.Sales, total.Revenue)
	}
	// Output: seller 7: 2 sales for 40
}
