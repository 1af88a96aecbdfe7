package admin_test

import (
	"testing"

	"github.com/cratewire/cratewire/e2e/internal/harness"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/validation"
)

type withManyRules struct {
	Above    int               `json:"above" validate:"gt=5"`
	Negative int               `json:"negative" validate:"max=-3"`
	Below    int               `json:"below" validate:"lt=0"`
	NotZero  int               `json:"notZero" validate:"required"`
	Between  float64           `json:"between" validate:"gt=0,lt=0.5"`
	Other    int               `json:"other" validate:"ne=0,ne=1"`
	Agreed   bool              `json:"agreed" validate:"required"`
	Choice   string            `json:"choice" validate:"oneof=a b,ne=a"`
	Digits   string            `json:"digits" validate:"number,len=6"`
	Prefixed string            `json:"prefixed" validate:"startswith=AB-,min=5"`
	Suffixed string            `json:"suffixed" validate:"endswith=.pdf,min=8"`
	Without  string            `json:"without" validate:"required,excludes=text"`
	Either   string            `json:"either" validate:"len=2|len=7"`
	Address  string            `json:"address" validate:"ipv4"`
	Address6 string            `json:"address6" validate:"ipv6"`
	Bytes    []byte            `json:"bytes" validate:"min=5"`
	Few      []byte            `json:"few" required:"true" validate:"max=2"`
	Three    []int             `json:"three" validate:"min=3,unique,dive,gt=0"`
	None     []string          `json:"none" required:"true" validate:"max=0"`
	Pair     [2]int            `json:"pair" required:"true"`
	Labels   map[string]string `json:"labels" validate:"min=2"`
	Anything any               `json:"anything" required:"true"`
}

type withOpaqueRules struct {
	Name  string `json:"name" validate:"required"`
	Card  string `json:"card" validate:"required,credit_card"`
	Email string `json:"email" validate:"required,email,max=6"`
	Shown string `json:"shown" validate:"required,lowercase" example:"quiet"`
}

func TestAnExampleBreaksNoRule(t *testing.T) {
	s := harness.Serve(t, validation.FromTags())
	framework.Handle(s.API, "POST /many", echoBody[withManyRules])
	framework.Handle(s.API, "POST /opaque", echoBody[withOpaqueRules])
	tab := openPage(t, s)

	tab.Pick("POST /many")
	tab.Activate("#example")
	t.Log(tab.Await("#body", "above")) // For a failure, which shows only the status.
	tab.Send("200")

	t.Log("a field is left empty if the page knows no value for it")
	tab.Pick("POST /opaque")
	tab.Activate("#example")
	tab.ExpectText("#body", `{"name": "text", "shown": "quiet"}`)
	tab.ExpectText("#missing", "Still missing: card, email")
}
