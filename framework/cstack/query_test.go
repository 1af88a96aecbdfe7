package cstack_test

import (
	"errors"
	"fmt"
	"math"
	"net/url"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/cstack"
	"github.com/cratewire/cratewire/framework/cstack/glue"
	"github.com/cratewire/cratewire/framework/cstack/internal/listquery"
)

// Book imitates a generated model.
type Book struct{}

type Genre string

const (
	BookFieldID        cstack.Field[Book, int64]     = "id"
	BookFieldTitle     cstack.Field[Book, string]    = "title"
	BookFieldSubTitle  cstack.Field[Book, string]    = "subTitle"
	BookFieldGenre     cstack.Field[Book, Genre]     = "genre"
	BookFieldPrintedAt cstack.Field[Book, time.Time] = "printedAt"
	BookFieldSort      cstack.Field[Book, int64]     = "sort"
)

func (Book) QueryFields() *glue.QueryFields {
	return &glue.QueryFields{Model: "Book", Key: "id", Fields: []glue.Field{
		{Name: "id", Kind: "Int"},
		{Name: "title", Kind: "String"},
		{Name: "subTitle", Kind: "String", Optional: true},
		{Name: "genre", Kind: "enum", Variants: []string{"novel", "poetry"}},
		{Name: "inPrint", Kind: "Boolean"},
		{Name: "weight", Kind: "Float"},
		{Name: "price", Kind: "Decimal"},
		{Name: "printedAt", Kind: "DateTime"},
		{Name: "shelf_id", Kind: "Uuid"},
		{Name: "cover", Kind: "Bytes", Optional: true},
		{Name: "sort", Kind: "Int"},
		{Name: "id__in", Kind: "Int"},
	}}
}

func parse(raw string) (cstack.Query[Book], error) {
	var query cstack.Query[Book]
	values, _ := url.ParseQuery(raw)
	err := query.UnmarshalQuery(values)
	return query, err
}

func show(query cstack.Query[Book]) string {
	var shown strings.Builder
	fmt.Fprintf(&shown, "%d+%d %v", query.Offset(), query.Limit(), query.Sort)
	for _, filter := range query.Filters {
		fmt.Fprintf(&shown, " %s %s", filter.Field, filter.Op)
		for _, value := range filter.Values {
			fmt.Fprintf(&shown, " %T(%s)", value, listquery.Text(value))
		}
	}
	return shown.String()
}

var goodQueries = map[string]string{
	"":                                              "0+1000 []",
	"limit=5&limit=0&offset=7":                      "7+0 []",
	"sort=title&sort=-price,+id,price":              "0+1000 [{price true} {id false}]",
	"orderBy=-subTitle":                             "0+1000 [{subTitle true}]",
	"id__ne=1&id__ne=2":                             "0+1000 [] id ne int64(1) id ne int64(2)",
	"id__in=,1,,2,+":                                "0+1000 [] id in int64(1) int64(2)",
	"title__in=a,":                                  "0+1000 [] title in string(a) string()",
	"id__in=1,+2":                                   "0+1000 [] id in int64(1) int64(2)",
	"id__in[]=1&id__in[]=2&title__in[]=a,b":         "0+1000 [] id in int64(1) int64(2) title in string(a,b)",
	"sort[]=-price&sort[]=id":                       "0+1000 [{price true} {id false}]",
	"id__in__eq=3&sort__eq=4":                       "0+1000 [] id__in eq int64(3) sort eq int64(4)",
	"title=a+b,c&subTitle=":                         "0+1000 [] subTitle eq string() title eq string(a b,c)",
	"genre__in=novel,poetry":                        "0+1000 [] genre in string(novel) string(poetry)",
	"inPrint=false&weight__lt=1e3":                  "0+1000 [] inPrint eq bool(false) weight lt float64(1000)",
	"price__gte=12.50":                              "0+1000 [] price gte decimal.Decimal(12.50)",
	"cover__isNull=true":                            "0+1000 [] cover isNull bool(true)",
	"printedAt=2024-01-01T02:00:00+02:00":           "0+1000 [] printedAt eq time.Time(2024-01-01T00:00:00Z)",
	"shelf_id=00000000-0000-0000-0000-00000000000A": "0+1000 [] shelf_id eq uuid.UUID(00000000-0000-0000-0000-00000000000a)",
}

