package framework_test

import (
	"testing"

	"github.com/cratewire/cratewire/internal/servertest"
)

func TestOnlyCORSFromUseCovers404And405(t *testing.T) {
	global := servertest.New(t)
	global.Echo.Use(servertest.CORS())
	onRoutes := servertest.New(t, servertest.With(servertest.CORS()))

	for s, allowed := range map[*service]string{global: "*", onRoutes: ""} {
		constant(s.API, "DELETE /item", 1, nil)
		origin := []string{"Origin", "https://app.example", "Accept", typeJSON}
		send(t, s, "DELETE /item", "", origin...).is(200, "1").has("Access-Control-Allow-Origin", "*")
		send(t, s, "GET /missing", "", origin...).fails(404).has("Access-Control-Allow-Origin", allowed)
		send(t, s, "GET /item", "", origin...).fails(405).has("Access-Control-Allow-Origin", allowed)
	}
}
