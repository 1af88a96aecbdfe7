package testenv

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"sync"
)

// Seed returns the seed for tests that draw random values: RAPID_SEED if that is
// set, or else the first eight hex digits of the commit. Outside a git checkout it
// is 1. The first call prints it, so that it appears with any failure.
func Seed() uint64 { return seed() }

var seed = sync.OnceValue(func() uint64 {
	value := seedOfCommit()
	if text := os.Getenv("RAPID_SEED"); text != "" {
		given, err := strconv.ParseUint(text, 0, 64)
		if err != nil {
			panic("RAPID_SEED is not a number: " + text)
		}
		value = given
	}
	fmt.Fprintf(os.Stderr, "To draw the same random values again: RAPID_SEED=%d\n", value)
	return value
})

func seedOfCommit() uint64 {
	hash, err := exec.Command("git", "-C", Root(), "rev-parse", "HEAD").Output()
	if err != nil {
		return 1
	}
	value, _ := strconv.ParseUint(string(hash[:8]), 16, 64)
	return max(value, 1) // To rapid, 0 means a random seed.
}

// SeedProperties makes rapid's property tests use [Seed], unless -rapid.seed gives
// another. Call it from TestMain, or before rapid.Check.
func SeedProperties() {
	option := flag.Lookup("rapid.seed")
	if option != nil && option.Value.String() == option.DefValue {
		_ = option.Value.Set(strconv.FormatUint(Seed(), 10)) // Any uint64 is valid.
	}
}
