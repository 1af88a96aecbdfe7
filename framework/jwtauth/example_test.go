package jwtauth_test

import (
	"context"
	"crypto/rand"
	"fmt"
	"net/http"
	"net/http/httptest"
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
