import { fieldError } from '@/lib/platform/errors'
import type { AgentClient } from '@/lib/platform/generated/client'
import type { PurchaseStatus } from './schemas'

const LOOPBACK = ['127.0.0.1', '[::1]', 'localhost']
/** The web's, or an app's own, such as `com.example.app:`. */
const SCHEME = /^(https?|[a-z][\w+-]*\.[\w.+-]+):$/

/** Our page leads there, so it must be somewhere that the client is known to live. */
export function readReturnUrl({ metadata }: AgentClient, written: string): string {
  const url = URL.canParse(written) ? new URL(written) : null
  if (!url || !SCHEME.test(url.protocol) || url.username || url.password) {
    throw fieldError('return_url', 'Give a whole URL with no password in it, such as https://agent.example/done.')
  }
  const { redirect_uris = [] } = metadata as { redirect_uris?: string[] }
  if (redirect_uris.some((known) => URL.canParse(known) && placeOf(new URL(known)) === placeOf(url))) return url.href
  throw fieldError('return_url', "It must have the scheme, host and port of one of the client's redirect URIs.")
}

/** A program on the user's own machine listens on whichever port is free. */
function placeOf({ protocol, host, hostname }: URL): string {
  return `${protocol}//${LOOPBACK.includes(hostname) ? hostname : host}`
}

export function outcomeParams(id: string, status: PurchaseStatus): Record<string, string> {
  return { checkout_id: id, checkout_status: status }
}

export function withOutcome(returnUrl: string, id: string, status: PurchaseStatus): string {
  const url = new URL(returnUrl)
  for (const [name, value] of Object.entries(outcomeParams(id, status))) url.searchParams.set(name, value)
  return url.href
}
