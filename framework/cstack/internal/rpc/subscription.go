package rpc

import (
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/internal/errorbody"
	"github.com/cratewire/cratewire/framing"
)

// lastFrame is the data of the event that ends a subscription.
type lastFrame struct {
	ID    int            `json:"id"`
	Error errorbody.Item `json:"err"`
}

// SubscriptionErrors is [Errors] for a subscription, whose last frame has a number like the others.
type SubscriptionErrors struct {
	Errors
	sent int
}

// After implements [errorbody.Counting].
func (SubscriptionErrors) After(items int) errorbody.Encoding { return SubscriptionErrors{sent: items} }

// AppendItem implements [errorbody.Encoding].
func (e SubscriptionErrors) AppendItem(dst []byte, format framing.Format, reported *apierror.Error) ([]byte, error) {
	return format.AppendFailure(dst, lastFrame{ID: e.sent + 1, Error: errorbody.ItemOf(reported)})
}
