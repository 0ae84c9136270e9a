import type { IncomingMessage } from 'node:http'
import type { GateHost } from '@/lib/ledger/event'
import type { GateSite } from './directory/model'

/** A request as a host hands it to the gate. */
export interface GateRequest {
  host: GateHost
  site: GateSite
  /** The site's host as the client knows it, with any port. */
  publicHost: string
  method: string
  /** As sent, still encoded. */
  path: string
  /** As sent, with its `?`; or empty. */
  query: string
  /** Names and values in turn, as Node's `rawHeaders`. */
  headers: readonly string[]
  address: string
  protocol: 'http' | 'https'
  /** At the portal, the path and query that the client asked the portal for. */
  portalTarget?: string
  /** At the gateway, what it came as: the log finds its id by this. */
  source?: IncomingMessage
}

export function splitTarget(target: string): { path: string; query: string } {
  const mark = target.indexOf('?')
  return mark < 0 ? { path: target, query: '' } : { path: target.slice(0, mark), query: target.slice(mark) }
}

/** `name` is in lower case. */
export function isNamed(written: string | undefined, name: string): boolean {
  return written?.length === name.length && written.toLowerCase() === name
}

/** The first value of the header with the lower-case `name`. */
export function headerOf(headers: readonly string[], name: string): string | undefined {
  for (let index = 0; index < headers.length; index += 2) {
    if (isNamed(headers[index], name)) return headers[index + 1]
  }
  return undefined
}

/** The headers whose lower-case names are not among `names`. */
export function withoutHeaders(headers: readonly string[], names: readonly string[]): string[] {
  return headers.filter((_, index) => !names.includes(headers[index - (index % 2)]?.toLowerCase() ?? ''))
}

/** Takes out the parameters that `isTaken` picks, and leaves the others byte for byte. */
export function takeParameters(
  query: string,
  isTaken: (name: string, value: string) => boolean,
): { values: string[]; query: string } {
  const values: string[] = []
  const kept = query
    .slice(1)
    .split('&')
    .filter((written) => {
      const [name = '', value = ''] = [...new URLSearchParams(written)][0] ?? []
      if (!isTaken(name, value)) return true
      values.push(value)
      return false
    })
  if (values.length === 0) return { values, query }
  return { values, query: kept.length > 0 ? `?${kept.join('&')}` : '' }
}
