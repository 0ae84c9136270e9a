import { endLinks } from '@/lib/identity/agents/link-ending'
import { publisherName } from '@/lib/identity/link-mail'
import { changeGate, type GateChange } from '@/lib/licensing/gate-change'
import { requireStaff } from '@/lib/platform/caller'
import type { Context } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { parseInput } from '@/lib/platform/input'
import { reasonOf } from '@/lib/platform/outage'
import { findBlockers } from './blockers'
import { decide, getErasureRequest, requireErasureAccess } from './requests'
import { approveErasureInput, type ErasureDetailView } from './schemas'

/**
 * The point of no return. It runs under the gate's lock, which licenses and money also take, so no blocker can
 * appear before the customer is marked as erased. The worker does the rest.
 */
export async function approveErasure(context: Context, requestId: string, input: unknown): Promise<ErasureDetailView> {
  requireStaff(context.caller, 'admin')
  const { id, customerId, customer } = await requireErasureAccess(context, requestId, 'admin')
  parseInput(approveErasureInput, input)

  const recipients = await changeGate(context, async (step) => {
    const { tx, at } = step
    const stripe = await tx.providerAccount.findFirst({ where: { customerId, provider: 'stripe' } })
    await decide(step, id, { status: 'erasing', workAt: at, stripeCustomerId: stripe?.externalId })
    const blockers = await findBlockers(tx, customerId, at.getTime())
    if (blockers.length > 0) {
      const reasons = blockers.map(({ message }) => message).join(' ')
      throw new WayleaveError('conflict', `${customer.name} cannot be erased yet. ${reasons}`)
    }
    const { email } = await tx.customer.update({ where: { id: customerId }, data: { erasedAt: at } })
    await shutOut(step, customerId)
    await step.audit({ action: 'erasure.approved', subjectId: id, customerId, summary: 'Approved an erasure.' })
    const owners = await tx.user.findMany({ where: { memberships: { some: { customerId, role: 'owner' } } } })
    return [...new Set([email, ...owners.map((owner) => owner.email)])]
  })
  await sayFarewell(context, customer.name, recipients)
  return getErasureRequest(context, id)
}

/** A credential that the gate still knew would go on putting the lab's addresses in the ledger under its name. */
async function shutOut(step: GateChange, customerId: string): Promise<void> {
  const { tx, at } = step
  for (const { id } of await tx.license.findMany({ where: { customerId }, select: { id: true } })) {
    await tx.$executeRaw`UPDATE api_keys SET name = 'Erased', address_ranges = '{}', secret_hash = 'erased ' || id,
      revoked_at = coalesce(revoked_at, ${at}) WHERE license_id = ${id}`
    await tx.licenseClient.deleteMany({ where: { licenseId: id } })
    await tx.signatureBinding.deleteMany({ where: { licenseId: id } })
    // A billable event that came later still would bring an address back, and an invoice to nobody.
    await tx.ledgerHorizon.upsert({
      where: { scope: id },
      create: { scope: id, closedTo: at },
      update: { closedTo: at },
    })
    step.touchLicense(id)
  }
  await endLinks(step, { customerId }, 'user')
  await tx.subscriber.deleteMany({ where: { customerId } })
  await tx.labToken.deleteMany({ where: { customerId } })
  await tx.invitation.deleteMany({ where: { customerId } })
}

/** Straight to the mail server: the outbox would keep the addresses. */
async function sayFarewell(context: Context, customerName: string, recipients: string[]): Promise<void> {
  const { mailer, log } = context
  if (!mailer) return
  const publisher = await publisherName(context)
  const mail = {
    subject: `${publisher}: Your data is being erased`,
    text: [
      `${publisher} has approved the erasure of the data of ${customerName}, and it has begun.`,
      'Accounts that belong to no other lab are deleted. Invoices, credit notes, payments and their statements are kept as accounting records.',
      'This is the last mail about this lab.\n',
    ].join('\n\n'),
  }
  await Promise.all(
    recipients.map((to) =>
      mailer
        .send({ to, ...mail })
        .catch((error: unknown) => log.warn({ reason: reasonOf(error) }, 'the notice of an erasure was not sent')),
    ),
  )
}
