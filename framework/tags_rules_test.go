package framework_test

import (
	"context"
	"errors"
	"iter"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/go-playground/validator/v10"
	"github.com/shopspring/decimal"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/validation"
	"github.com/cratewire/cratewire/internal/servertest"
)

// lists expects a 422 with just these details, each as "field: message".
func (r reply) lists(want ...string) {
	r.Helper()
	var got []string
	for _, detail := range r.fails(422).failure().Details {
		got = append(got, detail.Field+": "+detail.Message)
	}
	if !slices.Equal(got, want) {
		r.Errorf("got  %q\nwant %q", got, want)
	}
}

type orderLine struct {
	SKU      string `json:"sku" validate:"required,max=4"`
	Quantity int    `json:"quantity" validate:"min=1"`
}

type audited struct {
	Author string `json:"author" binding:"omitempty,email"`
}

type ruledOrder struct {
	audited
	Lines   []orderLine           `json:"lines" validate:"min=1"`
	ByStore map[string]*orderLine `json:"byStore" validate:"dive,keys,alpha,endkeys"`
	Tags    [][]string            `json:"tags" validate:"dive,dive,oneof=new 'on sale'"`
	Items   []item                `json:"items"`
	Skipped orderLine             `json:"skipped" validate:"-"`
	Gift    orderLine             `json:"gift" validate:"omitempty"`
	Next    *ruledOrder           `json:"next"`
	Hidden  string                `json:"-" validate:"required"`
}

func TestEveryFailureIsInOne422(t *testing.T) {
	s := servertest.New(t, validation.FromTags())
	calls := 0
	framework.Handle(s.API, "POST /orders/{id}", func(context.Context, struct {
		ID    int    `path:"id" validate:"gt=0"`
		Trace string `header:"x-trace" validate:"omitempty,len=8"`
		Body  ruledOrder
	}) (bool, error) {
		calls++
		return true, nil
	})
	const good = `{"sku":"A","quantity":1}`
	body := `{"author":"nobody","lines":[` + good + `,{"sku":"TOOLONG"}],"byStore":{"b":{"quantity":1},"a1":null},
		"tags":[["new"],["on sale","old"]],"items":[{"n":-1}],"skipped":{},"next":{"gift":{"quantity":1}}}`
	reply := send(t, s, "POST /orders/0", body, "Content-Type", typeJSON, "X-Trace", "short")
	reply.fails(422, "parameter 'id' must be greater than 0 (and 10 more)").lists(
		"id: must be greater than 0",
		"X-Trace: must have exactly 8 characters",
		"author: must be an email address",
		"lines[1].sku: must have at most 4 characters",
		"lines[1].quantity: must be at least 1",
		"byStore.a1: has a key that must have only the letters A to Z",
		"byStore.b.sku: is required",
		"tags[1][1]: must be one of new, on sale",
		"items[0].n: must not be negative",
		"next.lines: must have at least 1 item",
		"next.gift.sku: is required",
	)
	post(t, s, "/orders/1", `{"lines":[`+good+`]}`).is(200, "true")
	if calls != 1 {
		t.Errorf("the handler ran %d times", calls)
	}
}

func TestWithoutFromTagsNoTagCounts(t *testing.T) {
	s := servertest.New(t)
	echoBody[struct {
		N int `json:"n" required:"true"`
		M int `json:"m" default:"5" validate:"min=1"`
	}](s, "/echo")
	post(t, s, "/echo", "{}").is(200, `{"n":0,"m":0}`)
}

