package testrpc

import (
	"crypto"
	"crypto/ed25519"
	"testing"

	"github.com/cratewire/cratewire/capabilities"
	"github.com/cratewire/cratewire/envelope/cose"
	"github.com/cratewire/cratewire/framework"
	"github.com/cratewire/cratewire/framework/client"
	"github.com/cratewire/cratewire/framework/cstack"
)

func TestAFrameNeedsTheEnvelopeThatItsRouteDoes(t *testing.T) {
	public, key, _ := ed25519.GenerateKey(nil)
	trusted := []crypto.PublicKey{public}
	required := framework.WithEnvelopePolicy(capabilities.EnvelopeRequired)
	h := serve(t, framework.WithEnvelope(must(cose.NewServer("posts", key, trusted))),
		named("model.Post.delete", required),
		named("procedure.whoAmI", required, framework.WithEnvelope(must(cose.NewServer("other", key, trusted))))).withAnn()
	h.call("batch", `[{"id":1,"op":"model.Post.delete","input":{"id":1},"if_match":"*"}]`).has(200, `"code":"unauthenticated"`)

	batch := h.client(client.WithEnvelope(must(cose.NewClient("posts", key, trusted)))).NewBatch()
	deleted := batch.DeletePost(1, cstack.AnyVersion())
	forAnother := batch.WhoAmI(nil)
	if err := batch.Send(t.Context()); err != nil {
		t.Fatal(err)
	}
	if post, err := deleted.Result(); err != nil || post.ID != 1 {
		t.Errorf("a frame of a signed batch gave %+v, %v", post, err)
	}
	if _, err := forAnother.Result(); err == nil {
		t.Error("a signature for one envelope passed for another")
	}
}
