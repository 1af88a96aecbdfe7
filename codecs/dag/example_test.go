package dag_test

import (
	"fmt"

	"github.com/ipfs/go-cid"

	"github.com/cratewire/cratewire/codecs"
	"github.com/cratewire/cratewire/codecs/dag"
)

func Example() {
	type Block struct {
		Parent cid.Cid `json:"parent"`
		Data   []byte  `json:"data"`
	}
	block := Block{Parent: cid.MustParse("bafkqabiaaebagba"), Data: []byte("hi")}
	text, _ := dag.JSON().Append(nil, block)
	binary, _ := dag.CBOR().Append(nil, block)
	fmt.Printf("%s\n%x\n", text, binary)

	err := dag.JSON().Decode([]byte(`{"data":{"/":{"bytes":"aGk"}}}`), &block, codecs.DecodeOptions{})
	fmt.Println(err)
	// Output:
	// {"data":{"/":{"bytes":"aGk"}},"parent":{"/":"bafkqabiaaebagba"}}
	// a2646461746142686966706172656e74d82a4a00015500050001020304
	// parent is required
}
