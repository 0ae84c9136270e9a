import { DAY_MS, SECOND_MS } from '@/lib/platform/clock'
import type { Transaction } from '@/lib/platform/database'
import { WayleaveError } from '@/lib/platform/errors'

/** New reports in one UTC day. Anyone can sign up, so those who are not vouched for also share one limit. */
export const DAILY_USES = { customer: 20_000, unvouchedCustomer: 2000, allUnvouched: 20_000 } as const

export interface Reporter {
  customerId: string
  isUnvouched: boolean
}

/** Exact for a customer whose row is locked. The shared limit may be passed by the batches in flight. */
export async function refuseOverAllowance(tx: Transaction, reporter: Reporter, rows: number, at: Date): Promise<void> {
  const dayStartMs = at.getTime() - (at.getTime() % DAY_MS)
  const today = { receivedAt: { gte: new Date(dayStartMs) } }
  const retryAfterSeconds = Math.ceil((dayStartMs + DAY_MS - at.getTime()) / SECOND_MS)
  const refusal = (problem: string): Error =>
    new WayleaveError('rate_limited', `${problem} Nothing was stored. Send the batch after midnight UTC.`, {
      retryAfterSeconds,
    })

  const most = reporter.isUnvouched ? DAILY_USES.unvouchedCustomer : DAILY_USES.customer
  const sent = await tx.reportedUse.count({ where: { ...today, license: { customerId: reporter.customerId } } })
  if (sent + rows > most) {
    throw refusal(`You can send ${most} reports a day, and have sent ${sent}. One report can add uses up, in count.`)
  }
  if (!reporter.isUnvouched) return
  const shared = await tx.reportedUse.count({ where: { ...today, isUnvouched: true } })
  if (shared + rows > DAILY_USES.allUnvouched) {
    throw refusal('Today’s room for the reports of customers who have not paid yet is used up.')
  }
}
