import { connectedProviders } from '@/lib/licensing/collectors'
import { notifyStaff } from '@/lib/licensing/notices'
import { change } from '@/lib/platform/change'
import type { Context } from '@/lib/platform/context'
import { formatMicros } from '@/lib/pricing/money'
import { PASS_SIZE } from '../each-due'
import { providerLabel } from '../providers/labels'
import { tellOfEnd } from './charge-notices'
import { loadCharge } from './charge-order'

const NO_MORE_CARDS = 'The publisher no longer takes cards.'

/**
 * What was under way at a provider that has been disconnected must hold nothing up, and must not be forgotten. Each
 * keeps its `syncAt`, so it is read as soon as that provider is back.
 */
export async function setAsideDisconnected(context: Context): Promise<void> {
  const { db, config } = context
  const stranded = { status: 'open', syncAt: { not: null }, provider: { notIn: connectedProviders(config) } } as const

  await change(context, async (step) => {
    const { tx, at } = step
    const data = { status: 'expired', expiresAt: at, syncAt: at } as const
    const pages = await tx.checkout.updateManyAndReturn({ where: stranded, data, include: { customer: true } })
    const payable = pages.filter(({ url, amountMicros }) => url && amountMicros > 0n)
    if (payable.length === 0) return
    const lines = payable.map(
      ({ provider, externalId, customer, description, amountMicros, currency }) =>
        `${providerLabel(provider)} ${externalId}: ${formatMicros(amountMicros, currency)} from ${customer.name}, for ${description}`,
    )
    await notifyStaff(step, {
      subject: 'Payment pages were open at a provider that is no longer connected',
      paragraphs: [
        'Nobody can tell Wayleave whether these were paid:',
        lines.join('\n'),
        'Look them up at the provider. If one was paid, connect the provider again for a minute, and it is counted.',
      ],
    })
  })

  const untold = { ...stranded, OR: [{ failure: null }, { failure: { not: NO_MORE_CARDS } }] }
  for (const { id } of await db.charge.findMany({ where: untold, select: { id: true }, take: PASS_SIZE })) {
    await change(context, async (step) => {
      const { count } = await step.tx.charge.updateMany({
        where: { id, ...untold },
        data: { failure: NO_MORE_CARDS, attemptAt: null },
      })
      const charge = await loadCharge(step.tx, id)
      if (count > 0 && charge.invoice.status === 'open') await tellOfEnd(step, charge, NO_MORE_CARDS)
    })
  }
}
