package jwtauth

import (
	"testing"
	"time"
)

// SetTiming changes when the authenticators that a test makes fetch their keys.
func SetTiming(t *testing.T, maxAge, interval, timeout, patience time.Duration) {
	usual := defaultTiming
	t.Cleanup(func() { defaultTiming = usual })
	defaultTiming = timing{maxAge: maxAge, interval: interval, timeout: timeout, patience: patience}
}
