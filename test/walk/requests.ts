import { randomUUID } from 'node:crypto'
import type { OutgoingHttpHeaders } from 'node:http'
import { createRequire } from 'node:module'
import { computeCacheBustingSearchParam } from 'next/dist/shared/lib/router/utils/cache-busting-search-param'
import { fill, type Ids } from '../furnish'
import type { Reply } from '../http'
import type { Action } from './surface'

const { encodeReply } = createRequire(import.meta.url)('next/dist/compiled/react-server-dom-turbopack/client.node')

export interface Asking {
  method: string
  target: string
  headers?: OutgoingHttpHeaders
  body?: string
}

/** One way to ask a door, with these ids. */
export type Ask = (ids: Ids) => Promise<Asking>

const filled = <Value>(value: Value, ids: Ids): Value => JSON.parse(fill(JSON.stringify(value), ids))

export function askRoute(route: string, [body]: unknown[]): Ask {
  const [method = '', path = ''] = route.split(' ')
  return async (ids) => {
    const asking = { method, target: fill(path, ids) }
    if (body === undefined) return asking
    const [type, text] = typeof body === 'string' ? ['x-www-form-urlencoded', body] : ['json', JSON.stringify(body)]
    return { ...asking, headers: { 'content-type': `application/${type}` }, body: fill(text, ids) }
  }
}

export function askTool(door: string, [input = {}]: unknown[]): Ask {
  const [target = '', name] = door.split(' ')
  const headers = { 'content-type': 'application/json', accept: 'application/json, text/event-stream' }
  return async (ids) => {
    const meta = target.startsWith('/ucp') && { 'ucp-agent': { profile: ids.profile }, 'idempotency-key': randomUUID() }
    const params = { name, arguments: { ...filled(input as object, ids), ...(meta && { meta }) } }
    const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method: 'tools/call', params })
    return { method: 'POST', target, headers, body }
  }
}

/** What a browser says that it has already: each layout down to the page of `entry`, which Next then leaves out. */
function routerState(entry: string, target: string, mark: 'refetch' | null): string {
  const given = target.split('?')[0]!.split('/').slice(1)
  const segments = entry
    .split('/')
    .slice(1, -1)
    .map((folder) => {
      if (folder.startsWith('(')) return folder
      const [, name] = /^\[+\.*(\w+)/.exec(folder) ?? []
      if (folder.startsWith('[[')) return [name, given.join('/'), 'oc', null]
      const value = given.shift()
      return name ? [name, value, 'd', null] : folder
    })
  const tree = ['', ...segments].reduceRight<unknown>(
    (children, segment) => [segment, { children }],
    ['__PAGE__', {}, null, mark],
  )
  return encodeURIComponent(JSON.stringify(tree))
}

/** `alone` is how a link within the portal asks. No layout runs, so only the page's own check guards it. */
export function askPage(path: string, entry: string, way: 'alone' | 'whole' | 'prefetch'): Ask {
  return async (ids) => {
    const target = fill(path, ids)
    if (way === 'whole') return { method: 'GET', target }
    const [state, prefetch] = way === 'alone' ? [routerState(entry, target, 'refetch')] : [undefined, '1' as const]
    const check = await computeCacheBustingSearchParam(prefetch, undefined, state, undefined)
    const headers = { rsc: '1', 'next-router-state-tree': state, 'next-router-prefetch': prefetch }
    return { method: 'GET', target: `${target}${target.includes('?') ? '&' : '?'}_rsc=${check}`, headers }
  }
}

/** As React sends it, to a page that holds the action. The page's own ids are no record's. */
export function askAction({ id, page }: Action, input: unknown[]): Ask {
  const target = page.replace(/\/\(\w+\)|\/\[\[.*\]\]|\/page$/g, '').replace(/\[\w+\]/g, 'none') || '/'
  return async (ids) => {
    const given = filled(input, ids) as ({ form?: object } | null)[]
    const data = new FormData()
    for (const [name, value] of Object.entries(given.at(-1)?.form ?? {})) data.append(name, value)
    const encoded = new Response(await encodeReply([...given.filter((one) => !one?.form), data]))
    const headers = {
      'next-action': id,
      'next-router-state-tree': routerState(page, target, null),
      'content-type': encoded.headers.get('content-type')!,
    }
    return { method: 'POST', target, headers, body: await encoded.text() }
  }
}

const REFUSING = /"code\\?":\\?"(unauthenticated|forbidden|not_found|identity_required|invalid_token|internal)\\?"/

/** How the caller was turned away, or null. A complaint about the input is no such thing. */
export function refusalIn({ method, headers: sent }: Asking, { status, headers, text }: Reply): string | null {
  const redirect = /NEXT_REDIRECT;\w+;([^;?]+)/.exec(text)?.[1] ?? headers.location?.split('?')[0]
  if (sent?.['next-action']) {
    const result = /^\w+:(\{"ok":false.*)/m.exec(text)?.[1]
    return REFUSING.exec(result ?? '')?.[1] ?? (status >= 400 ? String(status) : null)
  }
  if (redirect && (method === 'GET' || redirect === '/sign-in')) return `to ${redirect}`
  if (text.includes('NEXT_HTTP_ERROR_FALLBACK;404')) return '404'
  if (status === 500 || /^\w+:E\{"digest"/m.test(text)) return 'internal'
  if ([401, 402, 403, 404].includes(status)) return String(status)
  // MCP and UCP refuse within a 200.
  return method === 'GET' && !text.includes('"ucp"') ? null : (REFUSING.exec(text)?.[1] ?? null)
}
