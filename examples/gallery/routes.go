package main

import (
	_ "embed"
	"net/http"
	"time"

	"github.com/labstack/echo/v4"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/examples/gallery/prints"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/admin"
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

	// A page of any site can submit a form, so refuse those that are not ours.
	return http.NewCrossOriginProtection().Handler(e), api, nil
}

func addPhotoRoutes(api *framework.API, photos *album) {
	framework.Handle(api, "POST /photos", photos.add, framework.WithName("addPhoto"), framework.WithStatus(http.StatusCreated))
	framework.Handle(api, "GET /photos/{id}/file", photos.download, framework.WithName("downloadPhoto"))
	framework.HandleSeq(api, "GET /feed", photos.feed, framework.WithName("watchPhotos"), framework.WithEventStream(),
		framework.WithResponseTypes(framing.MediaTypeNDJSON, framing.MediaTypeCBORSeq)) // It never ends, so it cannot be one array.
}

func addOrderRoutes(api *framework.API, shop *shop) {
	framework.HandleRoute(api, prints.PlaceOrder, shop.place, framework.WithName("placeOrder"), framework.WithErrors(prints.ErrNotForSale))
	framework.HandleRoute(api, prints.PutOrder, shop.put, framework.WithName("putOrder"), framework.WithErrors(prints.ErrNotForSale))
	framework.HandleRoute(api, prints.GetOrder, shop.get, framework.WithName("getOrder"))
	framework.HandleRoute(api, prints.CancelOrder, shop.cancel, framework.WithName("cancelOrder"))
	framework.HandleSeqRoute(api, prints.ListOrders, shop.list, framework.WithName("listOrders"))
}
