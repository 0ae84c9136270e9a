import { changeGate, type GateChange } from '@/lib/licensing/gate-change'
import { noticeTime, notifyCustomer } from '@/lib/licensing/notices'
import { DAY_MS, HOUR_MS, MINUTE_MS } from '@/lib/platform/clock'
import type { Config } from '@/lib/platform/config'
import type { Context } from '@/lib/platform/context'
import type { Transaction } from '@/lib/platform/database'
import type { Prisma } from '@/lib/platform/generated/client'
import { formatMicros } from '@/lib/pricing/money'
import { totalOf } from '@/lib/pricing/month'
import { toPercent } from '@/lib/pricing/percent'
import { toDraftLine } from '../books'
import { forEachDue, PASS_SIZE } from '../each-due'
import { demandTopic, invoiceLink } from '../invoices/mail'
import { setDue } from '../invoices/settlement'
import { providerNamed, providerNameFor } from '../providers/choose'
import type { CardPayments, ChargeOrder, ChargeState } from '../providers/provider'
import { startCharge } from './charge-start'
import { recordPayment } from './payments'

/** After the first, second and third decline. A new card is tried at once, however many there were. */
const RETRY_DAYS = [1, 2, 3]
/** A charge is one worker's for this long. If that worker dies, or cannot reach the provider, it is then taken up again. */
const CLAIM_MS = 5 * MINUTE_MS
/** How often an open charge is read, in case it was paid at the provider and no webhook came. */
const REREAD_MS = HOUR_MS

const CHARGE_PARTS = { invoice: { include: { customer: true, lines: { orderBy: { position: 'asc' } } } } } as const
type ChargeRow = Prisma.ChargeGetPayload<{ include: typeof CHARGE_PARTS }>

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
      postpone: (id) =>
        db.charge.updateMany({
          where: { id, declines: 0 },
          data: { failure: 'The payment provider could not take the charge. It will be tried again.' },
        }),
    },
    stopping,
  )
}

/** Reads how a charge stands at the provider, and never tries the card. For webhooks. */
export async function refreshCharge(context: Context, id: string): Promise<void> {
  const charge = await loadCharge(context.db, id)
  const state = await cardsOf(context, charge).readCharge(orderOf(charge))
  if (state.status !== 'open') await changeGate(context, (step) => applyState(step, charge, state))
}

async function syncCharge(context: Context, id: string): Promise<void> {
  const { db, config } = context
  const now = new Date(context.now())
  const charge = await loadCharge(db, id)
  const [cards, order] = [cardsOf(context, charge), orderOf(charge)]
  const isAtCheckout =
    (await db.checkout.count({ where: { invoiceId: charge.invoiceId, status: 'open', expiresAt: { gt: now } } })) > 0

  let state: ChargeState
  if (!isWanted(config, charge)) state = await cards.cancelCharge(order)
  else if (charge.attemptAt && charge.attemptAt <= now && !isAtCheckout) state = await cards.attemptCharge(order)
  else state = await cards.readCharge(order)
  await changeGate(context, (step) => applyState(step, charge, state))
}

function loadCharge(db: Transaction, id: string): Promise<ChargeRow> {
  return db.charge.findUniqueOrThrow({ where: { id }, include: CHARGE_PARTS })
}

function cardsOf(context: Context, { provider }: ChargeRow): CardPayments {
  const { cards } = providerNamed(context, provider)
  if (!cards) throw new Error(`${provider} charges no cards`)
  return cards
}

function isWanted(config: Config, { invoice, amountMicros, provider }: ChargeRow): boolean {
  return invoice.dueMicros === amountMicros && providerNameFor(config, invoice.customer) === provider
}

function orderOf({ id, externalId, invoice, amountMicros, declines }: ChargeRow): ChargeOrder {
  const { customer, currency, balanceMicros } = invoice
  const own = invoice.lines
    .map(toDraftLine)
    .map((line) => ({ ...line, description: `${line.description} (${line.detail})` }))
  const others = [
    { description: `${invoice.taxName} ${toPercent(invoice.taxRatePpm)}%`, amountMicros: invoice.taxMicros },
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
  }
}

/** `asked` is the charge as it was when the provider was called. */
async function applyState(step: GateChange, asked: ChargeRow, state: ChargeState): Promise<void> {
  const { tx, at, config } = step
  const charge = await loadCharge(tx, asked.id)
  const { invoice } = charge
  const update = (data: Prisma.ChargeUpdateInput): Promise<unknown> =>
    tx.charge.update({ where: { id: charge.id }, data: { externalId: state.externalId ?? undefined, ...data } })
  const over = { attemptAt: null, syncAt: null }

  if (state.status === 'paid') {
    await update({ status: 'paid', failure: null, ...over })
    const { customerId, currency } = invoice
    await recordPayment(step, {
      customerId,
      invoiceId: invoice.id,
      provider: charge.provider,
      currency,
      ...state.payment,
    })
  } else if (charge.status !== 'open') {
    return
  } else if (state.status === 'cancelled' || state.status === 'too_small') {
    await update({ status: 'cancelled', ...over })
    // One that was cancelled at the provider, though still wanted here, is left for the customer to pay.
    if (!isWanted(config, charge)) await startCharge(step, invoice)
    else if (state.status === 'too_small') await setDue(step, invoice, invoice.dueMicros, invoice.dueMicros)
  } else {
    const isDeclined = state.status === 'declined' && charge.declines === asked.declines
    // A card saved while the old one was being tried has asked for an attempt of its own.
    const isAskedAgain = charge.attemptAt?.getTime() !== asked.attemptAt?.getTime()
    const attemptAt = isDeclined && !isAskedAgain ? retryTime(at, charge.declines) : charge.attemptAt
    const nextMs = Math.min(
      at.getTime() + REREAD_MS,
      Math.max(attemptAt?.getTime() ?? Number.POSITIVE_INFINITY, at.getTime() + MINUTE_MS),
    )
    const syncAt = isWanted(config, charge) || !isWanted(config, asked) ? new Date(nextMs) : at
    await update({ attemptAt, syncAt, ...(isDeclined && { declines: { increment: 1 }, failure: state.reason }) })
    if (isDeclined && invoice.status === 'open') await tellOfDecline(step, charge, state.reason, attemptAt)
  }
}

function retryTime(at: Date, earlierDeclines: number): Date | null {
  const days = RETRY_DAYS[earlierDeclines]
  return days === undefined ? null : new Date(at.getTime() + days * DAY_MS)
}

async function tellOfDecline(
  step: GateChange,
  { invoice, amountMicros }: ChargeRow,
  reason: string,
  attemptAt: Date | null,
): Promise<void> {
  const { id, number, customerId, blocksAt } = invoice
  const summary = `${formatMicros(amountMicros, invoice.currency)} for invoice ${number} could not be charged to the card of ${invoice.customer.name}.`
  await step.audit({ action: 'payment.declined', subjectId: id, customerId, summary, details: { reason } })
  await notifyCustomer(step, customerId, {
    subject: `The payment for invoice ${number} failed`,
    topic: demandTopic(id),
    paragraphs: [
      `${summary} ${reason}`,
      attemptAt ? `It will be tried again on ${noticeTime(attemptAt)}.` : 'It will not be tried again.',
      blocksAt && blocksAt > step.at
        ? `Unless the invoice is paid by ${noticeTime(blocksAt)}, your keys will be refused with 402.`
        : null,
      `Pay it now, with this card or another:\n${invoiceLink(step.config.portalUrl, id)}`,
    ],
  })
}
