import { isUnvouched } from '@/lib/licensing/vouching'
import { DAY_MS, MINUTE_MS } from '@/lib/platform/clock'
import type { Services } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import { type ErrorCode, WayleaveError } from '@/lib/platform/errors'
import type { ReportedUse } from '@/lib/platform/generated/client'
import { newId } from '@/lib/platform/ids'
import { MAX_FAULTS_NAMED, parseInput } from '@/lib/platform/input'
import type { PathTerms } from '../coverage'
import { refuseOverAllowance } from './allowance'
import { matchPosts } from './matching'
import { RETENTION_DAYS, type UseInput, usesInput } from './schemas'

/** Reports lag behind use, so a license may still send them for this long after its end. */
export const DAYS_AFTER_END = 30
const CLOCK_SKEW_MS = 10 * MINUTE_MS
const SAID = ['kind', 'content', 'at', 'count', 'shownIn', 'shownUrl'] as const

/** A license for which the gate has checked a credential. */
export interface ReportingLicense {
  id: string
  terms: PathTerms
}

export interface Receipt {
  stored: number
  /** Those that were there already. */
  repeated: number
  /** The lab's ids of the reports that name no post in the catalog. They are kept all the same. */
  unmatched: string[]
}

type Fault = [field: string, problem: string]

/** Stores the whole batch or none of it. Like the ledger's events, reports are their own record and have no audit entry. */
export async function recordUses(services: Services, license: ReportingLicense, input: unknown): Promise<Receipt> {
  const { uses } = parseInput(usesInput, input)
  const posts = await matchPosts(services, license.terms, uses)

  return services.db.$transaction(async (tx) => {
    const receivedAt = new Date(services.now())
    const { customerId, startedAt } = await lockReporter(tx, license.id, receivedAt)
    refuse('invalid_request', faultsOfTimes(uses, startedAt, receivedAt))
    const batch = { licenseId: license.id, receivedAt, isUnvouched: await isUnvouched(tx, license.id) }
    const rows = uses.map(
      (use, row): ReportedUse => ({
        ...batch,
        id: newId('use', use.at.getTime()),
        reportId: use.id,
        kind: use.kind,
        content: use.url ?? use.post_id ?? '',
        postId: posts[row]?.id ?? null,
        siteId: posts[row]?.siteId ?? null,
        at: use.at,
        count: use.count,
        shownIn: use.shown_in ?? null,
        shownUrl: use.shown_url ?? null,
      }),
    )
    const stored = await tx.reportedUse.findMany({
      where: { licenseId: license.id, reportId: { in: rows.map(({ reportId }) => reportId) } },
    })
    const fresh = withoutRepeats(rows, stored)
    if (fresh.length > 0) {
      await refuseOverAllowance(tx, { customerId, isUnvouched: batch.isUnvouched }, fresh.length, receivedAt)
      await tx.reportedUse.createMany({ data: fresh })
    }
    const unmatched = [...stored, ...fresh].filter(({ postId }) => postId === null).map(({ reportId }) => reportId)
    return { stored: fresh.length, repeated: rows.length - fresh.length, unmatched: unmatched.toSorted() }
  })
}

/** One batch of a customer at a time. An erasure takes the same lock, so no report comes in after it. */
async function lockReporter(
  tx: Transaction,
  licenseId: string,
  now: Date,
): Promise<{ customerId: string; startedAt: Date }> {
  const { customerId, startedAt, endedAt, cancelsAt } = await tx.license.findUniqueOrThrow({ where: { id: licenseId } })
  const standing = await tx.$queryRaw<
    unknown[]
  >`SELECT id FROM customers WHERE id = ${customerId} AND erased_at IS NULL FOR NO KEY UPDATE`
  if (!startedAt) throw new WayleaveError('license_inactive', 'This license has not started, so it has no uses.')
  const end = endedAt ?? cancelsAt
  if (standing.length === 0 || (end && end.getTime() + DAYS_AFTER_END * DAY_MS <= now.getTime())) {
    const rule = `Reports are taken for ${DAYS_AFTER_END} days after the end.`
    throw new WayleaveError('license_inactive', `This license has ended. ${rule}`)
  }
  return { customerId, startedAt }
}

function faultsOfTimes(uses: readonly UseInput[], startedAt: Date, now: Date): Fault[] {
  // From midnight, since a day's total is dated then.
  const firstDay = startedAt.toISOString().slice(0, 10)
  function problemOf(atMs: number): string | null {
    if (atMs > now.getTime() + CLOCK_SKEW_MS) return 'This is in the future.'
    if (atMs < Date.parse(firstDay)) return `The license started on ${firstDay}.`
    return atMs < now.getTime() - RETENTION_DAYS * DAY_MS ? `Uses are kept for ${RETENTION_DAYS} days.` : null
  }
  return uses.flatMap(({ at }, row): Fault[] => {
    const problem = problemOf(at.getTime())
    return problem ? [[`uses.${row}.at`, problem]] : []
  })
}

function withoutRepeats(rows: readonly ReportedUse[], stored: readonly ReportedUse[]): ReportedUse[] {
  const saidBy = (use: ReportedUse): string => JSON.stringify(SAID.map((field) => use[field]))
  const known = new Map(stored.map((use) => [use.reportId, saidBy(use)]))
  const fresh: ReportedUse[] = []
  const faults: Fault[] = []
  for (const [row, use] of rows.entries()) {
    const earlier = known.get(use.reportId)
    if (earlier === undefined) {
      known.set(use.reportId, saidBy(use))
      fresh.push(use)
    } else if (earlier !== saidBy(use)) {
      faults.push([`uses.${row}.id`, `“${use.reportId}” is the id of a report that says something else.`])
    }
  }
  refuse('conflict', faults)
  return fresh
}

function refuse(code: ErrorCode, faults: readonly Fault[]): void {
  if (faults.length === 0) return
  const named = faults.slice(0, MAX_FAULTS_NAMED)
  const sentences = named.map(([field, problem]) => `${field}: ${problem}`)
  if (faults.length > named.length) sentences.push(`And ${faults.length - named.length} more.`)
  throw new WayleaveError(code, `${sentences.join(' ')} Nothing was stored.`, { fields: Object.fromEntries(named) })
}
