package servertest

import (
	"strconv"

	echo4 "github.com/labstack/echo/v4"
	middleware4 "github.com/labstack/echo/v4/middleware"
	echo5 "github.com/labstack/echo/v5"
	middleware5 "github.com/labstack/echo/v5/middleware"

	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/echov5"
)

// Middleware is the same middleware for both versions of Echo.
type Middleware struct {
	V4 echo4.MiddlewareFunc
	V5 echo5.MiddlewareFunc
}

// With is framework.WithMiddleware or echov5.WithMiddleware.
func With(middleware ...Middleware) framework.Option {
	var v4 []echo4.MiddlewareFunc
	var v5 []echo5.MiddlewareFunc
	for _, m := range middleware {
		v4 = append(v4, m.V4)
		v5 = append(v5, m.V5)
	}
	return ByVersion(framework.WithMiddleware(v4...), echov5.WithMiddleware(v5...))
}

// Around returns middleware of a test's own.
func Around(around func(c Context, next func() error) error) Middleware {
	return Middleware{
		V4: func(next echo4.HandlerFunc) echo4.HandlerFunc {
			return func(c echo4.Context) error { return around(c, func() error { return next(c) }) }
		},
		V5: func(next echo5.HandlerFunc) echo5.HandlerFunc {
			return func(c *echo5.Context) error { return around(c, func() error { return next(c) }) }
		},
	}
}

// Recover is Echo's.
func Recover() Middleware { return Middleware{middleware4.Recover(), middleware5.Recover()} }

// RequestID is Echo's.
func RequestID() Middleware { return Middleware{middleware4.RequestID(), middleware5.RequestID()} }

// Decompress is Echo's.
func Decompress() Middleware { return Middleware{middleware4.Decompress(), middleware5.Decompress()} }

// Gzip is Echo's, at its fastest level. It leaves responses below minLength as they are.
func Gzip(minLength int) Middleware {
	return Middleware{
		middleware4.GzipWithConfig(middleware4.GzipConfig{Level: 1, MinLength: minLength}),
		middleware5.GzipWithConfig(middleware5.GzipConfig{Level: 1, MinLength: minLength}),
	}
}

// CORS is Echo's, for any origin.
func CORS() Middleware {
	return Middleware{middleware4.CORSWithConfig(middleware4.CORSConfig{}), middleware5.CORS("*")}
}

// BodyLimit is Echo's.
func BodyLimit(bytes int) Middleware {
	return Middleware{middleware4.BodyLimit(strconv.Itoa(bytes) + "B"), middleware5.BodyLimit(int64(bytes))}
}

// BodyDump is Echo's. It calls done after each request.
func BodyDump(done func()) Middleware {
	return Middleware{
		middleware4.BodyDump(func(echo4.Context, []byte, []byte) { done() }),
		middleware5.BodyDump(func(*echo5.Context, []byte, []byte, error) { done() }),
	}
}

// KeyAuth is Echo's.
func KeyAuth(isGood func(c Context, key string) bool) Middleware {
	return Middleware{
		middleware4.KeyAuth(func(key string, c echo4.Context) (bool, error) { return isGood(c, key), nil }),
		middleware5.KeyAuth(func(c *echo5.Context, key string, _ middleware5.ExtractorSource) (bool, error) {
			return isGood(c, key), nil
		}),
	}
}

// OneRequest is Echo's RateLimiter, set to let one request pass.
func OneRequest() Middleware {
	const rate = 0.001
	return Middleware{
		middleware4.RateLimiter(middleware4.NewRateLimiterMemoryStoreWithConfig(middleware4.RateLimiterMemoryStoreConfig{Rate: rate, Burst: 1})),
		middleware5.RateLimiter(middleware5.NewRateLimiterMemoryStoreWithConfig(middleware5.RateLimiterMemoryStoreConfig{Rate: rate, Burst: 1})),
	}
}

// Logged is what Echo's RequestLogger saw of a request.
type Logged struct {
	Status    int
	RoutePath string
	Error     error
}

// RequestLogger is Echo's. With handleError it calls the HTTPErrorHandler itself.
func RequestLogger(logged chan<- Logged, handleError bool) Middleware {
	return Middleware{
		middleware4.RequestLoggerWithConfig(middleware4.RequestLoggerConfig{
			LogStatus: true, LogError: true, LogRoutePath: true, HandleError: handleError,
			LogValuesFunc: func(_ echo4.Context, v middleware4.RequestLoggerValues) error {
				logged <- Logged{v.Status, v.RoutePath, v.Error}
				return nil
			},
		}),
		middleware5.RequestLoggerWithConfig(middleware5.RequestLoggerConfig{
			LogStatus: true, LogRoutePath: true, HandleError: handleError,
			LogValuesFunc: func(_ *echo5.Context, v middleware5.RequestLoggerValues) error {
				logged <- Logged{v.Status, v.RoutePath, v.Error}
				return nil
			},
		}),
	}
}
