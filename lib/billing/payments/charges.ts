import { collectorOf, connectedProviders } from '@/lib/licensing/collectors'
import { changeGate, type GateChange } from '@/lib/licensing/gate-change'
import { type Change, change } from '@/lib/platform/change'
import { DAY_MS, HOUR_MS, MINUTE_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import type { Prisma } from '@/lib/platform/generated/client'
import { forEachDue, PASS_SIZE } from '../each-due'
import { setDue } from '../invoices/settlement'
import { providerNamed } from '../providers/choose'
import type { CardPayments, ChargeState } from '../providers/provider'
import { bankTransfer } from '../providers/transfer'
import { refreshCard } from './cards'
import { tellOfDecline, tellOfEnd, tellOfFault } from './charge-notices'
import { type ChargeRow, loadCharge, orderOf } from './charge-order'
import { startCharge } from './charge-start'
import { payLinkOf } from './pay-link-offer'
import { recordPayment } from './payments'

/** After the first, second and third decline. A new card is tried at once, however many there were. */
const RETRY_DAYS = [1, 2, 3]
/** A charge is one worker's for this long. If that worker dies, or cannot reach the provider, it is then taken up again. */
const CLAIM_MS = 5 * MINUTE_MS
/** How often an open charge is read, in case it was paid at the provider and no webhook came. */
const REREAD_MS = HOUR_MS
/** About an hour of them. */
const FAULTS_BEFORE_MAIL = 12
const HELD_UP = 'The payment provider could not take the charge. It will be tried again.'

export async function syncDueCharges(context: Context, stopping?: AbortSignal): Promise<void> {
  const { db, now } = context
  const where = { status: 'open', syncAt: { lte: new Date(now()) } } as const
  async function work(id: string): Promise<void> {
    const { count } = await db.charge.updateMany({
      where: { id, ...where },
      data: { syncAt: new Date(now() + CLAIM_MS) },
    })
    if (count > 0) await syncCharge(context, id)
  }
  await forEachDue(
    context,
    {
      what: 'charge an invoice',
      ids: await db.charge.findMany({ where, select: { id: true }, orderBy: { syncAt: 'asc' }, take: PASS_SIZE }),
      work,
      postpone: (id, fault) => noteFault(context, id, fault),
    },
    stopping,
  )
}

async function noteFault(context: Context, id: string, fault: string): Promise<void> {
  await change(context, async (step) => {
    const { tx } = step
    await tx.charge.updateMany({ where: { id, status: 'open' }, data: { fault, faults: { increment: 1 } } })
    await tx.charge.updateMany({ where: { id, status: 'open', declines: 0 }, data: { failure: HELD_UP } })
    const charge = await loadCharge(tx, id)
    if (charge.faults === FAULTS_BEFORE_MAIL) await tellOfFault(step, charge, fault)
  })
}

/** Reads how a charge stands at the provider, and never tries the card. For webhooks. */
export async function refreshCharge(context: Context, id: string): Promise<void> {
  const charge = await loadCharge(context.db, id)
  const state = await cardsOf(context, charge).readCharge(orderOf(context.db, charge))
  if (state.status !== 'open') await changeGate(context, (step) => applyState(step, charge, state))
}

async function syncCharge(context: Context, id: string): Promise<void> {
  const { db, config } = context
  const now = new Date(context.now())
  const charge = await loadCharge(db, id)
  const [cards, order] = [cardsOf(context, charge), orderOf(db, charge)]

  let state: ChargeState
  if (!(await isWanted({ tx: db, config }, charge))) state = await cards.cancelCharge(order)
  else if (charge.attemptAt && charge.attemptAt <= now && !(await isAtCheckout(context, charge)))
    state = await cards.attemptCharge(order)
  else state = await cards.readCharge(order)
  await changeGate(context, (step) => applyState(step, charge, state))
  // The card may have been declined because it is gone, with no webhook to say so.
  if (state.status === 'declined')
    await refreshCard(context, providerNamed(context, charge.provider), charge.invoice.customerId)
}

/** Also one that is past its time: until the provider says that it has ended, it may have been paid. */
async function isAtCheckout({ db, config }: Context, { invoice: { id, licenseId } }: ChargeRow): Promise<boolean> {
  // A checkout for a license's first period is older than its invoice, and so does not name it.
  const OR = [{ invoiceId: id }, { licenseId, purpose: 'license' as const }]
  return (await db.checkout.count({ where: { status: 'open', provider: { in: connectedProviders(config) }, OR } })) > 0
}

function cardsOf(context: Context, { provider }: ChargeRow): CardPayments {
  const { cards } = providerNamed(context, provider)
  if (!cards) throw new Error(`${provider} charges no cards`)
  return cards
}

async function isWanted(step: Pick<Change, 'tx' | 'config'>, charge: ChargeRow): Promise<boolean> {
  const { customer, currency, dueMicros } = charge.invoice
  return dueMicros === charge.amountMicros && (await collectorOf(step, customer, currency)).provider === charge.provider
}

/** `asked` is the charge as it was when the provider was called. */
async function applyState(step: GateChange, asked: ChargeRow, state: ChargeState): Promise<void> {
  const { tx, at } = step
  const charge = await loadCharge(tx, asked.id)
  const { invoice } = charge
  const recovered = { fault: null, faults: 0, ...(charge.failure === HELD_UP && { failure: null }) }
  const update = (data: Prisma.ChargeUpdateInput): Promise<unknown> =>
    tx.charge.update({ where: { id: charge.id }, data: { ...recovered, ...data } })
  const isStillWanted = await isWanted(step, charge)
  const over = { attemptAt: null, syncAt: null }

  if (state.status === 'paid') {
    await update({ status: 'paid', failure: null, ...over })
    const { id: invoiceId, customerId, currency } = invoice
    const { isOutside, ...payment } = state.payment
    const provider = isOutside ? bankTransfer.name : charge.provider
    await recordPayment(step, { customerId, invoiceId, provider, currency, ...payment })
  } else if (charge.status !== 'open') {
    return
  } else if (charge.externalId !== asked.externalId && charge.externalId !== state.externalId) {
    // Another worker has begun something at the provider that this answer knows nothing of.
    await update({ syncAt: at })
  } else if (state.status === 'cancelled' || state.status === 'too_small' || state.status === 'refused') {
    const reason = state.status === 'refused' ? state.reason : 'The charge was cancelled at the payment provider.'
    const isLeftToPay = isStillWanted && state.status !== 'too_small'
    await update({ status: 'cancelled', ...over, ...(isLeftToPay && { failure: reason }) })
    if (isLeftToPay) await tellOfEnd(step, charge, reason)
    else if (isStillWanted) await setDue(step, invoice, invoice.dueMicros, invoice.dueMicros)
    else if (!(await startCharge(step, invoice)) && (await payLinkOf(step, invoice)))
      await tellOfEnd(step, charge, 'The card is no longer saved.')
  } else {
    const isDeclined = state.status === 'declined' && charge.declines === asked.declines
    // A card saved while the old one was being tried has asked for an attempt of its own.
    const isAskedAgain = charge.attemptAt?.getTime() !== asked.attemptAt?.getTime()
    const attemptAt = isDeclined && !isAskedAgain ? retryTime(at, charge.declines) : charge.attemptAt
    const nextMs = Math.min(
      at.getTime() + REREAD_MS,
      Math.max(attemptAt?.getTime() ?? Number.POSITIVE_INFINITY, at.getTime() + MINUTE_MS),
    )
    const syncAt = isStillWanted || !(await isWanted(step, asked)) ? new Date(nextMs) : at
    await update({ attemptAt, syncAt, ...(isDeclined && { declines: { increment: 1 }, failure: state.reason }) })
    if (isDeclined && isStillWanted) await tellOfDecline(step, charge, state.reason, attemptAt)
  }
}

function retryTime(at: Date, earlierDeclines: number): Date | null {
  const days = RETRY_DAYS[earlierDeclines]
  return days === undefined ? null : new Date(at.getTime() + days * DAY_MS)
}
