import type { z } from 'zod'
import type { AgentScope } from '@/lib/identity/agents/scopes'
import type { Call } from './call'
import type { Outcome } from './messages'

/** What was asked, in the same shape from both transports. */
export interface Asked {
  /** Empty for an operation whose route has none. */
  id: string
  /** Not yet checked. */
  body: unknown
}

export interface Operation {
  /** Its name as an MCP tool. */
  name: string
  /** For a model that chooses among tools. */
  description: string
  /** Its method, and its path under the REST endpoint. */
  route: `${'GET' | 'POST' | 'PUT'} /${string}`
  capability: string
  /** Any one of these makes a token count. The first is the one to ask for. */
  scopes: readonly [AgentScope, ...AgentScope[]]
  /** The MCP argument that holds the body, and its shape for the list of tools. */
  body?: { argument: 'checkout' | 'catalog'; schema: z.ZodType }
  /** One that changes something takes an idempotency key. `final` ones cannot go without. */
  changes?: 'draft' | 'final'
  answer(call: Call, asked: Asked): Promise<Outcome>
}
