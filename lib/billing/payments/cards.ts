import { changeGate, type GateChange } from '@/lib/licensing/gate-change'
import { releaseChangesAwaitingCard } from '@/lib/licensing/plan-changes/requests'
import type { Context } from '@/lib/platform/context'
import type { PaymentProvider, SavedCard } from '../providers/provider'

/** Reads which card the provider would now charge. For webhooks, and for the reconciliation. */
export async function refreshCard(
  context: Context,
  { name, cards }: PaymentProvider,
  customerId: string,
): Promise<void> {
  const account = await context.db.providerAccount.findUnique({
    where: { customerId_provider: { customerId, provider: name } },
    include: { customer: true },
  })
  if (!account || !cards) return
  const card = await cards.readCard(account.customer)
  if ((card?.id ?? null) !== account.cardId) await changeGate(context, (step) => noteCard(step, name, customerId, card))
}

/** With a new card, charges that were declined are tried again and plan changes that waited for one go ahead. */
export async function noteCard(
  step: GateChange,
  provider: string,
  customerId: string,
  card: SavedCard | null,
): Promise<void> {
  const { tx, at } = step
  const where = { customerId_provider: { customerId, provider } }
  const { cardId, customer } = await tx.providerAccount.findUniqueOrThrow({ where, include: { customer: true } })
  if (cardId === (card?.id ?? null)) return
  await tx.providerAccount.update({ where, data: { cardId: card?.id ?? null, cardLabel: card?.label ?? null } })
  const summary = card
    ? `${customer.name} saved a card: ${card.label}.`
    : `${customer.name} has no saved card any more.`
  await step.audit({ action: card ? 'card.saved' : 'card.removed', subjectId: customerId, customerId, summary })
  if (!card) return
  await tx.charge.updateMany({
    where: { provider, status: 'open', invoice: { customerId } },
    data: { attemptAt: at, syncAt: at },
  })
  await releaseChangesAwaitingCard(step, customerId)
}
