import { noticeTime, notifyCustomer, notifyStaff } from '@/lib/licensing/notices'
import { type Change, change } from '@/lib/platform/change'
import { HOUR_MS } from '@/lib/platform/clock'
import type { Context } from '@/lib/platform/context'
import { formatMicros } from '@/lib/pricing/money'
import { forEachDue, PASS_SIZE } from '../each-due'
import { remindersOf, type Stage } from './dunning-times'
import { bankParagraph, demandTopic, invoiceLink, payParagraph } from './mail'

/** After downtime, only the latest reminder that has fallen due is sent. */
export async function sendReminders(context: Context, stopping?: AbortSignal): Promise<void> {
  const { db, now } = context
  const where = { status: 'open', remindAt: { lte: new Date(now()) } } as const
  await forEachDue(
    context,
    {
      what: 'send a reminder',
      ids: await db.invoice.findMany({ where, select: { id: true }, take: PASS_SIZE }),
      work: (id) => change(context, (step) => remind(step, id)),
      postpone: (id) => db.invoice.update({ where: { id }, data: { remindAt: new Date(now() + HOUR_MS) } }),
    },
    stopping,
  )
}

async function remind(step: Change, id: string): Promise<void> {
  const { tx, at, config } = step
  // Taking the row first makes a second worker, or a payment, wait for this one.
  const { count } = await tx.invoice.updateMany({
    where: { id, status: 'open', remindAt: { lte: at } },
    data: { remindAt: null },
  })
  if (count === 0) return
  const invoice = await tx.invoice.findUniqueOrThrow({ where: { id }, include: { customer: true, license: true } })
  const reminders = remindersOf(invoice)
  await tx.invoice.update({ where: { id }, data: { remindAt: reminders.find((one) => one.at > at)?.at ?? null } })
  const stage = reminders.findLast((one) => one.at <= at)?.stage
  if (!stage || !invoice.blocksAt) return

  const { number, customer } = invoice
  const due = formatMicros(invoice.dueMicros, invoice.currency)
  const hasEnded = invoice.license.status === 'ended'
  const subjects: Record<Stage, string> = {
    due_soon: `Invoice ${number} is due on ${noticeTime(invoice.dueAt)}`,
    overdue: `Invoice ${number} is overdue`,
    last_call: `Last reminder: invoice ${number} is overdue`,
    blocked: hasEnded ? `Invoice ${number} is still unpaid` : `Your license is on hold until invoice ${number} is paid`,
  }
  const effect =
    stage === 'blocked'
      ? 'Your keys are refused with 402. They work again as soon as it is paid.'
      : `Unless it is paid by ${noticeTime(invoice.blocksAt)}, your keys will be refused with 402.`
  await tx.outboxMessage.deleteMany({ where: { topic: demandTopic(id), sentAt: null } })
  await notifyCustomer(step, customer.id, {
    subject: subjects[stage],
    topic: demandTopic(id),
    attachment: `invoice:${id}`,
    paragraphs: [
      `${due} of invoice ${number} is still to pay.`,
      hasEnded ? null : effect,
      await payParagraph(step, invoice),
      invoiceLink(config.portalUrl, id),
      bankParagraph(invoice),
    ],
  })
  if (stage !== 'blocked') return
  const summary = `${customer.name} has not paid ${due} of ${number} within its grace period.`
  await step.audit({ action: 'invoice.defaulted', subjectId: id, customerId: customer.id, summary })
  await notifyStaff(step, {
    subject: `${customer.name} has not paid ${number}`,
    topic: demandTopic(id),
    paragraphs: [
      summary,
      hasEnded ? null : 'Its license answers 402 until it does.',
      `${config.portalUrl}/admin/invoices/${id}`,
    ],
  })
}
