package cstack

import "errors"

// BatchCall is a call in the batch of a generated RPC client. The zero value has an error for
// its result.
type BatchCall[T any] func() (T, error)

// Result returns what the call would have returned by itself, once its batch has been sent.
// Before that it returns an error, and if the whole batch failed, the batch's.
func (c BatchCall[T]) Result() (result T, err error) {
	if c == nil {
		return result, errors.New("cstack: the call belongs to no batch")
	}
	return c()
}
