package store_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/cratewire/cratewire/examples/catalog-service/dbtest"
	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/service/database"
	"github.com/cratewire/cratewire/store"
	"github.com/cratewire/cratewire/store/internal/testviews"
	"github.com/cratewire/cratewire/store/internal/testviews/materialized"
)

// withSales runs a test on each engine, with the sales of sellers 1, 2 and 13.
func withSales(t *testing.T, test func(fixture, *testviews.Store)) {
	t.Parallel()
	databases.Each(t, func(t *testing.T, location string) {
		db := must(database.Open(t.Context(), location, testviews.Migrations))
		t.Cleanup(func() { _ = db.Close() })
		f := fixture{T: t, db: db, unchecked: store.Unchecked(t.Context())}
		rows := testviews.NewStore(db)
		for i, sale := range []testviews.CreateSaleInput{
			{SellerID: 1, Product: "pen", Price: decimal.RequireFromString("7.5")},
			{SellerID: 1, Product: "Tape", Price: decimal.RequireFromString("3"), Note: new("wide")},
			{SellerID: 2, Product: "pen", Price: decimal.RequireFromString("9")},
			{SellerID: 13, Product: "ink", Price: decimal.RequireFromString("100")},
		} {
			sale.ID = int64(i)
			must(rows.CreateSale(f.unchecked, sale))
		}
		test(f, rows)
	})
}

func TestViewIsFilteredSortedAndPaged(t *testing.T) {
	withSales(t, func(f fixture, rows *testviews.Store) {
		list := func(query testviews.SellerTotalQuery) string {
			return fmt.Sprint(must(rows.ListSellerTotals(f.unchecked, query)))
		}
		var all testviews.SellerTotalQuery
		f.equal(list(all), "[{1 2 10.5 Large} {2 1 9 Small} {13 1 100 Small}]")
		f.equal(list(all.OrderBy(testviews.SellerTotalFieldRevenue.Asc()).WithLimit(2)), "[{2 1 9 Small} {1 2 10.5 Large}]")
		f.equal(list(all.Where(testviews.SellerTotalFieldRevenue.Gt(decimal.NewFromInt(9))).WithOffset(1)), "[{13 1 100 Small}]")
		f.equal(list(all.Where(testviews.SellerTotalFieldSales.Gt(1))), "[{1 2 10.5 Large}]")
		f.equal(must(rows.CountSellerTotals(f.unchecked, testviews.SellerTotalFieldSize.Eq(testviews.SizeSmall))), int64(2))
		f.refused(errorOf(rows.ListSellerTotals(f.unchecked, all.WithLimit(-1))), 400, "limit")
	})
}

func TestViewHasItsOwnRules(t *testing.T) {
	withSales(t, func(f fixture, rows *testviews.Store) {
		as := func(id int64) context.Context { return store.WithCaller(f.Context(), testviews.Caller{ID: id}) }
		var all testviews.SellerTotalQuery
		f.equal(fmt.Sprint(must(rows.ListSellerTotals(as(2), all))), "[{2 1 9 Small}]")
		f.equal(len(must(rows.ListSellerTotals(as(13), all))), 0)
		f.equal(len(must(rows.ListSellerTotals(f.Context(), all))), 0)
		f.equal(must(rows.CountSellerTotals(store.System(f.Context()))), int64(2))
		f.equal(must(rows.GetSellerTotal(as(1), 1)).Sales, int64(2))
		for _, ctx := range []context.Context{as(2), f.Context()} {
			f.equal(errors.Is(errorOf(rows.GetSellerTotal(ctx, 1)), cstack.ErrNotFound), true)
		}
		f.refused(errorOf(rows.GetSellerTotal(f.unchecked, 99)), 404, "SellerTotal not found")

		// This view has no rule, and no SQL for PostgreSQL.
		local, err := rows.ListLocalSales(as(1), testviews.LocalSaleQuery{})
		if f.db.Engine() == store.Postgres {
			f.refused(err, 501, "LocalSale has no SQL")
			return
		}
		f.succeed(err)
		f.equal(len(local), 0)
		f.equal(must(rows.CountLocalSales(f.unchecked)), int64(4))
	})
}

func TestPagesOfAViewWithoutAKeyDoNotOverlap(t *testing.T) {
	withSales(t, func(f fixture, rows *testviews.Store) {
		query := testviews.SoldProductQuery{}.OrderBy(testviews.SoldProductFieldNote.Desc()).WithLimit(1)
		var products []string
		for offset := range int64(5) {
			for _, row := range must(rows.ListSoldProducts(f.unchecked, query.WithOffset(offset))) {
				products = append(products, row.Product)
			}
		}
		f.equal(strings.Join(products, " "), "Tape ink pen pen")
	})
}

func TestMaterializedViewChangesWhenItIsRefreshed(t *testing.T) {
	t.Parallel()
	ctx := t.Context()
	db := must(database.Open(ctx, databases.Postgres(t), materialized.Migrations))
	defer db.Close()
	f := fixture{T: t}
	rows := materialized.NewStore(db)

	must(rows.CreateVisit(ctx, materialized.CreateVisitInput{ID: 1, Page: "home"}))
	f.equal(must(rows.CountPageCounts(ctx)), int64(0))
	f.succeed(rows.RefreshPageCounts(ctx))
	f.equal(must(rows.GetPageCount(ctx, "home")).Visits, int64(1))

	undo := errors.New("undo")
	err := db.InTx(ctx, func(inTx context.Context) error {
		must(rows.CreateVisit(inTx, materialized.CreateVisitInput{ID: 2, Page: "home"}))
		f.succeed(rows.RefreshPageCounts(inTx))
		f.equal(must(rows.GetPageCount(inTx, "home")).Visits, int64(2))
		f.equal(must(rows.GetPageCount(ctx, "home")).Visits, int64(1))
		return undo
	})
	f.equal(err, undo)
	f.equal(must(rows.GetPageCount(ctx, "home")).Visits, int64(1))

	f.refused(errorOf(database.Open(ctx, dbtest.SQLite(t), materialized.Migrations)), 500, "materialized.cstack:8: the schema needs PostgreSQL")
}
