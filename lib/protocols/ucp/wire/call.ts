import type { AgentContext } from '@/lib/identity/agents/agent-caller'
import type { Context } from '@/lib/platform/context'
import type { Capability } from './names'
import type { Version } from './versions'

/** What two profiles agree on, for one operation. */
export interface Agreement {
  version: Version
  /** The operation's own capability and those of its extensions that both sides list. */
  capabilities: Pick<Capability, 'name' | 'version'>[]
}

export interface Platform {
  /** In one spelling, so that two can be compared as text. */
  profileUrl: string
  /** The request is signed with a key of that profile. Otherwise anyone may have named it. */
  isProven: boolean
  /** Where it wants orders sent. Null unless both sides list the order capability. */
  webhookUrl: string | null
}

/** One operation, once its caller is known and the capabilities are negotiated. */
export interface Call extends Agreement {
  /** As an anonymous caller, with its address. */
  context: Context
  transport: 'rest' | 'mcp'
  platform: Platform
  /** The linked buyer, if the request has a token with the operation's scope. */
  agent: AgentContext | null
  /** It has a good token that lacks the scope, and so calls as a guest. */
  lacksScope: boolean
}

export function isActive({ capabilities }: Agreement, name: string): boolean {
  return capabilities.some((capability) => capability.name === name)
}

/** The `ucp` member of an answer. */
export function envelopeOf({ version, capabilities }: Agreement): object {
  const entries = capabilities.map((capability) => [capability.name, [{ version: capability.version }]])
  return { version, status: 'success', capabilities: Object.fromEntries(entries) }
}
