import type { CelInput } from '@bufbuild/cel'
import type { Verification } from '@/lib/crawlers/verification/model'
import { fold } from '@/lib/licensing/paths'
import { normaliseRange } from '@/lib/platform/addresses'
import { HEADER_KEY_PREFIX } from './file/actions'
import type { Bindings, Bot, Policy, PolicyRequest, PolicySite, Reading } from './model'

// Maps, because the library copies a plain object on every read.

export function clientBindings({ sets }: Policy, site: PolicySite, bot: Bot, { outcome }: Verification): Bindings {
  const verdicts = { verified: outcome === 'verified', impostor: outcome === 'impostor', verification: outcome }
  return { bot: mapOf({ ...bot, ...verdicts }), site: mapOf({ ...site }), sets }
}

/** `path` is one reading of the request's. */
export function withRequest(
  client: Bindings,
  bot: Bot,
  request: PolicyRequest,
  path: string,
  needsHeaders: boolean,
): Bindings {
  const { host, method, query, address, userAgent, signer = '' } = request
  const headers = joinHeaders(needsHeaders ? request.headers : [])
  // Built by hand: this runs for every request, and going through objects takes several times as long.
  const fields = new Map<string, CelInput>().set('host', host).set('method', method).set('path', path)
  fields.set('query', query.slice(1)).set('ip', address).set('user_agent', userAgent).set('signer', signer)
  fields.set('headers', headers)
  const labels = new Map<string, CelInput>().set('bot_id', bot.id).set('host', host).set('path', path)
  return Object.assign({ request: fields, labels }, client)
}

/** Works out each part when a rule first asks for it. */
export class PathReading implements Reading {
  readonly request: PolicyRequest
  readonly path: string
  #foldedPath: string | undefined
  #headers: Map<string, string> | undefined

  constructor(request: PolicyRequest, path: string) {
    this.request = request
    this.path = path
  }

  get foldedPath(): string {
    this.#foldedPath ??= fold(this.path)
    return this.#foldedPath
  }

  get headers(): Map<string, string> {
    this.#headers ??= joinHeaders(this.request.headers)
    return this.#headers
  }
}

/** The value of a rate limit's key, such as `request.ip`. A header that was not sent is empty. */
export function valueOfKey(bindings: Bindings, key: string): string {
  const [variable = '', field = ''] = key.split('.')
  const value = (bindings[variable] as Map<string, string | boolean | Map<string, string>>).get(field)
  return value instanceof Map ? (value.get(key.slice(HEADER_KEY_PREFIX.length)) ?? '') : String(value)
}

/** One IPv6 subscriber has a whole /64, and can send each request from another address in it. */
export function subscriberOf(address: string): string {
  return (address.includes(':') && normaliseRange(`${address}/64`)) || address
}

function mapOf(fields: Record<string, CelInput>): Map<string, CelInput> {
  return new Map(Object.entries(fields))
}

function joinHeaders(headers: readonly string[]): Map<string, string> {
  const joined = new Map<string, string>()
  for (let index = 0; index < headers.length; index += 2) {
    const [name, value] = [headers[index]?.toLowerCase() ?? '', headers[index + 1] ?? '']
    joined.set(name, joined.has(name) ? `${joined.get(name)}, ${value}` : value)
  }
  return joined
}