func TestRulesApplyToAValueThatIsThere(t *testing.T) {
	s := servertest.New(t, validation.FromTags())
	echoBody[struct {
		Name  codecs.Optional[string]    `json:"name" validate:"min=2"`
		Line  codecs.Optional[orderLine] `json:"line"`
		Sizes codecs.Optional[[]int]     `json:"sizes" validate:"max=2,dive,lt=10"`
		Count *int                       `json:"count,omitzero" validate:"min=1"`
		Stock codecs.Optional[int]       `json:"stock" validate:"required_with=Name,gte=0"`
	}](s, "/patch")
	for _, body := range []string{`{}`, `{"name":null,"line":null,"sizes":null}`, `{"name":"ab","sizes":[9],"count":1,"stock":0}`} {
		post(t, s, "/patch", body).is(200, body)
	}
	post(t, s, "/patch", `{"name":"","line":{"sku":"A"},"sizes":[10],"count":0}`).lists(
		"name: must have at least 2 characters",
		"line.quantity: must be at least 1",
		"sizes[0]: must be less than 10",
		"count: must be at least 1",
		"stock: is required with name",
	)
}

func TestRulesOnOtherFieldsAndOtherTypes(t *testing.T) {
	s := servertest.New(t, validation.FromTags())
	echoBody[struct {
		From  time.Time     `json:"from" validate:"required"`
		Until time.Time     `json:"until" validate:"gtfield=From,lt"`
		Plan  string        `json:"plan" validate:"eq=free|eq=paid"`
		Card  *orderLine    `json:"card" validate:"required_if=Plan paid"`
		Wait  time.Duration `json:"wait" validate:"max=1m"`
		Free  any           `json:"free" validate:"omitempty,max=3"`
		Set   []any         `json:"set" validate:"unique"`
		Code  string        `json:"code" validate:"omitempty,issn"`
	}](s, "/x")
	post(t, s, "/x", `{"from":"2020-01-02T00:00:00Z","until":"2020-01-01T00:00:00Z","plan":"paid","wait":60000000001,"free":true,"set":[{}],"code":"1"}`).lists(
		"until: must be greater than from",
		"card: is required where plan is paid",
		"wait: must be at most 1m",
		"free: is not of a type that its rules take",
		"set: is not of a type that its rules take",
		"code: must pass the rule issn",
	)
	post(t, s, "/x", `{"until":"2999-01-01T00:00:00Z","card":{"sku":"A"},"free":"long","set":[1,1]}`).lists(
		"from: is required",
		"until: must be in the past",
		"plan: must be exactly 'free', or must be exactly 'paid'",
		"card.quantity: must be at least 1",
		"free: must have at most 3 characters",
		"set: must not have the same item twice",
	)
}

type (
	skuCode string
	priced  struct {
		SKU      skuCode          `json:"sku" validate:"sku"`
		Price    decimal.Decimal  `json:"price" validate:"positive"`
		Discount *decimal.Decimal `json:"discount" validate:"positive"`
		Stock    int              `json:"stock" validate:"few"`
	}
)

func TestRulesOfTheUsersOwn(t *testing.T) {
	s := servertest.New(t, validation.FromTags(
		validation.WithRule("sku", "must start with AB", func(sku string) bool { return strings.HasPrefix(sku, "AB") }),
		validation.WithRule("positive", "must be above zero", decimal.Decimal.IsPositive),
		validation.WithSetup(func(v *validator.Validate) error {
			v.RegisterAlias("few", "min=0,max=9")
			v.RegisterStructValidation(func(level validator.StructLevel) {
				if p := level.Current().Interface().(priced); p.Discount != nil && p.Discount.GreaterThan(p.Price) {
					level.ReportError(p.Discount, "Discount", "Discount", "ltefield", "Price")
				}
			}, priced{})
			return nil
		}),
	))
	echoBody[[]priced](s, "/x")
	post(t, s, "/x", `[{"sku":"AB","price":"1"},{"sku":"X","price":"0","stock":10},{"sku":"AB","price":"1","discount":"2"}]`).lists(
		"[1].sku: must start with AB",
		"[1].price: must be above zero",
		"[1].stock: must be at most 9",
		"[2].discount: must not be greater than price",
	)
}

// guarded relies on its rules, and may refuse in other ways than with a detail.
type guarded struct {
	Words []string `json:"words" validate:"min=1"`
}

