package conjure_test

import (
	"math"
	"os"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/conjure"
	"github.com/cratewire/cratewire/framework/conjure/internal/testapi"
	"github.com/cratewire/cratewire/internal/servertest"
	"github.com/cratewire/cratewire/internal/testenv"
)

func TestMain(m *testing.M) {
	testenv.SeedProperties()
	os.Exit(servertest.BothEchos{M: m}.Run())
}

func TestValuesSurviveBothFormats(t *testing.T) {
	doubles := rapid.OneOf(rapid.Float64(), rapid.SampledFrom([]float64{math.NaN(), math.Inf(1), math.Inf(-1), math.Copysign(0, -1)}))
	times := rapid.Custom(func(t *rapid.T) time.Time {
		zone := time.FixedZone("", 60*rapid.IntRange(-23*60, 23*60).Draw(t, "offset"))
		return time.Unix(rapid.Int64Range(-6e10, 25e10).Draw(t, "seconds"), rapid.Int64Range(0, 1e9-1).Draw(t, "nanos")).In(zone)
	})
	points := rapid.Custom(func(t *rapid.T) testapi.Point {
		return testapi.Point{X: doubles.Draw(t, "x"), Y: doubles.Draw(t, "y"), Tags: rapid.SliceOf(rapid.String()).Draw(t, "tags")}
	})
	blobs := rapid.Map(rapid.SliceOf(rapid.Byte()), func(data []byte) conjure.BinaryKey { return conjure.BinaryKey(data) })
	clients := []testapi.Kinds{connect(t, handlerOf(mirror{})), connect(t, handlerOf(mirror{}), client.WithAccept(conjure.MediaTypeJSON))}
	rapid.Check(t, func(r *rapid.T) {
		sent := testapi.Bags{
			Doubles:  rapid.SliceOf(doubles).Draw(r, "doubles"),
			Times:    rapid.SliceOf(times).Draw(r, "times"),
			Points:   rapid.SliceOf(points).Draw(r, "points"),
			Nested:   rapid.SliceOf(rapid.SliceOf(rapid.Int32Range(0, 2))).Draw(r, "nested"),
			ByBlob:   rapid.MapOf(blobs, rapid.String()).Draw(r, "byBlob"),
			ByDouble: rapid.MapOf(rapid.Float64(), rapid.String()).Draw(r, "byDouble"),
		}
		for _, kinds := range clients {
			got, err := kinds.EchoBags(t.Context(), sent)
			if err != nil || marshal(t, got) != marshal(t, sent) {
				r.Fatalf("%s came back as %s, %v", marshal(t, sent), marshal(t, got), err)
			}
			for key, value := range sent.ByDouble {
				if got.ByDouble[key] != value {
					r.Fatalf("the key %v is lost", key)
				}
			}
		}
	})
}
