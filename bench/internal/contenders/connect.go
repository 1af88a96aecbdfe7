package contenders

import (
	"context"
	"errors"
	"net/http"

	"connectrpc.com/connect"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/timestamppb"

	"github.com/cratewire/cratewire/bench/internal/generated/pb"
	"github.com/cratewire/cratewire/bench/internal/generated/pb/pbconnect"
	"github.com/cratewire/cratewire/bench/internal/work"
)

// serveConnect speaks the Connect protocol with Protobuf, with the simple signatures and no gzip. It checks by hand.
func serveConnect(products []work.Product) http.Handler {
	mux := http.NewServeMux()
	mux.Handle(pbconnect.NewCatalogServiceHandler(connectService(work.Convert(products, toProtobuf))))
	return mux
}

type connectService []*pb.Product

func (s connectService) GetProduct(_ context.Context, request *pb.GetProductRequest) (*pb.Product, error) {
	product, ok := work.Find(s, request.GetId())
	if !ok {
		return nil, connect.NewError(connect.CodeNotFound, errors.New("no such product"))
	}
	return *product, nil
}

func (s connectService) ListProducts(context.Context, *pb.ListProductsRequest) (*pb.ListProductsResponse, error) {
	return &pb.ListProductsResponse{Products: s}, nil
}

// CreateProduct checks by hand, so that the figure is connect-go's and not that of a validating interceptor.
func (connectService) CreateProduct(_ context.Context, product *pb.Product) (*pb.Product, error) {
	if err := work.Check(product.GetSku(), product.GetName(), product.GetPriceCents()); err != nil {
		return nil, connect.NewError(connect.CodeInvalidArgument, err)
	}
	return product, nil
}

func (s connectService) StreamProducts(_ context.Context, _ *pb.ListProductsRequest, stream *connect.ServerStream[pb.Product]) error {
	for _, product := range s {
		if err := stream.Send(product); err != nil {
			return err
		}
	}
	return nil
}

func streamConnect(ctx context.Context, httpClient *http.Client, url string, visit func(work.Product)) error {
	// By default the client asks for gzip, and each message would be compressed on its own.
	c := pbconnect.NewCatalogServiceClient(httpClient, url, connect.WithAcceptCompression("gzip", nil, nil))
	stream, err := c.StreamProducts(ctx, &pb.ListProductsRequest{})
	if err != nil {
		return err
	}
	defer stream.Close()
	for stream.Receive() {
		visit(fromProtobuf(stream.Msg()))
	}
	return stream.Err()
}

// connectProtobuf is the unary form of the Connect protocol, with no compression.
type connectProtobuf struct{}

func (connectProtobuf) Get(id int64) Call {
	return connectCall(pbconnect.CatalogServiceGetProductProcedure, &pb.GetProductRequest{Id: id}, decodeProtobuf)
}

func (connectProtobuf) List() Call {
	return connectCall(pbconnect.CatalogServiceListProductsProcedure, &pb.ListProductsRequest{}, decodeProtobufList)
}

func (connectProtobuf) Post(product work.Product) Call {
	return connectCall(pbconnect.CatalogServiceCreateProductProcedure, toProtobuf(product), decodeProtobuf)
}

func connectCall(procedure string, message proto.Message, decode func([]byte) ([]work.Product, error)) Call {
	header := http.Header{"Content-Type": {"application/proto"}, "Connect-Protocol-Version": {"1"}}
	return Call{http.MethodPost, procedure, header, must(proto.Marshal(message)), http.StatusOK, decode}
}

func decodeProtobuf(body []byte) ([]work.Product, error) {
	var product pb.Product
	err := proto.Unmarshal(body, &product)
	return []work.Product{fromProtobuf(&product)}, err
}

func decodeProtobufList(body []byte) ([]work.Product, error) {
	var list pb.ListProductsResponse
	err := proto.Unmarshal(body, &list)
	return work.Convert(list.GetProducts(), fromProtobuf), err
}

func toProtobuf(p work.Product) *pb.Product {
	return &pb.Product{
		Id: p.ID, Sku: p.SKU, Name: p.Name, Description: p.Description,
		PriceCents: p.PriceCents, Tags: p.Tags, Published: p.Published, CreatedAt: timestamppb.New(p.CreatedAt),
	}
}

func fromProtobuf(p *pb.Product) work.Product {
	return work.Product{
		ID: p.GetId(), SKU: p.GetSku(), Name: p.GetName(), Description: p.GetDescription(),
		PriceCents: p.GetPriceCents(), Tags: p.GetTags(), Published: p.GetPublished(), CreatedAt: p.GetCreatedAt().AsTime(),
	}
}
