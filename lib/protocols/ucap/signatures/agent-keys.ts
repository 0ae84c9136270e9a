import { directoryName, directoryUrl } from '@/lib/crawlers/signatures/directory-name'
import type { MessageSignature } from '@/lib/crawlers/signatures/message'
import type { Problem } from '@/lib/crawlers/signatures/public-key'
import { isLoopback, normaliseAddress } from '@/lib/platform/addresses'
import { type Bound, isBound, namesOf } from '../../web-bot-auth/bindings'
import { readAgent } from '../../web-bot-auth/signature-agent'

export const JWKS_PATH = '/.well-known/jwks.json'

const BARE_HOST = /^(?:[\w-]+(?:\.[\w-]+)+\.?|localhost|\[[\da-f:]+\])(?::\d+)?(?:\/\S*)?$/i
const NAMES_KEYS = /jwks|\.json$/i
const UNREADABLE = { problem: "Signature-Agent must be the agent's host or URL, such as agent.example." }

export interface Agent {
  /** What the agent calls itself, as a URL. */
  id: string
  /** Where its keys are. */
  directory: string
}

/** Null for an agent that names no host, which only a key that is bound to a license can do without. */
export function agentOf(bound: Bound, header: string | null, signature: MessageSignature): Agent | Problem | null {
  const id = idOf(header ?? '') ?? memberOf(header, signature)
  if (typeof id !== 'string') return id
  const { origin, pathname } = new URL(id)
  const usual = NAMES_KEYS.test(pathname) ? id : origin + JWKS_PATH
  // A lab that has bound its Web Bot Auth directory need not publish the same keys twice.
  return { id, directory: [usual, id].find((name) => isBound(bound, namesOf(null, name))) ?? usual }
}

/** UCAP's own samples give the agent's id as the keyid, and leave it to the server to find the key. */
export function namesAgent(keyId: string | null, agent: Agent): boolean {
  const id = keyId === null ? agent.id : idOf(keyId)
  return id !== null && [agent.id, new URL(directoryUrl(agent.directory)).origin].includes(id)
}

function idOf(written: string): string | null {
  const text = written.trim().replace(/^"(.*)"$/, '$1')
  if (!BARE_HOST.test(text)) return /\s/.test(text) ? null : directoryName(text)
  const hostname = URL.parse(`https://${text}`)?.hostname ?? ''
  const address = normaliseAddress(hostname)
  // This machine has no certificate. It is reached only with OUTBOUND=loopback.
  const isLocal = hostname === 'localhost' || (address !== null && isLoopback(address))
  return directoryName(`${isLocal ? 'http' : 'https'}://${text}`)
}

/** Web Bot Auth's spelling, a dictionary. */
function memberOf(header: string | null, signature: MessageSignature): string | Problem | null {
  if (!header?.trim()) return null
  const named = readAgent(header, signature)
  return named && 'directory' in named ? named.directory : UNREADABLE
}
