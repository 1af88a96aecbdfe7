package binding

import (
	"errors"
	"fmt"
	"strings"
)

// splitAtCommas returns the items in the unescaped values of a parameter. %2C separates
// too, since most clients join a list first and then escape it. An empty value has no items.
func splitAtCommas(values []string) ([]string, error) {
	var items []string
	for _, value := range values {
		if value == "" {
			continue
		}
		if len(items)+strings.Count(value, ",") >= maxQueryPairs {
			return nil, fmt.Errorf("has more than %d items", maxQueryPairs)
		}
		items = append(items, strings.Split(value, ",")...)
	}
	return items, nil
}

// joinWithCommas fails for items that would arrive as others.
func joinWithCommas(items []string) (string, error) {
	joined := strings.Join(items, ",")
	switch {
	case joined == "":
		return "", errors.New("its only item is empty, and would arrive as no item")
	case strings.Count(joined, ",") >= len(items):
		return "", errors.New("an item has a comma, and would arrive as two")
	}
	return joined, nil
}
