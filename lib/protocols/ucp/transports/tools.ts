import type { Tool } from '@modelcontextprotocol/server'
import { z } from 'zod'
import { schemaOf } from '../../mcp/json-schema'
import type { Operation } from '../wire/operation'

const listings = new Map<Operation, Tool>()

export function takesId({ route }: Operation): boolean {
  return route.includes('{id}')
}

/** It has no output schema: the answer depends on what is negotiated, and the profile names those schemas. */
export function toolOf(operation: Operation): Tool {
  const { name, description, changes } = operation
  const tool = listings.get(operation) ?? {
    name,
    description,
    annotations: { readOnlyHint: !changes, openWorldHint: false },
    inputSchema: schemaOf(argumentsOf(operation), 'input'),
  }
  listings.set(operation, tool)
  return tool
}

function argumentsOf(operation: Operation): z.ZodType {
  const { body, changes } = operation
  const key = z.string().describe('A new UUID. Send the same one when you retry.')
  return z.looseObject({
    meta: z.looseObject({
      'ucp-agent': z.looseObject({ profile: z.string().describe("The URL of your platform's UCP profile.") }),
      ...(changes && { 'idempotency-key': changes === 'final' ? key : key.optional() }),
    }),
    ...(takesId(operation) && { id: z.string() }),
    ...(body && { [body.argument]: body.schema }),
  })
}
