package testrpc

import (
	"testing"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/framework/cstack"
)

// The page on RPC shows this.
func TestTheBatchOfTheManual(t *testing.T) {
	c, ctx := serve(t).withAnn().client(), t.Context()

	batch := c.NewBatch()
	liked := batch.UpdatePost(1, cstack.IfVersion(0), UpdatePostInput{Likes: codecs.Some[int64](5)})
	author := batch.GetUser(1)
	err := batch.Send(ctx) // It fails only if the whole batch does.
	if err != nil {
		t.Fatal(err)
	}
	post, err := liked.Result()

	if err != nil || *post.Likes != 5 || must(author.Result()).Name != "ann" {
		t.Errorf("got %+v, %v", post, err)
	}
}
