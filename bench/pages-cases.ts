// Which pages the benchmark asks for, and what a real answer looks like.
import { readdirSync } from 'node:fs'
import { dirname, sep } from 'node:path'
import { monthOf } from '@/lib/billing/revenue/months'
import { orderIdOf } from '@/lib/commerce/orders/ids'
import { addDays } from '@/lib/ledger/report-scope'
import { DAY_MS } from '@/lib/platform/clock'
import type { Database } from '@/lib/platform/database'
import { writeCursor } from '@/lib/platform/paging'
import { HEAVY_LAB } from './pages-customers'

/** What fills a dynamic segment, by the segment before it. */
export type Subjects = Record<string, string>

export async function findSubjects(db: Database): Promise<Subjects> {
  const { id: customerId } = await db.customer.findFirstOrThrow({ where: { name: HEAVY_LAB } })
  const { id: licenseId } = await db.license.findFirstOrThrow({ where: { customerId, plan: { slug: 'metered' } } })
  const idOf = async (row: Promise<{ id: string }>): Promise<string> => (await row).id
  const [link, delivery] = [await idOf(db.agentLink.findFirstOrThrow()), await idOf(db.bulkDelivery.findFirstOrThrow())]
  return {
    customers: customerId,
    licenses: licenseId,
    invoices: await idOf(db.invoice.findFirstOrThrow({ where: { licenseId }, orderBy: { sequence: 'desc' } })),
    checkouts: await idOf(db.purchase.findFirstOrThrow({ where: { linkId: link } })),
    orders: orderIdOf((await db.platformCheckout.findFirstOrThrow()).purchaseId),
    clients: await idOf(db.agentClient.findFirstOrThrow()),
    audits: await idOf(db.complianceAudit.findFirstOrThrow({ where: { licenseId } })),
    imports: await idOf(db.import.findFirstOrThrow()),
    sources: await idOf(db.importSource.findFirstOrThrow()),
    posts: await idOf(db.post.findFirstOrThrow()),
    flags: await idOf(db.keyFlag.findFirstOrThrow()),
    replays: await idOf(db.replay.findFirstOrThrow()),
    links: link,
    agents: link,
    deliveries: delivery,
    bulk: delivery,
    collections: 'sampler',
    plans: 'growth',
    sites: 'harbour',
    policy: 'harbour',
    versions: '1',
  }
}

/** The pages that show nothing without a query. */
const QUERIES: Record<string, string> = { '/admin/crawlers/detail': '?crawler=gptbot' }

export interface Case {
  url: string
  /** Its route ends in an optional catch-all, so the tabs that it links to are pages too. */
  hasTabs?: boolean
  /** Its search and its next page are timed too, if it has them. */
  isRoot?: boolean
  /** The answer must have a table. */
  hasRows?: boolean
}

export function everyPage(subjects: Subjects): Case[] {
  const files = ['admin', 'dashboard'].flatMap((area) =>
    readdirSync(`app/${area}`, { recursive: true, encoding: 'utf8' }).map((file) => `${area}${sep}${file}`),
  )
  return files
    .filter((file) => file.endsWith(`${sep}page.tsx`))
    .toSorted()
    .map((file) => {
      const segments = dirname(file)
        .split(sep)
        .filter((segment) => !/^(\(|\[\[)/.test(segment))
      const filled = segments.map((segment, place) => {
        const value = segment.startsWith('[') ? subjects[segments[place - 1] ?? ''] : segment
        if (!value) throw new Error(`findSubjects has nothing for ${segment} in app/${file}.`)
        return value
      })
      const path = `/${filled.join('/')}`
      return { url: path + (QUERIES[path] ?? ''), hasTabs: file.includes('[[...'), isRoot: true }
    })
}

/** The cases that a page's own links lead to. */
export function casesFrom({ url, hasTabs, isRoot }: Case, html: string): Case[] {
  const tabs = hasTabs ? [...html.matchAll(new RegExp(`href="(${url}/[a-z-]+)\\??"`, 'g'))] : []
  const cases: Case[] = tabs.map(([, tab = '']) => ({ url: tab, isRoot: true }))
  const next = isRoot && /href="(\?cursor=[\w-]+)"/.exec(html)?.[1]
  if (!next) return cases
  if (html.includes('type="search"')) cases.push({ url: `${url}?search=42` })
  return [...cases, { url: url + next, hasRows: true }]
}

/** Searches, filters, the longest ranges and deep pages. */
export function variants({ customers, licenses }: Subjects, todayMs: number): Case[] {
  const year = `from=${addDays(new Date(todayMs).toISOString().slice(0, 10), -365)}`
  const longAgo = `cursor=${writeCursor(`${todayMs - 60 * DAY_MS} evt_`)}`
  const withRows = [
    `/admin/ledger?${year}`,
    `/admin/ledger?${year}&${longAgo}`,
    `/admin/ledger?${year}&search=harbour-1`,
    `/admin/ledger?${year}&customer_id=${customers}&reason=not_licensed`,
    '/admin/ledger?crawler=Feedly',
    '/admin/ledger?verification=impostor&site=quay',
    `/admin/traffic?${year}`,
    `/admin/traffic/customers?${year}`,
    `/admin/traffic/customers?cursor=${writeCursor('250')}`,
    `/admin/traffic/paths?${year}`,
    `/admin/traffic/paths?${year}&license_id=${licenses}&site=harbour`,
    `/admin/traffic/paths?cursor=${writeCursor('250')}`,
    `/admin/crawlers?${year}`,
    `/admin/crawlers/shadow?site=wharf&${year}`,
    `/admin/revenue/content?cursor=${writeCursor('2500')}`,
    `/admin/revenue/recurring?from=${monthOf(todayMs - 10 * 360 * DAY_MS)}`,
    '/admin/revenue?currency=EUR',
    '/admin/invoices?status=paid',
    '/admin/licenses?plan=growth&status=active',
    `/dashboard/usage?${year}`,
    `/dashboard/requests?${year}&${longAgo}`,
    `/dashboard/requests?${year}&decision=refused`,
  ]
  const withNone = [
    `/admin/ledger?${year}&search=nowhere`,
    `/admin/ledger?${year}&reason=blocked`,
    `/admin/ledger?${year}&tag=none`,
    `/dashboard/requests?${year}&search=nowhere`,
  ]
  return [...withRows.map((url) => ({ url, hasRows: true })), ...withNone.map((url) => ({ url }))]
}

/** What a page offers when it has left something out. These take as long as the ledger is large. */
export const THOROUGH_CASES: Case[] = [
  { url: '/admin/ledger?search=nowhere&thorough=true' },
  { url: '/admin/traffic/paths?thorough=true', hasRows: true },
]

// Next sends 200 before a page has been drawn, and an error or a redirect after that as a digest in the stream.
const NOT_THE_PAGE =
  /data-dgst=|\\"digest\\":\\"(?!\$undefined)|filters cannot be used|takes more than|Working out these/

export function faultIn({ hasRows }: Case, status: number, html: string): string | undefined {
  if (status !== 200) return `status ${status}`
  if (!html.includes('<h1') || !html.includes('</html>')) return 'no whole page'
  if (hasRows && !html.includes('<table')) return 'no rows'
  return NOT_THE_PAGE.exec(html)?.[0]
}