func TestQueryStringsAreRead(t *testing.T) {
	for raw, want := range goodQueries {
		if query, err := parse(raw); err != nil || show(query) != want {
			t.Errorf("?%s gives %s, %v; want %s", raw, show(query), err, want)
		}
	}
}

var badQueries = map[string]string{
	"limit=1001":            "400 limit must not exceed 1000",
	"limit=-1":              "400 limit must be greater than or equal to 0",
	"limit=ten":             "400 invalid value 'ten' for limit",
	"offset=-1":             "400 offset must be greater than or equal to 0",
	"sort=id&orderBy=id":    "400 sort and orderBy cannot both be provided",
	"sort=id&sort[]=id":     "400 sort and sort[] cannot both be provided",
	"id[]=1&id[]=2":         "400 id is not a list: send one value, or use id__in[]",
	"id__in[0]=1":           "400 unsupported query filter 'id__in[0]' for Book",
	"sort=id,":              "400 sort must not have an empty term",
	"sort=nope":             "422 unsupported sort field 'nope' for Book",
	"sort=cover":            "422 unsupported sort field 'cover' for Book",
	"sort=author.name":      "400 relation paths such as 'author.name' are not supported",
	"author.name=x":         "400 relation paths such as 'author.name' are not supported",
	"where=id=1":            "400 the query parameter 'where' is not supported",
	"or=id=1":               "400 the query parameter 'or' is not supported",
	"fields=id":             "400 the query parameter 'fields' is not supported",
	"include=author":        "400 the query parameter 'include' is not supported",
	"includeFields[a.b]=id": "400 the query parameter 'includeFields[a.b]' is not supported",
	"nope=1":                "400 unsupported query filter 'nope' for Book",
	"cover=1":               "400 unsupported query filter 'cover' for Book",
	"genre__lt=novel":       "400 unsupported query filter 'genre__lt' for Book; the operators of genre are eq, ne, in",
	"id__contains=1":        "400 unsupported query filter 'id__contains' for Book",
	"id__isNull=true":       "400 unsupported query filter 'id__isNull' for Book",
	"id=1.0":                "400 invalid value '1.0' for id: must be a 64-bit integer",
	"id__in=,":              "400 id__in needs at least one value",
	"id__in=":               "400 id__in needs at least one value",
	"genre=Novel":           "400 invalid value 'Novel' for genre: must be one of novel, poetry",
	"inPrint=1":             "400 invalid value '1' for inPrint: must be true or false",
	"weight=NaN":            "400 invalid value 'NaN' for weight: must be a finite number",
	"price=1e999999999":     "400 invalid value '1e999999999' for price: must be a decimal number",
	"printedAt=2024-01-01":  "400 invalid value '2024-01-01' for printedAt: must be an RFC 3339 time",
	"title=%00":             "400 invalid value '\x00' for title: must be UTF-8 text without a NUL",
	"title=%ff":             "400 invalid value '\uFFFD' for title: must be UTF-8",

	strings.Repeat("id=1&", 101):            "400 a query must not have more than 100 filters or 1000 values",
	"id__in=1" + strings.Repeat(",1", 1000): "400 a query must not have more than 100 filters or 1000 values",
}

func TestBadQueriesNameTheCause(t *testing.T) {
	for raw, want := range badQueries {
		_, err := parse(raw)
		apiErr, ok := errors.AsType[*apierror.Error](err)
		if !ok || !strings.HasPrefix(fmt.Sprint(apiErr.Status, " ", apiErr.Message), want) || len(apiErr.Details) != 1 {
			t.Errorf("?%.40s gives %#v, want %s", raw, err, want)
		}
	}
}

func TestBuiltQueriesAreSentAsTheyAre(t *testing.T) {
	base := cstack.Query[Book]{}.Where(BookFieldGenre.Ne("poetry"))
	query := base.Where(BookFieldTitle.In("a,b"), BookFieldSort.Eq(1), BookFieldPrintedAt.Lte(time.Unix(0, 5).In(time.FixedZone("", 3600)))).
		OrderBy(BookFieldTitle.Desc(), BookFieldID.Asc()).WithLimit(0)
	values, err := query.MarshalQuery()
	want := "genre__ne=poetry&limit=0&printedAt__lte=1970-01-01T00%3A00%3A00.000000005Z&sort=-title%2Cid&sort__eq=1&title=a%2Cb"
	if err != nil || values.Encode() != want || len(base.Filters) != 1 {
		t.Errorf("got %s, %v", values.Encode(), err)
	}
	for _, filter := range []cstack.Filter[Book]{BookFieldID.In(), BookFieldTitle.In("a,b", "c")} {
		if values, err := base.Where(filter).MarshalQuery(); err == nil {
			t.Errorf("%v is sent as %v, which means something else", filter, values)
		}
	}
}

