import { z } from 'zod'
import { ERRORS } from '@/lib/platform/errors'
import { AREAS } from '../_endpoints'
import { API_BASE, type Endpoint, isMedia, type Media } from './endpoint'

type JsonSchema = z.core.JSONSchema.BaseSchema
/** The named schemas met so far. */
type Components = Record<string, JsonSchema>

const errorView = z
  .object({
    error: z.object({
      code: z.enum(Object.keys(ERRORS)),
      message: z.string(),
      docs_url: z.string(),
      fields: z.record(z.string(), z.string()).optional().describe('What is wrong, by field.'),
    }),
  })
  .meta({ id: 'Error' })

function jsonSchema(schema: z.ZodType, io: 'input' | 'output', components: Components): JsonSchema {
  // zod refers to a named schema only when it is nested, hence the wrapper.
  const wrapped = z.toJSONSchema(z.object({ schema }), {
    io,
    override({ jsonSchema }) {
      // Answers may gain fields in any release.
      if (io === 'output' && jsonSchema.additionalProperties === false) delete jsonSchema.additionalProperties
      if (jsonSchema.format) delete jsonSchema.pattern
    },
  })
  const { properties, $defs } = JSON.parse(
    JSON.stringify(wrapped).replaceAll('"#/$defs/', '"#/components/schemas/'),
  ) as {
    properties: { schema: JsonSchema }
    $defs?: Components
  }
  Object.assign(components, $defs)
  return properties.schema
}

function content(body: z.ZodType | Media, io: 'input' | 'output', components: Components): object {
  if (isMedia(body)) return Object.fromEntries(body.mediaTypes.map((type) => [type, {}]))
  return { 'application/json': { schema: jsonSchema(body, io, components) } }
}

function parameters({ method, path, input }: Endpoint, components: Components): object[] {
  const inPath = [...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => ({
    name,
    in: 'path',
    required: true,
    schema: { type: 'string' },
  }))
  if (method !== 'GET' || !input || isMedia(input)) return inPath
  const { properties = {}, required = [] } = jsonSchema(input, 'input', components)
  const inQuery = Object.entries(properties).map(([name, schema]) => ({
    name,
    in: 'query',
    required: required.includes(name),
    schema,
  }))
  return [...inPath, ...inQuery]
}

function operation(endpoint: Endpoint, area: string, components: Components): object {
  const { method, path, summary, input, answer } = endpoint
  const success = answer
    ? { [endpoint.status ?? 200]: { description: 'Done.', content: content(answer, 'output', components) } }
    : { 204: { description: 'Done.' } }
  const body = method !== 'GET' && input
  return {
    operationId: `${method}${path.replace(/\{(\w+)\}/g, 'by_$1').replace(/\W/g, '_')}`.toLowerCase(),
    tags: [area],
    summary,
    parameters: parameters(endpoint, components),
    ...(body && {
      requestBody: {
        required: isMedia(body) || !body.safeParse({}).success,
        content: content(body, 'input', components),
      },
    }),
    responses: {
      ...success,
      default: { description: 'A refusal.', content: content(errorView, 'output', components) },
    },
  }
}

let described: { paths: Record<string, object>; schemas: Components } | undefined

function describeEndpoints(): NonNullable<typeof described> {
  const paths: Record<string, object> = {}
  const schemas: Components = {}
  for (const [area, endpoints] of Object.entries(AREAS)) {
    for (const endpoint of endpoints) {
      paths[endpoint.path] = {
        ...paths[endpoint.path],
        [endpoint.method.toLowerCase()]: operation(endpoint, area, schemas),
      }
    }
  }
  return { paths, schemas }
}

export function openApiDocument(portalUrl: string): object {
  described ??= describeEndpoints()
  return {
    openapi: '3.1.0',
    info: { title: 'Wayleave API', version: '1' },
    servers: [{ url: `${portalUrl}${API_BASE}` }],
    security: [{ token: [] }],
    tags: Object.keys(AREAS).map((name) => ({ name })),
    paths: described.paths,
    components: { schemas: described.schemas, securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
  }
}
