package glue

import (
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/framework/cstack/internal/rpc"
)

// Batch is what a generated client's batch holds.
type Batch = rpc.Batch

// NewBatch returns an empty one.
func NewBatch(c *client.Client) *Batch { return rpc.NewBatch(c) }

// AddRead adds a call that changes nothing. Wire is the type of its result.
func AddRead[Wire, In any](batch *Batch, operation string, in In) cstack.BatchCall[Wire] {
	return resultOf[Wire](batch.Add(operation, false, &in))
}

// AddWrite is [AddRead] for any other call.
func AddWrite[Wire, In any](batch *Batch, operation string, in In) cstack.BatchCall[Wire] {
	return resultOf[Wire](batch.Add(operation, true, &in))
}

func resultOf[Wire any](call *rpc.Call) cstack.BatchCall[Wire] {
	return func() (Wire, error) {
		var result, none Wire
		if err := call.Decode(&result); err != nil {
			return none, err
		}
		return result, nil
	}
}

// Then passes the results of a call through one of the functions that take them.
func Then[Wire, T any](call cstack.BatchCall[Wire], convert func(Wire, error) (T, error)) cstack.BatchCall[T] {
	return func() (T, error) { return convert(call()) }
}

// UnwrapList is [Unwrap] for a list.
func UnwrapList[T scalar](list []Scalar[T], err error) ([]T, error) {
	if err != nil {
		return nil, err
	}
	return Collect(UnwrapItems(Each(list)))
}
