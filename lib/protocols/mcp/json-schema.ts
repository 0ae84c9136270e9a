import type { Tool as ListedTool } from '@modelcontextprotocol/server'
import { z } from 'zod'

type JsonSchema = z.core.JSONSchema.BaseSchema

export function schemaOf(schema: z.ZodType, io: 'input' | 'output'): ListedTool['inputSchema'] {
  const { $schema: _dialect, ...json } = z.toJSONSchema(schema, { io })
  return { ...(io === 'input' ? withoutNulls(json) : json), type: 'object' } as ListedTool['inputSchema']
}

/** Arguments may be null, but are not listed so: some models' function calling takes no `anyOf`. */
function withoutNulls({ anyOf, ...own }: JsonSchema): JsonSchema {
  const [only, ...others] = anyOf?.filter(({ type }) => type !== 'null') ?? []
  const schema = others.length > 0 ? { anyOf, ...own } : { ...only, ...own }
  const types = [schema.type ?? []].flat().filter((type) => type !== 'null')
  if (types.length === 1) schema.type = types[0]
  if (!schema.properties) return schema
  const members = Object.entries(schema.properties).map(([name, member]) => [
    name,
    typeof member === 'boolean' ? member : withoutNulls(member),
  ])
  return { ...schema, properties: Object.fromEntries(members) as JsonSchema['properties'] }
}