func TestPage(t *testing.T) {
	var query cstack.Query[Book]
	if info := query.Page(nil, 1000).PageInfo; info.Offset != nil || *info.Limit != 1000 || info.HasNextPage || info.HasPreviousPage {
		t.Errorf("the only page has %+v", info)
	}
	if info := query.WithLimit(2).WithOffset(2).Page(nil, 5).PageInfo; *info.Offset != 2 || !info.HasNextPage || !info.HasPreviousPage {
		t.Errorf("a middle page has %+v", info)
	}
	if query.WithOffset(math.MaxInt64).Page(nil, 5).PageInfo.HasNextPage {
		t.Error("a page far past the end has a next one")
	}
}

func TestEveryDescribedParameterIsTaken(t *testing.T) {
	parameters := cstack.Query[Book]{}.DescribeQuery().Fields
	if !reflect.DeepEqual(parameters["genre"].Enum, []string{"novel", "poetry"}) || parameters["cover__isNull"].Type != "boolean" {
		t.Errorf("got %+v", parameters)
	}
	for key := range parameters {
		if _, err := parse(key + "=id"); err != nil && !strings.Contains(err.Error(), "invalid value") {
			t.Errorf("%s: %v", key, err)
		}
	}
}

func TestFindManyKeepsEveryKindOfValue(t *testing.T) {
	for raw := range goodQueries {
		query, _ := parse(raw)
		for _, codec := range []codecs.Codec{codecs.CBOR(), codecs.JSON()} {
			data, err := codec.Append(nil, query)
			if isUnsayable := strings.Contains(raw, "limit") || strings.Contains(raw, "id__ne"); isUnsayable != (err != nil) {
				t.Errorf("?%s gives %q, %v", raw, data, err)
			}
			if err != nil {
				continue
			}
			var again cstack.Query[Book]
			err = codec.Decode(data, &again, codecs.DecodeOptions{})
			byField := func(a, b cstack.Filter[Book]) int { return strings.Compare(a.Field, b.Field) }
			slices.SortFunc(again.Filters, byField)
			if err != nil || show(again) != show(query) {
				t.Errorf("?%s comes back as %s, %v", raw, show(again), err)
			}
		}
	}
}

func TestFindManyIsCamelCased(t *testing.T) {
	query, _ := parse("shelf_id__gt=00000000-0000-0000-0000-000000000001&sort=-shelf_id")
	const want = `{"orderBy":[{"direction":"desc","field":"shelfId"}],"where":{"shelfId":{"gt":"00000000-0000-0000-0000-000000000001"}}}`
	if data, err := codecs.JSON().Append(nil, query); string(data) != want {
		t.Errorf("got %s, %v", data, err)
	}
}

// A query string is refused with a 4xx, or means the same when it is sent on,
// and a database takes its SQL.
func FuzzListQuery(f *testing.F) {
	for _, seeds := range []map[string]string{goodQueries, badQueries} {
		for raw := range seeds {
			f.Add(raw)
		}
	}
	db := openLibrary(f)
	f.Fuzz(func(t *testing.T, raw string) {
		query, err := parse(raw)
		if err != nil {
			if apiErr, ok := errors.AsType[*apierror.Error](err); !ok || apiErr.Status != 400 && apiErr.Status != 422 {
				t.Fatalf("got %v", err)
			}
			return
		}
		values, err := query.MarshalQuery()
		if err != nil {
			t.Fatal(err)
		}
		again, err := parse(values.Encode())
		if err != nil {
			t.Fatal(err)
		}
		if sentOn, _ := again.MarshalQuery(); len(again.Filters) != len(query.Filters) || len(sentOn.Encode()) != len(values.Encode()) {
			t.Errorf("%s became %s", show(query), show(again))
		}
		if got, want := selectIDs(t, db, again), selectIDs(t, db, query); got != want {
			t.Errorf("%s finds %s, and sent on %s", show(query), want, got)
		}
	})
}
