package main

import (
	"fmt"
	"runtime"
	"time"
)

// The soak test builds this file into the service, to count its goroutines.
func init() {
	go func() {
		for range time.Tick(500 * time.Millisecond) {
			fmt.Println("goroutines", runtime.NumGoroutine())
		}
	}()
}
