import { open, type Reply, type SendOptions, send } from '../http'

export const BROWSER = 'Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0'
export const AI_CRAWLER = 'Mozilla/5.0 (compatible; ClaudeBot/1.0)'
export const SITE_HOST = 'quay.example'

/** Requests to a gateway on `port`: `crawl` as an AI crawler, the others as a person, unless the headers say otherwise. */
export function clientsOf(port: number) {
  const as = (userAgent: string, options: SendOptions = {}): SendOptions => ({
    ...options,
    headers: { host: SITE_HOST, 'user-agent': userAgent, ...options.headers },
  })
  return {
    crawl: (target: string, headers: SendOptions['headers'] = {}) => send(port, target, as(AI_CRAWLER, { headers })),
    read: (target: string, options?: SendOptions) => send(port, target, as(BROWSER, options)),
    open: (target: string, options?: SendOptions) => open(port, target, as(BROWSER, options)),
  }
}

/** How many replies had each status, or each status and code. */
export function tally(replies: Reply[]) {
  const counts: Record<string, number> = {}
  for (const { status, code } of replies) {
    const kind = code ? `${status} ${code}` : status
    counts[kind] = (counts[kind] ?? 0) + 1
  }
  return counts
}

export function times<Result>(count: number, run: (index: number) => Promise<Result>) {
  return Promise.all(Array.from({ length: count }, (_, index) => run(index)))
}
