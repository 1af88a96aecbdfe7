package main

import (
	_ "embed"
	"net/http"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/examples/gallery/prints"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/admin"
	"github.com/cratewire/cratewire/framework/apierror"
	"github.com/cratewire/cratewire/framework/validation"
	"github.com/cratewire/cratewire/framing"
)

//go:embed page.html
var page string

// newGallery returns the whole service. It keeps its files in dir.
func newGallery(dir string) (http.Handler, *framework.API, error) {
	e := echo.New()
	api := framework.New(e,
		validation.FromTags(),
		framework.WithProblemDetails(),
		framework.WithMiddleware(refuseOtherSites),
		framework.When(writes, framework.WithErrorStatus(http.StatusForbidden, "A page of another site sent the request.")),
		framework.WithDefaultResponseType(codecs.MediaTypeJSON))
	photos := newAlbum(dir)
	addPhotoRoutes(api.Group("", framework.WithTags("photos")), photos)
	addOrderRoutes(api.Group("", framework.WithTags("orders"), framework.WithTimeout(5*time.Second)), newShop(photos))

	document, err := admin.OpenAPI(api,
		admin.WithTitle("Gallery"),
		admin.WithVersion("1"),
		admin.WithDescription("Shows photos, and sells prints of them."),
		admin.WithServer("/", "The gallery that serves this document."),
		admin.WithTagDescription("photos", "Uploads, downloads and news of them."),
		admin.WithTagDescription("orders", "Orders for prints."))
	if err != nil {
		return nil, nil, err
	}
	e.GET("/openapi.json", func(c echo.Context) error { return c.JSONBlob(http.StatusOK, document) })
	e.GET("/", func(c echo.Context) error { return c.HTML(http.StatusOK, page) })
	return e, api, nil
}

// refuseOtherSites is needed because a page of any site can submit a form.
func refuseOtherSites(next echo.HandlerFunc) echo.HandlerFunc {
	protection := http.NewCrossOriginProtection()
	return func(c echo.Context) error {
		if err := protection.Check(c.Request()); err != nil {
			return apierror.Forbidden("%v", err)
		}
		return next(c)
	}
}

func writes(route capabilities.RouteTransportDescriptor) bool { return route.Method != http.MethodGet }

// The errors of the handlers that have no data of their own, for OpenAPI.
var (
	noPhoto  = framework.WithErrorStatus(http.StatusNotFound, "There is no such photo.")
	noOrder  = framework.WithErrorStatus(http.StatusNotFound, "There is no such order.")
	outdated = framework.WithErrorStatus(http.StatusPreconditionFailed, "The order is not as If-Match or If-None-Match expects.")
)

func addPhotoRoutes(api *framework.API, photos *album) {
	framework.Handle(api, "POST /photos", photos.add, framework.WithName("addPhoto"), framework.WithStatus(http.StatusCreated))
	framework.Handle(api, "GET /photos/{id}/file", photos.download, framework.WithName("downloadPhoto"), noPhoto)
	// The feed never ends, so it cannot be one array.
	framework.HandleSeq(api, "GET /feed", photos.feed, framework.WithName("watchPhotos"), framework.WithEventStream(),
		framework.WithResponseTypes(framing.MediaTypeNDJSON, framing.MediaTypeCBORSeq))
}

func addOrderRoutes(api *framework.API, shop *shop) {
	framework.HandleRoute(api, prints.PlaceOrder, shop.place, framework.WithName("placeOrder"), framework.WithErrors(prints.ErrNotForSale), noPhoto)
	framework.HandleRoute(api, prints.PutOrder, shop.put, framework.WithName("putOrder"), framework.WithErrors(prints.ErrNotForSale), noPhoto, outdated)
	framework.HandleRoute(api, prints.GetOrder, shop.get, framework.WithName("getOrder"), noOrder)
	framework.HandleRoute(api, prints.CancelOrder, shop.cancel, framework.WithName("cancelOrder"), noOrder, outdated)
	framework.HandleSeqRoute(api, prints.ListOrders, shop.list, framework.WithName("listOrders"))
}
