import { randomBytes } from 'node:crypto'
import { AI_CRAWLER, BROWSER } from '@/test/gate/client'
import { addGateway, HOSTS, type Install, licenseToken, startInstall } from './install'
import { type Ask, PAGE_PATH } from './load'
import { type Listener, type Rig, startPlainCaddy, startRedis, startRival } from './rig'
import { addKeys, KEYS, LISTED_CRAWLER, listCrawler, RANGES, RULES, secretOfKey } from './scale'

export interface Entry extends Listener {
  asks: Ask[]
  /** Whose ledger must count these requests. */
  install?: Install
  isBilled?: boolean
  /** What every request is refused with. */
  code?: string
}

/** What `--only` takes. */
export type ContenderId =
  | ('caddy' | 'express' | 'key' | 'token' | 'workers' | 'embedded' | 'middleware')
  | ('bare' | 'person' | 'unlicensed' | 'wrong' | 'crawler')
  | ('largeKey' | 'largeCrawler' | 'largePerson' | 'spread')

export interface Contender {
  name: string
  open: () => Promise<Entry>
}

export const CRAWLER_HEADERS = { Host: HOSTS.usual, 'User-Agent': AI_CRAWLER, Accept: '*/*', 'Accept-Encoding': 'gzip' }
/** What Firefox sends for a page. */
export const PERSON_HEADERS = {
  Host: HOSTS.usual,
  'User-Agent': BROWSER,
  Accept: 'text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8',
  'Accept-Language': 'en-US,en;q=0.5',
  'Accept-Encoding': 'gzip, deflate, br, zstd',
  Referer: `https://${HOSTS.usual}/`,
  Connection: 'keep-alive',
  Cookie: '_ga=GA1.1.1234567890.1790000000; consent=yes; _ga_SAMPLE=GS1.1.1790000000.1.1.1790000100.0.0.0',
  'Upgrade-Insecure-Requests': '1',
  'Sec-Fetch-Dest': 'document',
  'Sec-Fetch-Mode': 'navigate',
  'Sec-Fetch-Site': 'same-origin',
}

function once<Value>(make: () => Promise<Value>): () => Promise<Value> {
  let made: Promise<Value> | undefined
  return () => (made ??= make())
}

export function withKey(secret: string, more: Record<string, string> = {}): Ask {
  return { headers: { ...CRAWLER_HEADERS, 'X-API-Key': secret, ...more } }
}

/** Each starts only what it needs. */
export function contendersOn(rig: Rig, small: Install): Record<ContenderId, Contender> {
  const keyed = [withKey(small.lab.key.secret)]
  const bare = once(() => startRival(rig, 'bare', ''))
  const listed = once(() => listCrawler(small, { rules: 1, ranges: 1 }).then(() => small))
  const large = once(async () => {
    const install = await startInstall(rig, 'large')
    await addKeys(install)
    await listCrawler(install, { rules: RULES, ranges: RANGES })
    return install
  })
  const at = (install: Install, asks: Ask[], more: Partial<Entry> = {}): Entry => ({
    ...install.gateway,
    install,
    asks,
    ...more,
  })
  const billed = (install: Install, asks: Ask[], more: Partial<Entry> = {}): Entry =>
    at(install, asks, { isBilled: true, ...more })
  const person = (Host: string): Ask[] => [{ headers: { ...PERSON_HEADERS, Host } }]
  const crawler = [{ headers: { Host: HOSTS.listing, ...LISTED_CRAWLER } }]
  const named = (name: string, open: () => Promise<Entry> | Entry): Contender => ({ name, open: async () => open() })

  return {
    caddy: named('Caddy, as a plain proxy', async () => ({ ...(await startPlainCaddy(rig)), asks: keyed })),
    express: named('Express stack', async () => ({
      ...(await startRival(rig, 'express', small.lab.key.secret)),
      asks: keyed,
    })),
    key: named('Licensed, by API key', () => billed(small, keyed)),
    token: named('Licensed, by license token', async () =>
      billed(small, [{ headers: { ...CRAWLER_HEADERS, Authorization: `License ${await licenseToken(small)}` } }]),
    ),
    workers: named('Licensed, with `--workers 2`', async () =>
      billed(small, keyed, await addGateway(small, {}, ['--workers', '2'])),
    ),
    embedded: named('Licensed, on the JavaScript Redis', async () =>
      billed(small, keyed, await addGateway(small, { REDIS_URL: (await startRedis('js')).url })),
    ),
    middleware: named("Licensed, at the portal's route", () => {
      const portal = { port: small.wayleave.port, pid: small.wayleave.pidsOf('portal')[0] }
      return billed(
        small,
        keyed.map((ask) => ({ ...ask, path: `/licensed-content${PAGE_PATH}` })),
        portal,
      )
    }),
    bare: named('A person, through a bare Node proxy', async () => ({ ...(await bare()), asks: person(HOSTS.usual) })),
    person: named('A person', () => at(small, person(HOSTS.usual))),
    unlicensed: named('An unlicensed crawler, refused', () =>
      at(small, [{ headers: CRAWLER_HEADERS }], { code: 'payment_required' }),
    ),
    wrong: named('Wrong keys, refused', () => {
      const asks = Array.from({ length: KEYS }, () => withKey(`lic_${randomBytes(32).toString('hex')}`))
      return at(small, asks, { code: 'invalid_key' })
    }),
    crawler: named('A crawler: 1 rule, 1 range', async () => at(await listed(), crawler)),
    largeKey: named('Large: licensed', async () =>
      billed(await large(), [withKey(secretOfKey(KEYS / 2), { Host: HOSTS.listing })]),
    ),
    largeCrawler: named('Large: a crawler', async () => at(await large(), crawler)),
    largePerson: named('Large: a person', async () => at(await large(), person(HOSTS.listing))),
    spread: named('Large: each key in turn, each with a path of its own', async () => {
      const asks = Array.from({ length: KEYS }, (_, index) => ({
        ...withKey(secretOfKey(index)),
        path: `/blog/${index}`,
      }))
      return billed(await large(), asks)
    }),
  }
}
