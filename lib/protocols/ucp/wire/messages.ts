import type { Config } from '@/lib/platform/config'
import type { Version } from './versions'

export type Severity = 'recoverable' | 'requires_buyer_input' | 'requires_buyer_review' | 'unrecoverable'

/** `path` is a JSONPath into the answer. `content` is plain text. */
export type Message = { content: string; path?: string } & (
  | { type: 'error'; code: string; severity: Severity }
  | { type: 'warning'; code: string; presentation?: 'notice' | 'disclosure'; url?: string }
  | { type: 'info'; code?: string }
)

/** What an operation gives. Over MCP the status is not sent. */
export interface Outcome {
  status: 200 | 201
  body: object
}

/** The answer when there is no resource to show. UCP sends it with a 200. */
export function errorOutcome(version: Version, messages: Message[], continueUrl?: string): Outcome {
  return { status: 200, body: { ucp: { version, status: 'error' }, messages, continue_url: continueUrl } }
}

/** The page with the plans, where a buyer can go on when their platform cannot. */
export function storefrontUrl({ portalUrl }: Config): string {
  return `${portalUrl}/`
}

export function unrecoverable(code: string, content: string): Message {
  return { type: 'error', code, severity: 'unrecoverable', content }
}
