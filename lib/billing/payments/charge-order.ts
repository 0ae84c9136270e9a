import type { Transaction } from '@/lib/platform/database'
import type { Prisma } from '@/lib/platform/generated/client'
import { totalOf } from '@/lib/pricing/month'
import { toPercent } from '@/lib/pricing/percent'
import { toDraftLine } from '../books'
import type { ChargeOrder } from '../providers/provider'

const CHARGE_PARTS = { invoice: { include: { customer: true, lines: { orderBy: { position: 'asc' } } } } } as const
export type ChargeRow = Prisma.ChargeGetPayload<{ include: typeof CHARGE_PARTS }>

export function loadCharge(db: Transaction, id: string): Promise<ChargeRow> {
  return db.charge.findUniqueOrThrow({ where: { id }, include: CHARGE_PARTS })
}

export function orderOf(db: Transaction, { id, externalId, invoice, amountMicros, declines }: ChargeRow): ChargeOrder {
  const { customer, currency, balanceMicros } = invoice
  const own = invoice.lines
    .map(toDraftLine)
    .map((line) => ({ ...line, description: line.detail ? `${line.description} (${line.detail})` : line.description }))
  const others = [
    { description: `${invoice.taxName} ${toPercent(invoice.taxRatePpm)}%`, amountMicros: invoice.taxMicros },
    { description: 'Paid with rewards', amountMicros: -invoice.rewardsMicros },
    {
      description: balanceMicros > 0n ? 'Brought forward from earlier invoices' : 'Credit from your balance',
      amountMicros: balanceMicros,
    },
  ]
  const rest = {
    description: 'Already paid, credited or carried forward',
    amountMicros: amountMicros - totalOf([...own, ...others]),
  }
  const lines = [
    ...own,
    ...[...others, rest].filter((line) => line.amountMicros !== 0n).map((line) => ({ ...line, period: null })),
  ]
  return {
    id,
    externalId,
    payer: customer,
    invoiceId: invoice.id,
    invoiceNumber: invoice.number,
    currency,
    lines,
    amountMicros,
    declines,
    async claimExternalId(claimed) {
      const { count } = await db.charge.updateMany({
        where: { id, status: 'open', OR: [{ externalId }, { externalId: claimed }] },
        data: { externalId: claimed },
      })
      if (count === 0) throw new Error('Another worker has taken this charge further.')
    },
  }
}
