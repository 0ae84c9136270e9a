import { changeGate, type GateChange } from '@/lib/licensing/gate-change'
import { releaseChangesAwaitingCard } from '@/lib/licensing/plan-changes/requests'
import type { Context } from '@/lib/platform/context'
import type { ProviderAccount } from '@/lib/platform/generated/client'
import type { PaymentProvider, SavedCard } from '../providers/provider'

/** Reads which card the provider would now charge. For webhooks, and for the reconciliation. True if it was news. */
export async function refreshCard(
  context: Context,
  { name, cards }: PaymentProvider,
  customerId: string,
): Promise<boolean> {
  const account = await context.db.providerAccount.findUnique({
    where: { customerId_provider: { customerId, provider: name } },
    include: { customer: true },
  })
  if (!account || !cards) return false
  const card = await cards.readCard(account.customer)
  if (isKnown(account, card)) return false
  await changeGate(context, (step) => noteCard(step, name, customerId, card))
  return true
}

/** A bank can give a saved card a new number, under the same id. */
function isKnown({ cardId, cardLabel }: ProviderAccount, card: SavedCard | null): boolean {
  return card ? card.id === cardId && card.label === cardLabel : cardId === null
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
  const account = await tx.providerAccount.findUniqueOrThrow({ where, include: { customer: true } })
  if (isKnown(account, card)) return
  const { customer } = account
  await tx.providerAccount.update({ where, data: { cardId: card?.id ?? null, cardLabel: card?.label ?? null } })
  const summary = card
    ? `${customer.name} saved a card: ${card.label}.`
    : `${customer.name} has no saved card any more.`
  await step.audit({ action: card ? 'card.saved' : 'card.removed', subjectId: customerId, customerId, summary })
  if (!card) return
  // The license that a guest is about to start would renew on this card.
  await tx.checkout.updateMany({
    where: { customerId, status: 'open', purpose: 'license', isGuest: true },
    data: { expiresAt: at, syncAt: at },
  })
  await tx.charge.updateMany({
    where: { provider, status: 'open', invoice: { customerId } },
    data: { attemptAt: at, syncAt: at },
  })
  await releaseChangesAwaitingCard(step, customerId)
}
