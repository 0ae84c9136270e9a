import { hash } from 'node:crypto'
import { startRangeServer } from '@/test/range-server'
import { waitFor } from '@/test/wait'
import { HOSTS, type Install, putPolicy } from './install'
import { atEnd } from './rig'

export const LICENSES = 1000
export const KEYS = 100_000
export const RULES = 200
export const RANGES = 50_000
export const LISTED_CRAWLER = { 'user-agent': 'Lister/1.0', 'x-forwarded-for': '240.0.0.7' }

/** Of every usual length, a fifth of them IPv6. The first holds the crawler's address, and is the narrowest kind. */
function rangeAt(index: number): string {
  if (index === 0) return '240.0.0.7/32'
  if (index % 5 === 4) return `2001:db8:${index.toString(16)}::/${[48, 56, 64][index % 3]}`
  return `${241 + (index % 13)}.${(index >> 8) & 255}.${index & 255}.0/${24 + (index % 9)}`
}

/** Half are about other crawlers. The other half hold for everyone, and the benchmark's requests match none. */
const CONDITIONS: ((n: number) => string)[] = [
  (n) => `bot.id == "gptbot" && request.path.within("/section-${n}")`,
  (n) => `request.path.within("/private-${n}")`,
  (n) => `bot.class == "ai_training" && request.path.startsWith("/archive/${n}/")`,
  (n) => `request.path.startsWith("/members/${n}/") || request.path.endsWith(".v${n}.pdf")`,
  (n) => `bot.operator == "Meta" && request.query.contains("page=${n}")`,
  (n) => `request.user_agent.contains("Scraper${n}")`,
  (n) => `bot.class.startsWith("ai_") && !request.path.within(["/press-${n}", "/about"])`,
  (n) => `request.ip in ["203.0.113.${n}", "198.51.100.${n}"]`,
  (n) => `bot.impostor && request.path.within("/feeds/${n}")`,
  (n) =>
    n % 20 === 9
      ? `request.path.matches("^/reports/${n}/[0-9]+$")`
      : `"referer" in request.headers && request.headers["referer"].contains("spam-${n}.example")`,
]

/** Gives the listing site a crawler that is verified by `ranges` ranges, and `rules` rules that are all tried. */
export async function listCrawler(
  install: Install,
  { rules, ranges }: { rules: number; ranges: number },
): Promise<void> {
  const server = await startRangeServer()
  atEnd(() => server.close())
  const source = server.publish(
    '/ranges.json',
    Array.from({ length: ranges }, (_, index) => rangeAt(index)).toReversed(),
  )
  const lister = { id: 'lister', name: 'Lister', class: 'search', match: { user_agents: ['Lister'] } }
  const conditions = Array.from({ length: rules - 1 }, (_, n) => CONDITIONS[n % CONDITIONS.length]?.(n))
  await putPolicy(install, 'listing', {
    bots: [{ ...lister, verify: { type: 'ip_ranges', sources: [source], refresh: '12h' } }],
    rules: [...conditions, 'bot.id == "lister" && !bot.verified'].map((when, n) => ({
      id: `rule-${n}`,
      when,
      action: { type: 'block' },
    })),
  })
  await waitFor('the address list to be fetched', async () => {
    const { rows } = await install.database.query(
      'SELECT FROM range_sources WHERE url = $1 AND fetched_at IS NOT NULL',
      [source],
    )
    return rows.length > 0
  })
  // A change returns once every gate has it, and so the list too.
  await install.wayleave.api('POST', `/licenses/${install.lab.id}/keys`, { name: HOSTS.listing })
}

export function secretOfKey(index: number): string {
  return `lic_${hash('sha256', String(index))}`
}

const COPY_LICENSES = `
WITH made AS (SELECT n, 'cus_bench' || n AS customer_id, 'lcs_bench' || n AS id FROM generate_series(1, $2 - 1) n),
raised AS (UPDATE gate_state SET revision = revision + 1 RETURNING revision),
customer AS (
  INSERT INTO customers SELECT copy.* FROM made, customers c JOIN licenses l ON l.customer_id = c.id,
    jsonb_populate_record(c, jsonb_build_object('id', made.customer_id, 'email', n || '@lab.example')) copy WHERE l.id = $1),
license AS (
  INSERT INTO licenses SELECT copy.* FROM made, raised, licenses l, jsonb_populate_record(l, jsonb_build_object(
    'id', made.id, 'customer_id', made.customer_id, 'revision', raised.revision, 'bill_at', NULL)) copy WHERE l.id = $1),
segment AS (
  INSERT INTO license_segments SELECT copy.* FROM made, license_segments s,
    jsonb_populate_record(s, jsonb_build_object('license_id', made.id)) copy WHERE s.license_id = $1)
INSERT INTO api_keys (id, license_id, name, prefix, secret_hash, address_ranges, created_at)
SELECT 'key_bench' || k, 'lcs_bench' || (k % ($2 - 1) + 1), 'crawler', 'lic_',
  encode(sha256(('lic_' || encode(sha256(k::text::bytea), 'hex'))::bytea), 'hex'), '{}', now()
FROM generate_series(0, $3 - 1) k`

/** Copies of the lab's license, each with its share of the keys. The API would take minutes. */
export async function addKeys(install: Install): Promise<void> {
  await install.database.query(COPY_LICENSES, [install.lab.id, LICENSES, KEYS])
}
