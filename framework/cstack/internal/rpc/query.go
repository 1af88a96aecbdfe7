package rpc

import (
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/codecs/wire"
)

// Selection is the keys of an input that stand for fields, include and includeFields.
type Selection struct {
	Fields        []string            `json:"fields,omitempty" doc:"The fields to send. The default is all."`
	Include       []string            `json:"include,omitempty" doc:"The related rows to send, as paths such as author.profile."`
	IncludeFields map[string][]string `json:"include_fields,omitempty" doc:"The fields to send of each included path."`
}

// List is the input of a list. It stands for the query string of REST.
type List struct {
	Limit  *int64 `json:"limit,omitempty"`
	Offset *int64 `json:"offset,omitempty"`
	Selection
	Sort    string   `json:"sort,omitempty" doc:"Fields with commas between, as in -age,name."`
	Where   string   `json:"where,omitempty" doc:"Filters with , for and, | for or, not(…) and parentheses."`
	Or      string   `json:"or,omitempty" doc:"Filters with | between, of which one must hold."`
	Filters []Filter `json:"filters,omitempty"`
}

// Filter is one parameter of a query string.
type Filter struct {
	Key   string `json:"key" doc:"A field with any operator, as in age__gte."`
	Value string `json:"value"`
}

// The keys of the inputs.
var (
	ListKeys   = wire.NewFields("limit", "offset", "fields", "include", "include_fields", "sort", "where", "or", "filters")
	GetKeys    = wire.NewFields("id", "fields", "include", "include_fields").Require("id")
	filterKeys = wire.NewFields("key", "value").Require("key", "value")
)

const includeFieldsPrefix = "includeFields["

// ReadMember reads the value of a key other than id, and adds the parameters that it stands for.
// Null is as good as absent.
func ReadMember(d *wire.Decoder, key string, values url.Values) {
	if d.Null() {
		return
	}
	switch key {
	case "limit", "offset":
		values.Add(key, strconv.FormatInt(d.Int(), 10))
	case "fields", "include":
		values.Add(key, strings.Join(d.Texts(), ","))
	case "include_fields":
		for path := range d.Members() {
			values.Add(includeFieldsPrefix+path+"]", strings.Join(d.Texts(), ","))
		}
	case "filters":
		for _, filter := range wire.List(d, readFilter) {
			values.Add(filter.Key, filter.Value)
		}
	default:
		values.Add(key, d.Text())
	}
}

func readFilter(d *wire.Decoder) (filter Filter) {
	for _, key := range d.Object(filterKeys) {
		if key == "key" {
			filter.Key = d.Text()
		} else {
			filter.Value = d.Text()
		}
	}
	return filter
}

// ListOf returns the input that stands for a query string of our own making.
func ListOf(values url.Values) (list List) {
	for _, key := range slices.Sorted(maps.Keys(values)) {
		for _, value := range values[key] {
			list.add(key, value)
		}
	}
	return list
}

func (l *List) add(key, value string) {
	count, _ := strconv.ParseInt(value, 10, 64)
	path, isPath := strings.CutPrefix(key, includeFieldsPrefix)
	switch {
	case key == "limit":
		l.Limit = &count
	case key == "offset":
		l.Offset = &count
	case key == "fields":
		l.Fields = strings.Split(value, ",")
	case key == "include":
		l.Include = strings.Split(value, ",")
	case isPath:
		if l.IncludeFields == nil {
			l.IncludeFields = map[string][]string{}
		}
		l.IncludeFields[strings.TrimSuffix(path, "]")] = strings.Split(value, ",")
	case key == "sort":
		l.Sort = value
	default: // A filter named where or or acts as that key, and there may be several.
		l.Filters = append(l.Filters, Filter{Key: key, Value: value})
	}
}

// Describe implements [codecs.Describer].
func (Filter) Describe() codecs.Description {
	return codecs.Description{Fields: map[string]codecs.Description{"key": {Required: true}, "value": {Required: true}}}
}

// OpenAPIName keeps its schema apart from a model's.
func (Filter) OpenAPIName() string { return "ListFilter" }
