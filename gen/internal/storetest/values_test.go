package storetest_test

import (
	"cmp"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"math/big"
	"math/rand/v2"
	"strings"
	"time"
)

// A value is text as a URL has it, or null.
type value = string

const null value = "\x00null"

// A kind is a type of column with the few values that it takes, so that they often meet.
type kind struct {
	name   string
	values []value
	keys   []value // for a key or a unique column; nil if it cannot be one

	isBare    bool // in JSON it has no quotes
	isNumber  bool
	operators []string
}

var (
	equality = []string{"eq", "ne", "in"}
	order    = []string{"eq", "ne", "in", "lt", "lte", "gt", "gte"}
	matching = append([]string{"contains", "startsWith"}, order...)

	intKind = &kind{
		name: "Int", isBare: true, isNumber: true, operators: order,
		values: []value{"1", "2", "3", "-1", "9007199254740993"},
		keys:   []value{"1", "2", "3", "4", "5", "-1", "10", "9007199254740993"},
	}
	stringKind = &kind{
		name: "String", operators: matching,
		values: []value{"a", "A", "1", "2", "ab", "a_", "%", "é", "b'c", "Red", ""},
		keys:   []value{"a", "A", "1", "2", "ab", "é", "b'c", "Z"},
	}
	uuidKind = &kind{name: "Uuid", operators: order, values: uuids("01a"), keys: uuids("01a2f9b3")}
	boolKind = &kind{name: "Boolean", isBare: true, operators: equality, values: []value{"true", "false"}}
	enumKind = &kind{name: "Color", operators: equality, values: []value{"Red", "Green", "blue"}}
	cuidKind = &kind{name: "Cuid", operators: matching, values: []value{"ab", "c1", "c10"}}
	realKind = &kind{name: "Float", isBare: true, isNumber: true, operators: order, values: []value{"0.1", "-2.5", "2.0", "10.25"}}
	timeKind = &kind{name: "DateTime", operators: order, values: []value{
		"2020-01-01T00:00:00Z", "2020-01-01T00:00:00.000001Z", "2020-01-01T00:00:00.500Z", "1969-12-31T23:59:59Z",
	}}
	decimalKind = &kind{
		name: "Decimal", isNumber: true, operators: order,
		values: []value{"1.5", "1.50", "10", "9.75", "-0.1", "0.10000000000000000001", "0.1"},
		keys:   []value{"1.5", "10", "9.75", "-0.1", "0.10000000000000000001", "0.1", "2", "-10"},
	}
	bytesKind = &kind{name: "Bytes", values: []value{"", "00", "ff01"}}
	jsonKind  = &kind{name: "Json", isBare: true, values: []value{`{"a":[1]}`, `"x"`, `7`}}
	listKind  = &kind{name: "String[]", isBare: true, values: []value{`[]`, `["a","b c"]`}}

	keyKinds    = []*kind{intKind, intKind, intKind, stringKind, stringKind, uuidKind, decimalKind}
	ruleKinds   = []*kind{intKind, stringKind, boolKind, enumKind, uuidKind}
	columnKinds = append([]*kind{cuidKind, realKind, timeKind, decimalKind, bytesKind, jsonKind, listKind}, ruleKinds...)
)

func uuids(starts string) []value {
	var all []value
	for _, digit := range starts {
		all = append(all, string(digit)+"23e4567-e89b-12d3-a456-426614174000")
	}
	return all
}

// compare orders two values that are not null.
func (k *kind) compare(a, b value) int {
	switch {
	case k.isNumber:
		x, _ := new(big.Rat).SetString(a)
		y, _ := new(big.Rat).SetString(b)
		return x.Cmp(y)
	case k == timeKind:
		return parseTime(a).Compare(parseTime(b))
	}
	return cmp.Compare(a, b)
}

func (k *kind) equal(a, b value) bool { return a != null && b != null && k.compare(a, b) == 0 }

func parseTime(v value) time.Time {
	at, _ := time.Parse(time.RFC3339, v)
	return at
}

func (k *kind) json(v value) json.RawMessage {
	switch {
	case v == null:
		return json.RawMessage("null")
	case k.isBare:
		return json.RawMessage(v)
	case k == bytesKind:
		data, _ := hex.DecodeString(v)
		return json.RawMessage(strings.ReplaceAll(fmt.Sprintf("%d", data), " ", ","))
	}
	return marshal(v)
}

func marshal[T any](v T) json.RawMessage {
	data, err := json.Marshal(v)
	if err != nil {
		panic(err)
	}
	return data
}

// sql writes a value as a database stores it.
func (k *kind) sql(v value, isPostgres bool) string {
	switch {
	case v == null:
		return "NULL"
	case k == intKind, k == realKind, k == boolKind:
		return v
	case k == timeKind:
		v = parseTime(v).Format("2006-01-02T15:04:05.000000Z")
	case k == bytesKind && isPostgres:
		v = `\x` + v
	case k == bytesKind:
		return "X'" + v + "'"
	case k == listKind && isPostgres:
		v = "{" + v[1:len(v)-1] + "}"
	}
	return "'" + strings.ReplaceAll(v, "'", "''") + "'"
}

// literal writes a value as a schema does.
func (k *kind) literal(v value) string {
	switch {
	case k == jsonKind:
		return "'" + v + "'"
	case k == bytesKind:
		return `"\x` + v + `"`
	case k.isBare, k == enumKind:
		return v
	}
	return `"` + v + `"`
}

type dice struct{ *rand.Rand }

func (d dice) oneIn(n int) bool { return d.IntN(n) == 0 }

func pick[T any](d dice, items []T) T { return items[d.IntN(len(items))] }

// favour mostly picks one of the first items.
func favour[T any](d dice, items []T) T {
	if d.oneIn(3) {
		return pick(d, items)
	}
	return pick(d, items[:min(2, len(items))])
}

func filter[T any](items []T, keep func(T) bool) []T {
	var kept []T
	for _, item := range items {
		if keep(item) {
			kept = append(kept, item)
		}
	}
	return kept
}

func each[T any](items []T, write func(T) string) []string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = write(item)
	}
	return texts
}
