package service

import (
	"context"
	"time"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/apierror"
)

const healthTimeout = 2 * time.Second

type health struct {
	Status string `json:"status"`
}

// HandleHealth adds the route GET /healthz, which calls check with a context that ends
// after 2 s. It answers {"status":"ok"}, or 503 if check fails. A database's Ping is
// such a check.
func HandleHealth(api *framework.API, check func(context.Context) error) {
	handler := func(ctx context.Context, _ struct{}) (health, error) {
		ctx, cancel := context.WithTimeout(ctx, healthTimeout)
		defer cancel()
		err := check(ctx)
		if err != nil && apierror.CodeOf(err) != apierror.CodeUnavailable {
			err = apierror.Unavailable("the service is not healthy").WithCause(err)
		}
		return health{Status: "ok"}, err
	}
	framework.Handle(api, "GET /healthz", handler,
		framework.WithName("health"),
		framework.WithDoc("Succeeds while the service can do its work."),
		framework.WithResponseTypes(codecs.MediaTypeJSON))
}
