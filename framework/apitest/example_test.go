package apitest_test

import (
	"context"
	"testing"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/apitest"
	"github.com/cratewire/cratewire/framework/client"
)

// These are tests and not Examples, since apitest needs a testing.TB.

type User struct{ Name string }

type greetInput struct {
	Name string `query:"name,required"`
}

func greet(_ context.Context, in greetInput) (string, error) {
	if in.Name == "nobody" {
		return "", apierror.NotFound("there is no such person")
	}
	return "Hello, " + in.Name, nil
}

func whoAmI(ctx context.Context, _ struct{}) (string, error) {
	user, ok := framework.Caller[User](ctx)
	if !ok {
		return "", apierror.Unauthorized("sign in first")
	}
	return user.Name, nil
}

func TestGreet(t *testing.T) {
	e := echo.New()
	framework.Handle(framework.New(e), "GET /greeting", greet)
	c := apitest.Client(t, e)

	got, err := client.Call[string](t.Context(), c, "GET /greeting", greetInput{Name: "Ada"})
	if err != nil || got != "Hello, Ada" {
		t.Errorf("got %q, %v", got, err)
	}
	_, err = client.Call[string](t.Context(), c, "GET /greeting", greetInput{Name: "nobody"})
	if apierror.CodeOf(err) != apierror.CodeNotFound {
		t.Errorf("got %v", err)
	}
}

func TestWhoAmI(t *testing.T) {
	ctx := apitest.Context(t, User{Name: "Ada"})
	got, err := whoAmI(ctx, struct{}{})
	if err != nil || got != "Ada" {
		t.Errorf("got %q, %v", got, err)
	}
}
