import { z } from 'zod'
import { changeGate, type GateChange } from '@/lib/licensing/gate-change'
import { notifyCustomer } from '@/lib/licensing/notices'
import { requireStaff } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { prose } from '@/lib/platform/fields'
import { parseInput } from '@/lib/platform/input'
import { toDraftLine } from '../books'
import type { Draft } from '../draft'
import { reviewAfter } from '../loyalty/review'
import { returnRewards } from '../loyalty/spending'
import type { MonthWorkings } from '../workings'
import { loadInvoice, requireInvoiceAccess } from './invoices'
import { issueInvoice, moveBalances } from './issue'
import { invoiceLink } from './mail'
import { type InvoiceDetails, type InvoiceDetailView, toInvoiceDetailView } from './schemas'
import { followUp } from './settlement'

export const voidInput = z.strictObject({
  reason: prose(500).describe('The customer reads this.'),
  reissue: z
    .boolean()
    .default(false)
    .describe(
      "Issues the same lines again, under a new number and with today's addresses and tax rate. Otherwise they are let go.",
    ),
})

export function isVoidable({ status, payments, creditNotes, rewardsReturnedMicros }: InvoiceDetails): boolean {
  return status === 'open' && payments.length === 0 && creditNotes.length === 0 && rewardsReturnedMicros === 0n
}

/** For an invoice that nothing has been paid or credited on. It keeps its number. */
export async function voidInvoice(context: Context, invoiceId: string, input: unknown): Promise<InvoiceDetailView> {
  requireStaff(context.caller, 'admin')
  const { id } = await requireInvoiceAccess(context, invoiceId, 'admin')
  const { reason, reissue } = parseInput(voidInput, input)

  return changeGate(context, async (step) => {
    const invoice = await loadInvoice(step.tx, id)
    if (!isVoidable(invoice)) {
      const state = invoice.status === 'open' ? 'partly paid or credited' : invoice.status
      throw new WayleaveError(
        'conflict',
        `${invoice.number} is ${state}, so it cannot be voided.${invoice.status === 'void' ? '' : ' Issue a credit note instead.'}`,
      )
    }
    if (!reissue) await refuseIfGivenBack(step, invoice)
    await markVoid(step, invoice, reason, reissue)
    if (reissue)
      await issueInvoice(step, {
        licenseId: invoice.licenseId,
        kind: invoice.kind,
        draft: draftOf(invoice),
        replaces: invoice,
      })
    return toInvoiceDetailView(await loadInvoice(step.tx, id), step.at.getTime())
  })
}

/** The customer would keep the credit for a fee that it never paid. */
async function refuseIfGivenBack({ tx }: GateChange, { id, licenseId, number, lines }: InvoiceDetails): Promise<void> {
  const keys = lines.filter(({ kind, amountMicros }) => kind === 'base' && amountMicros > 0n).map(({ key }) => key)
  const giver = await tx.invoice.findFirst({
    where: {
      licenseId,
      id: { not: id },
      status: { not: 'void' },
      lines: { some: { key: { in: keys }, amountMicros: { lt: 0 } } },
    },
  })
  if (!giver) return
  const problem = `${giver.number} has given back some of the fee on ${number}, so it cannot be let go.`
  throw new WayleaveError('conflict', `${problem} Issue a credit note for what should not be paid.`)
}

export async function markVoid(
  step: GateChange,
  invoice: InvoiceDetails,
  reason: string,
  isReissued = false,
): Promise<void> {
  const { id, number, customerId } = invoice
  // A first fee that was never owed is not let go: the license still has to be paid for before it starts.
  const isSuperseded = isReissued || invoice.blocksAt === null
  const voided = await step.tx.invoice.update({
    where: { id },
    data: { status: 'void', dueMicros: 0n, settledAt: step.at, voidReason: reason, isSuperseded },
  })
  await moveBalances(step, voided, draftOf(invoice), -1n)
  await returnRewards(step, voided, voided.rewardsMicros, 'which is void')
  await followUp(step, voided)
  await reviewAfter(step, voided)
  await step.audit({
    action: 'invoice.voided',
    subjectId: id,
    customerId,
    summary: `Voided ${number} of ${invoice.customer.name}.`,
    details: { reason },
  })
  await notifyCustomer(step, customerId, {
    subject: `Invoice ${number} is void`,
    paragraphs: [
      `Do not pay invoice ${number}. ${isReissued ? 'A new one takes its place.' : 'Nothing is owed on it.'}`,
      `The reason given:\n${reason}`,
      invoiceLink(step.config.portalUrl, id),
    ],
  })
}

function draftOf({ currency, lines, usage, workings }: InvoiceDetails): Draft {
  return {
    currency,
    workings: workings as MonthWorkings[],
    lines: lines.map(toDraftLine),
    usage: usage.map(({ partStart, firstRound, lastRound, requests, bytes }) => ({
      partStartMs: partStart.getTime(),
      firstRound,
      lastRound,
      requests: Number(requests),
      bytes: Number(bytes),
    })),
  }
}
