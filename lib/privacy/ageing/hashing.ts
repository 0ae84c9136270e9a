import type { Services } from '@/lib/platform/context'
import { IS_WALKED, type Walk, walk, walked } from '../walk'
import { addressHasher, IS_UNHASHED } from './address-hash'
import type { Sweep } from './dropping'
import { addHold, type HoldCounts } from './report'
import { type BatchStanding, batchKey, loadStandings, type Standings } from './standing'
import { findUnhashed } from './unhashed'

/** Of a batch that is held back. Past this the roll-ups are asked, so that waiting events cost no hourly scan. */
const MAX_COUNTED = 100_000

const DUE = `at < $1 AND ${IS_UNHASHED}`
const DUE_IN_BATCH = `${DUE} AND billable AND license_id = $2 AND part_start = $3 AND round = $4`

/** Hashes the addresses of events from before a time, except those that still wait for their invoice. */
export async function hashEvents(services: Services, sweep: Sweep): Promise<{ count: number; held: HoldCounts }> {
  const { db, now } = services
  const held: HoldCounts = new Map()
  const byLicense = new Map<string, Standings>()
  const hash = (where: string, values: unknown[]): Promise<number> =>
    hashRows(services, { table: 'events', where, values }, sweep)

  const batches = await findUnhashed(services, sweep)
  let count = await hash(`${DUE} AND NOT billable`, [sweep.before])
  for (const { license_id, part_start, round } of batches) {
    const standings = byLicense.get(license_id) ?? (await loadStandings(db, license_id, now()))
    byLicense.set(license_id, standings)
    const batch = standings.get(batchKey({ partStartMs: part_start.getTime(), round }))
    if (!batch) continue
    if (batch.standing === 'invoiced' || batch.standing === 'free') {
      count += await hash(DUE_IN_BATCH, [sweep.before, license_id, part_start, round])
    } else {
      addHold(held, batch.standing, await countHeld(services, license_id, batch, sweep))
    }
  }
  return { count, held }
}

/** The audit log keeps a hash. A sign-in that is used again gets its address back, so an idle one keeps none. */
export async function hashOtherAddresses(services: Services, sweep: Sweep): Promise<number> {
  const { signIn } = services.db
  const where = { lastSeenAt: { lt: sweep.before }, address: { not: null } }
  const signIns = sweep.isDryRun
    ? await signIn.count({ where })
    : (await signIn.updateMany({ where, data: { address: null } })).count
  return signIns + (await hashRows(services, { table: 'audit_entries', where: DUE, values: [sweep.before] }, sweep))
}

async function hashRows({ pool, config }: Services, rowsDue: Omit<Walk, 'columns'>, sweep: Sweep): Promise<number> {
  const hashOf = addressHasher(config.secretKey)
  // Comparing the address keeps a second run, or an erasure, that came in between from being undone.
  const update = `UPDATE ${rowsDue.table} AS old SET address = hashed.hash
    FROM unnest($3::text[], $4::text[]) AS hashed (address, hash) WHERE ${IS_WALKED} AND old.address = hashed.address`
  let count = 0
  for await (const rows of walk<{ address: string }>(pool, { ...rowsDue, columns: 'address' })) {
    const addresses = [...new Set(rows.map(({ address }) => address))]
    count += sweep.isDryRun
      ? rows.length
      : ((await pool.query(update, [...walked(rows), addresses, addresses.map(hashOf)])).rowCount ?? 0)
  }
  return count
}

async function countHeld(
  { db, pool }: Services,
  licenseId: string,
  batch: BatchStanding,
  sweep: Sweep,
): Promise<number> {
  const partStart = new Date(batch.partStartMs)
  const { rows } = await pool.query<{ count: number }>(
    `SELECT count(*)::int FROM (SELECT FROM events WHERE ${DUE_IN_BATCH} ORDER BY at LIMIT ${MAX_COUNTED}) due`,
    [sweep.before, licenseId, partStart, batch.round],
  )
  const counted = rows[0]?.count ?? 0
  if (counted < MAX_COUNTED) return counted
  const { _sum } = await db.trafficDay.aggregate({
    where: { licenseId, day: { gte: partStart, lt: sweep.before } },
    _sum: { billableRequests: true },
  })
  return Math.max(counted, Math.min(batch.requests, Number(_sum.billableRequests)))
}