func (g guarded) Validate() error {
	switch g.Words[0] {
	case "plain":
		return errors.New("plain words")
	case "forbidden":
		return apierror.Forbidden("not you")
	}
	return nil
}

func TestAValidateMethodRunsOnceTheRulesWithinHold(t *testing.T) {
	s := servertest.New(t, validation.FromTags())
	echoBody[guarded](s, "/top")
	echoBody[map[string]guarded](s, "/nested")
	post(t, s, "/top", `{}`).lists("words: must have at least 1 item")
	post(t, s, "/top", `{"words":["plain"]}`).fails(422, "plain words")
	post(t, s, "/nested", `{"a":{"words":["plain"]}}`).lists("a: is not valid: plain words")
	post(t, s, "/nested", `{"a":{"words":["forbidden"]}}`).fails(403, "not you")
}

func TestItemsOfASequenceAndPlainBodiesAreChecked(t *testing.T) {
	s := servertest.New(t, validation.FromTags())
	framework.Handle(s.API, "POST /import", func(_ context.Context, in struct {
		Body iter.Seq2[orderLine, error] `body:"lines"`
	}) (count int, err error) {
		for range in.Body {
			count++
		}
		return count, nil
	})
	servertest.Add(s.API, posting("/plain", typeJSON), func(c servertest.Context) error {
		var line orderLine
		return servertest.Bind(c, &line)
	})
	send(t, s, "POST /import", "{\"sku\":\"A\",\"quantity\":1}\n{\"sku\":\"A\"}\n", "Content-Type", typeNDJSON).lists("[1].quantity: must be at least 1")
	post(t, s, "/import", `{"lines":[{"sku":"A"},{"quantity":1}]}`).lists("lines[0].quantity: must be at least 1", "lines[1].sku: is required")
	post(t, s, "/plain", `{"sku":"A"}`).lists("quantity: must be at least 1")
}

func TestTheSearchEndsOnceAResponseIsFull(t *testing.T) {
	checked := 0
	s := servertest.New(t, validation.FromTags(validation.WithRule("never", "is wrong", func(int) bool {
		checked++
		return false
	})))
	framework.Handle(s.API, "POST /x", func(context.Context, struct {
		Body []int `validate:"dive,never"`
	}) (none, error) {
		return none{}, nil
	})
	checked = 0
	reply := post(t, s, "/x", "["+strings.Repeat("0,", 100_000)+"0]").fails(422)
	if details := reply.failure().Details; len(details) != 20 || checked != 20 {
		t.Errorf("%d details, after %d checks", len(details), checked)
	}
}

type delivery struct {
	codecs.OneOf `json:"by"`
	Line         *orderLine `json:"line"`
	Item         *item      `json:"item"`
}

func TestAUnionsVariantIsCheckedInPlace(t *testing.T) {
	s := servertest.New(t)
	framework.HandleSeq(s.API, "POST /tags", func(_ context.Context, in struct{ Body iter.Seq2[delivery, error] }) (iter.Seq2[delivery, error], error) {
		return in.Body, nil
	}, validation.FromTags())
	echoBody[delivery](s, "/methods")
	post(t, s, "/tags", `[{"n":1,"by":"item"}]`).is(200, `[{"by":"item","n":1}]`)
	post(t, s, "/tags", `[{"n":-1,"by":"item"},{"by":"line","sku":"A"}]`).lists("[0].n: must not be negative", "[1].quantity: must be at least 1")
	post(t, s, "/methods", `{"n":-1,"by":"item"}`).lists("n: must not be negative")
	post(t, s, "/methods", `{"by":"air"}`).fails(400, "'by' must be one of line, item")
}

func TestARuleThatAMapsItemsCannotTakePanicsAtRegistration(t *testing.T) {
	defer func() {
		message, _ := recover().(string)
		if !strings.Contains(message, `the rule "unique" cannot be used`) {
			t.Errorf("got %q", message)
		}
	}()
	echoBody[struct {
		Lists map[string][]int `validate:"unique"`
	}](servertest.New(t, validation.FromTags()), "/x")
}
