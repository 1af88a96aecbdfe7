package cstack

import (
	"github.com/cratewire/cratewire/framework/cstack/internal/listquery"
	"github.com/cratewire/cratewire/internal/rowquery"
)

// And keeps rows that pass all the filters, and without any, every row.
//
// Only a service with the generated store takes And, [Or], [Not] and relations in a
// request. A FindMany argument has no room for them.
func And[M any](filters ...Filter[M]) Filter[M] { return nest[M](rowquery.And, "", filters) }

// Or keeps rows that pass one of the filters, and without any, no row.
func Or[M any](filters ...Filter[M]) Filter[M] { return nest[M](rowquery.Or, "", filters) }

// Not keeps rows that fail one of the filters. As in SQL, a null neither passes nor
// fails a comparison, so Not(field.Eq(1)) leaves out rows whose field is null.
func Not[M any](filters ...Filter[M]) Filter[M] { return nest[M](rowquery.Not, "", filters) }

func nest[M, R any](op rowquery.Op, relation string, terms []Filter[R]) Filter[M] {
	return listquery.Typed[Filter[M]](rowquery.Filter{Op: op, Field: relation, Terms: listquery.Untyped(terms)})
}
