package framework_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/internal/servertest"
)

type commaInput struct {
	Status []string `query:"status,comma"`
	IDs    []int    `query:"ids,required,comma"`
	Plain  []string `query:"plain"`
}

func newCommaService(t *testing.T) *service {
	s := servertest.New(t)
	framework.Handle(s.API, "GET /x", func(_ context.Context, in commaInput) (string, error) {
		return fmt.Sprintf("%#q %v %#q", in.Status, in.IDs, in.Plain), nil
	})
	return s
}

func TestCommasSeparateOnlyWhereTheTagSays(t *testing.T) {
	s := newCommaService(t)
	get(t, s, "/x?ids=1,2&status=a,b&plain=a,b").says("[`a` `b`] [1 2] [`a,b`]")
	get(t, s, "/x?ids=1%2C2&ids=3&status=").says("[] [1 2 3] []")
	get(t, s, "/x?ids[]=1,2&status=a,,b+c").says("[`a` `` `b c`] [1 2] []")
	get(t, s, "/x?ids=").fails(400, "'ids' is required")
	get(t, s, "/x?ids=1,,2").fails(400, "'ids' must be an integer")
	get(t, s, "/x?ids=1&status="+strings.Repeat(",", 10_000)).fails(400, "more than 10000 items")
}

func TestAClientSendsOnlyItemsThatSurviveTheCommas(t *testing.T) {
	c, err := client.New(newCommaService(t).Address())
	if err != nil {
		t.Fatal(err)
	}
	for want, status := range map[string][]string{
		"[`a&b` ``] [1 2] []": {"a&b", ""}, "[] [1 2] []": nil, "has a comma": {"a,b"}, "is empty": {""},
	} {
		got, err := client.Call[string](t.Context(), c, "GET /x", commaInput{Status: status, IDs: []int{1, 2}})
		if got != want && !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%q gave %q, %v, want %q", status, got, err, want)
		}
	}
}
