package capabilities_test

import (
	"fmt"
	"log"

	"github.com/cratewire/cratewire/capabilities"
)

func ExampleMatcher_Accept() {
	types := []string{"application/cbor", "application/json"}
	matcher, err := capabilities.NewMatcher(capabilities.Offers{Types: types})
	if err != nil {
		log.Panic(err)
	}
	for _, header := range []string{"*/*", "application/cbor;q=0.2, */*", "text/html"} {
		if index, ok := matcher.Accept(header); ok {
			fmt.Println(types[index])
		} else {
			fmt.Println("not acceptable")
		}
	}
	// Output:
	// application/cbor
	// application/json
	// not acceptable
}
