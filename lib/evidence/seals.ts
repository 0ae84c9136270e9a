import { decodeJwt } from 'jose'
import { z } from 'zod'
import { requireInvoiceAccess } from '@/lib/billing/invoices/invoices'
import { hasStaffRole, requireStaff } from '@/lib/platform/caller'
import { change } from '@/lib/platform/change'
import type { Context, Services } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import { timeOrNull, timeView } from '@/lib/platform/fields'
import type { Invoice, InvoiceSeal } from '@/lib/platform/generated/client'
import { loadSigner, signJson } from './keys/signer'
import { sealIfSmall } from './sealing'
import { SEAL_TYPE } from './statement/format'

const BUSY_RETRY_SECONDS = 30

export const sealView = z
  .object({
    invoice_id: z.string(),
    status: z.enum(['sealed', 'waiting', 'failed']),
    merkle_root: z.string().nullable(),
    key_id: z.string().nullable(),
    sealed_at: timeView.nullable(),
    seal: z.string().nullable().describe('The compact JWS that heads the statement.'),
    error: z.string().nullable().describe('Why the last attempt failed. For staff only.'),
  })
  .meta({ id: 'Seal' })
export type SealView = z.output<typeof sealView>

export async function getSeal(context: Context, invoiceId: string): Promise<SealView> {
  const { id } = await requireInvoiceAccess(context, invoiceId, 'viewer')
  const pending = await context.db.pendingSeal.findUnique({ where: { invoiceId: id } })
  const seal = pending ? null : await findSeal(context, id)
  return {
    invoice_id: id,
    status: seal ? 'sealed' : pending?.error ? 'failed' : 'waiting',
    merkle_root: seal?.merkleRoot ?? null,
    key_id: seal?.keyId ?? null,
    sealed_at: timeOrNull(seal?.sealedAt ?? null),
    seal: seal?.jws ?? null,
    error: hasStaffRole(context.caller, 'viewer') ? (pending?.error ?? null) : null,
  }
}

/** Tries a failed seal again now. A small invoice has been tried when this returns. */
export async function retrySeal(context: Context, invoiceId: string): Promise<SealView> {
  requireStaff(context.caller, 'admin')
  const { id, number, customerId } = await requireInvoiceAccess(context, invoiceId, 'admin')
  await change(context, async ({ tx, at, audit }) => {
    const changed = await tx.$executeRaw`UPDATE pending_seals SET error = NULL, attempt_at = ${at}
      WHERE invoice_id = ${id} AND error IS NOT NULL`
    const summary = `Asked for ${number} to be sealed again.`
    if (changed > 0) await audit({ action: 'invoice.seal_retried', subjectId: id, customerId, summary })
  })
  // The answer tells of a failure.
  await sealIfSmall(context, id).catch(() => {})
  return getSeal(context, id)
}

/** The caller has checked who is asking. */
export async function requireSeal(services: Services, { id, number }: Invoice): Promise<InvoiceSeal> {
  await sealIfSmall(services, id)
  const pending = await services.db.pendingSeal.findUnique({ where: { invoiceId: id } })
  if (pending?.error)
    throw new WayleaveError('conflict', `${number} could not be sealed. Its page tells the publisher why.`)
  const seal = await findSeal(services, id)
  if (seal) return seal
  throw new WayleaveError('unavailable', `${number} is still being sealed. Try again in a minute.`, {
    retryAfterSeconds: BUSY_RETRY_SECONDS,
  })
}

/** What a compromised key signed, the current one signs again. */
async function findSeal(services: Services, invoiceId: string): Promise<InvoiceSeal | null> {
  const seal = await services.db.invoiceSeal.findUnique({
    where: { invoiceId },
    include: { key: { select: { compromisedAt: true } } },
  })
  if (!seal?.key.compromisedAt) return seal
  const signer = await loadSigner(services)
  return { ...seal, keyId: signer.keyId, jws: await signJson(signer, SEAL_TYPE, decodeJwt(seal.jws)) }
}
