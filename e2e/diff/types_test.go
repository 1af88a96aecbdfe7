package diff_test

import (
	"mime/multipart"
	"net/http"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework"
)

// Bodies.
type (
	of[T any] struct {
		V T `json:"v"`
	}
	renamed struct {
		V string `json:"v"`
	}
	withMore struct {
		V string `json:"v"`
		W string `json:"w"`
	}
	withRequired struct {
		V string `json:"v"`
		W string `json:"w" required:"true"`
	}
	otherKey struct {
		V string `json:"value"`
	}
	required struct {
		V string `json:"v" required:"true"`
	}
	omitted struct {
		V string `json:"v,omitempty"`
	}
	max9 struct {
		V string `json:"v" validate:"max=9"`
	}
	max5 struct {
		V string `json:"v" validate:"max=5"`
	}
	min1 struct {
		V string `json:"v" validate:"min=1"`
	}
	min3 struct {
		V string `json:"v" validate:"min=3"`
	}
	emptyOrMin3 struct {
		V string `json:"v" validate:"omitempty,min=3"`
	}
	emptyOrMin5 struct {
		V string `json:"v" validate:"omitempty,min=5"`
	}
	gte1 struct {
		V int `json:"v" validate:"gte=1"`
	}
	gt0 struct {
		V int `json:"v" validate:"gt=0"`
	}
	gte2 struct {
		V int `json:"v" validate:"gte=2"`
	}
	lte9 struct {
		V float64 `json:"v" validate:"lte=9"`
	}
	lt9 struct {
		V float64 `json:"v" validate:"lt=9"`
	}
	email struct {
		V string `json:"v" validate:"omitempty,email"`
	}
	alpha struct {
		V string `json:"v" validate:"omitempty,alpha"`
	}
	card struct {
		V string `json:"v" validate:"omitempty,credit_card"`
	}
	twoItems struct {
		V []int `json:"v" validate:"max=2"`
	}
	unique struct {
		V []int `json:"v" validate:"unique"`
	}
	default1 struct {
		V int `json:"v" default:"1"`
	}
	default2 struct {
		V int `json:"v" default:"2"`
	}
	node struct {
		Name string `json:"name"`
		Next []node `json:"next"`
	}
	renamedNode struct {
		Name string        `json:"name"`
		Next []renamedNode `json:"next"`
	}
	numberedNode struct {
		Name int            `json:"name"`
		Next []numberedNode `json:"next"`
	}
	oneVariant struct {
		codecs.OneOf `json:"kind"`
		A            *of[int] `json:"a"`
	}
	twoVariants struct {
		codecs.OneOf `json:"kind"`
		A            *of[int]  `json:"a"`
		B            *of[bool] `json:"b"`
	}
	otherVariant struct {
		codecs.OneOf `json:"kind"`
		A            *of[string] `json:"a"`
	}
	otherKind struct {
		codecs.OneOf `json:"type"`
		A            *of[int] `json:"a"`
	}
)

// Inputs and results.
type (
	query[T any] struct {
		Q T `query:"q"`
	}
	requiredQuery struct {
		Q string `query:"q,required"`
	}
	boundedQuery struct {
		Q int `query:"q" validate:"lte=9"`
	}
	commaQuery struct {
		Q []string `query:"q,comma"`
	}
	optionalHeader struct {
		H string `header:"X-H"`
	}
	requiredHeader struct {
		H string `header:"x-h,required"`
	}
	requiredCookie struct {
		C string `cookie:"c,required"`
	}
	form struct {
		A string `form:"a"`
	}
	formWithFile struct {
		A string                `form:"a"`
		F *multipart.FileHeader `form:"f"`
	}
	formNeedingFile struct {
		A string                `form:"a"`
		F *multipart.FileHeader `form:"f,required"`
	}
	created struct {
		framework.Response
		Status int `status:"200,201"`
		Body   of[int]
	}
	located struct {
		framework.Response
		Location string `header:"Location,required"`
		Body     of[int]
	}
	perhapsLocated struct {
		framework.Response
		Location string `header:"Location"`
		Body     of[int]
	}
	withCookie struct {
		framework.Response
		Session *http.Cookie `cookie:"session"`
		Body    of[int]
	}
)

type (
	twoColors   string
	threeColors string
)

func (twoColors) Describe() codecs.Description {
	return codecs.Description{Type: "string", Enum: []string{"red", "green"}}
}

func (threeColors) Describe() codecs.Description {
	return codecs.Description{Type: "string", Enum: []string{"red", "green", "blue"}}
}

type caller struct{}

func (caller) Scopes() []string { return nil }
