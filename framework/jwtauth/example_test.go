package jwtauth_test

import (
	"context"
	"crypto/rand"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/jwtauth"
)

func ExampleHMAC() {
	secret := rand.Text()
	type User struct {
		ID   int64  `json:"id" required:"true"`
		Role string `json:"role"`
	}
	e := echo.New()
	api := framework.New(e, framework.WithAuthenticator(jwtauth.HMAC[User](secret)))
	framework.Handle(api, "GET /me", func(ctx context.Context, _ struct{}) (User, error) {
		user, _ := framework.Caller[User](ctx)
		return user, nil
	})

	token, err := jwtauth.SignHMAC(secret, User{ID: 7, Role: "editor"}, time.Hour)
	if err != nil {
		panic(err)
	}
	request := httptest.NewRequest(http.MethodGet, "/me", nil)
	request.Header.Set("Authorization", "Bearer "+token)
	request.Header.Set("Accept", "application/json")
	response := httptest.NewRecorder()
	e.ServeHTTP(response, request)
	fmt.Println(response.Body)
	// Output: {"id":7,"role":"editor"}
}

// Account is a caller as most identity providers describe one.
type Account struct {
	ID    string `json:"sub" required:"true"`
	Scope string `json:"scope"`
}

func (a Account) Scopes() []string { return strings.Fields(a.Scope) }

func ExampleJWKS() {
	e := echo.New()
	api := framework.New(e, framework.WithAuthenticator(
		jwtauth.JWKS[Account]("https://id.example.com/.well-known/jwks.json", "https://id.example.com/", "orders")))
	framework.Handle(api, "GET /me", func(ctx context.Context, _ struct{}) (string, error) {
		account, _ := framework.Caller[Account](ctx)
		return account.ID, nil
	}, framework.WithCallerRequired())

	request := httptest.NewRequest(http.MethodGet, "/me", nil)
	request.Header.Set("Authorization", "Bearer nonsense")
	response := httptest.NewRecorder()
	e.ServeHTTP(response, request)
	fmt.Println(response.Code, response.Header().Get("WWW-Authenticate"))
	// Output: 401 Bearer error="invalid_token"
}
