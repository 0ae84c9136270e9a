import { newId } from '@/lib/platform/ids'
import { LOYALTY_ID_PREFIX } from '@/lib/pricing/line'
import type { GateChange } from '../gate-change'
import { touchTerms } from '../segments'

/**
 * Makes `wanted` the customer's one discount from the loyalty programme, from each license's next month on. The old one
 * ends at the very moment at which the new one begins, so no month has both.
 */
export async function setLoyaltyDiscount(
  step: GateChange,
  customerId: string,
  wanted: { name: string; percentPpm: number } | null,
): Promise<void> {
  const { tx, at } = step
  const old = await tx.discount.findFirst({
    where: { customerId, isLoyalty: true },
    orderBy: { endedAt: { sort: 'desc', nulls: 'first' } },
  })
  const running = old?.endedAt ? null : old
  if (running?.name === wanted?.name && running?.percentPpm === wanted?.percentPpm) return

  const licenses = await tx.license.findMany({
    where: { customerId },
    select: { id: true, status: true, startedAt: true },
  })
  // The payment that wins a tier may have started a license in this same millisecond, at the price without it.
  const afterStartsMs = licenses.map(({ startedAt }) => (startedAt?.getTime() ?? 0) + 1)
  const from = new Date(Math.max(at.getTime(), (old?.endedAt ?? old?.createdAt)?.getTime() ?? 0, ...afterStartsMs))
  if (running) await tx.discount.update({ where: { id: running.id }, data: { endedAt: from } })
  if (wanted) {
    const id = newId(LOYALTY_ID_PREFIX)
    await tx.discount.create({
      data: { id, customerId, ...wanted, isLoyalty: true, coversRunningMonth: false, createdAt: from },
    })
  }
  for (const { id, status } of licenses) {
    // Only one that has not started can owe something else already.
    if (status === 'pending') await touchTerms(step, id)
    else if (status !== 'ended') step.touchLicense(id)
  }
}
