package binding

import (
	"cmp"
	"errors"
	"fmt"
	"mime/multipart"
	"net/url"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/internal/shape"
)

// maxQueryPairs is the limit of url.ParseQuery.
const maxQueryPairs = 10_000

var errBadEscape = errors.New("has a % that starts no escape, so the query cannot be read: write it as %25")

// queryPair is one key=value. The value is still escaped, so that a bad one fails
// only a route that reads it.
type queryPair struct {
	key, escaped string
	// file is set in place of a value, in a form.
	file *multipart.FileHeader
	// index is the one in the key of a list's item, once that is known.
	index int
}

// splitQuery splits at "&" alone, as browsers do. url.ParseQuery rejects a ";".
func splitQuery(query string) ([]queryPair, error) {
	count := strings.Count(query, "&") + 1
	if count > maxQueryPairs {
		return nil, apierror.BadRequest("the query has more than %d parameters", maxQueryPairs)
	}
	pairs := make([]queryPair, 0, count)
	for text := range strings.SplitSeq(query, "&") {
		key, escaped, _ := strings.Cut(text, "=")
		if decoded, err := url.QueryUnescape(key); err == nil {
			key = decoded
		}
		if text != "" {
			pairs = append(pairs, queryPair{key: key, escaped: escaped})
		}
	}
	return pairs, nil
}

// noIndex is the index of an item that was sent as ids=1 or ids[]=1.
const noIndex = -1

func (p *Plan) queryTexts(parameter *Parameter, query []queryPair) ([]string, error) {
	pairs, err := p.pairsOf(parameter, query)
	if err != nil {
		return nil, err
	}
	texts, err := unescapeAll(pairs)
	if err != nil || !parameter.CommaSeparated {
		return texts, err
	}
	return splitAtCommas(texts)
}

func unescapeAll(pairs []queryPair) (texts []string, err error) {
	texts = make([]string, len(pairs))
	for i, pair := range pairs {
		texts[i], err = url.QueryUnescape(pair.escaped)
		if err != nil {
			return nil, errBadEscape
		}
	}
	return texts, nil
}

// pairsOf returns those of a parameter, in order. A list may also be written as
// ids[]=1&ids[]=2, or as ids[0]=1&ids[1]=2 in any order.
func (p *Plan) pairsOf(parameter *Parameter, query []queryPair) ([]queryPair, error) {
	var items []queryPair
	for _, pair := range query {
		index := noIndex
		if pair.key != parameter.Name {
			var isItem bool
			index, isItem = itemIndex(pair.key, parameter.Name)
			if !isItem || p.binds(parameter.Source, pair.key) {
				continue
			}
			if !parameter.isList {
				return nil, errors.New("is not a list: send one value, without brackets")
			}
		}
		if len(items) > 0 && (index == noIndex) != (items[0].index == noIndex) {
			return nil, errors.New("has items with and without an index, so their order is not known")
		}
		pair.index = index
		items = append(items, pair)
	}
	slices.SortStableFunc(items, func(a, b queryPair) int { return cmp.Compare(a.index, b.index) })
	return items, nil
}

// itemIndex reads the keys name[] and name[2]. One such as name[size] is another parameter.
func itemIndex(key, name string) (index int, isItem bool) {
	brackets, found := strings.CutPrefix(key, name)
	if !found || !strings.HasPrefix(brackets, "[") || !strings.HasSuffix(brackets, "]") {
		return 0, false
	}
	if brackets == "[]" {
		return noIndex, true
	}
	// A number out of range is read as the highest.
	number, err := strconv.ParseUint(brackets[1:len(brackets)-1], 10, strconv.IntSize-1)
	return int(number), !errors.Is(err, strconv.ErrSyntax)
}

func (p *Plan) readWholeQuery(input reflect.Value, query []queryPair) error {
	values := url.Values{}
	for _, pair := range query {
		text, err := url.QueryUnescape(pair.escaped)
		if err != nil {
			name := strings.ToValidUTF8(fmt.Sprintf("%.80s", pair.key), "\uFFFD")
			parameter := Parameter{GoField: &shape.GoField{Source: shape.Query}, Name: name}
			return parameter.addError(nil, errBadEscape)
		}
		values.Add(pair.key, text)
	}
	err := input.FieldByIndex(p.wholeQueryIndex).Addr().Interface().(queryUnmarshaler).UnmarshalQuery(values)
	if err != nil && apierror.CodeOf(err) == "" {
		return apierror.BadRequest("the query is not valid: %v", err)
	}
	return err
}
