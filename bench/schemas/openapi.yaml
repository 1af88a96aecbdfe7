openapi: 3.0.3
info: { title: Catalog, version: 1.0.0 }
paths:
  /products:
    get:
      operationId: listProducts
      responses:
        "200":
          description: Every product.
          content:
            application/json:
              schema: { type: array, items: { $ref: "#/components/schemas/Product" } }
    post:
      operationId: createProduct
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/Product" }
      responses:
        "201":
          description: The product.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Product" }
  /products/{id}:
    get:
      operationId: getProduct
      parameters:
        - { name: id, in: path, required: true, schema: { type: integer, format: int64 } }
      responses:
        "200":
          description: The product.
          content:
            application/json:
              schema: { $ref: "#/components/schemas/Product" }
        "404":
          description: There is no such product.
components:
  schemas:
    Product:
      type: object
      additionalProperties: false
      required: [id, sku, name, description, priceCents, tags, published, createdAt]
      properties:
        id: { type: integer, format: int64 }
        sku: { type: string, minLength: 1, maxLength: 64 }
        name: { type: string, minLength: 1, maxLength: 200 }
        description: { type: string }
        priceCents: { type: integer, format: int64, minimum: 0 }
        tags: { type: array, items: { type: string } }
        published: { type: boolean }
        createdAt: { type: string, format: date-time }
