import { PASS_SIZE } from '@/lib/billing/each-due'
import { loadInvoice } from '@/lib/billing/invoices/invoices'
import { invoiceAttachment } from '@/lib/billing/invoices/mail'
import { releaseMailSql, SMALL_INVOICE_REQUESTS } from '@/lib/billing/invoices/seal-queue'
import { MINUTE_MS } from '@/lib/platform/clock'
import type { Context, Services } from '@/lib/platform/context'
import type { InvoiceSeal } from '@/lib/platform/generated/client'
import { reasonOf } from '@/lib/platform/outage'
import { loadSigner } from './keys/signer'
import { LeaseLost, SealLease } from './seal-lease'
import { loadSiteNames } from './sites'
import { buildStatement } from './statement/build'
import { discardChunks } from './statement/chunks'

export const SEAL_RETRY_MS = 15 * MINUTE_MS

interface Manner {
  /** Waits for another process that is sealing the same invoice, rather than leave it to that one. */
  waits: boolean
  stopping?: AbortSignal | undefined
}

/** The worker's pass. Small invoices go first, and one that fails holds up no other. */
export async function sealInvoices(context: Context, stopping?: AbortSignal): Promise<void> {
  const due = await context.db.pendingSeal.findMany({
    where: { attemptAt: { lte: new Date(context.now()) } },
    orderBy: [{ requests: 'asc' }, { invoiceId: 'asc' }],
    take: PASS_SIZE,
  })
  for (const { invoiceId } of due) {
    if (stopping?.aborted) return
    // It has noted its own failure.
    await sealInvoice(context, invoiceId, { waits: false, stopping }).catch(() => {})
  }
}

/** For whoever needs a seal now. A large invoice is left to the worker. The caller has checked who is asking. */
export async function sealIfSmall(services: Services, invoiceId: string): Promise<void> {
  const pending = await services.db.pendingSeal.findUnique({ where: { invoiceId } })
  if (pending && pending.requests <= SMALL_INVOICE_REQUESTS) await sealInvoice(services, invoiceId, { waits: true })
}

/** In short steps, of which only the last makes anything count. After a crash the next attempt starts afresh. */
async function sealInvoice(services: Services, invoiceId: string, manner: Manner): Promise<void> {
  const { db, pool } = services
  const { waits, stopping } = manner
  const lease = await SealLease.take(pool, invoiceId, waits)
  if (!lease) return
  try {
    const invoice = await loadInvoice(db, invoiceId)
    // The ledger may have dropped the events that a void invoice billed. Its statement has not.
    const voidId = invoice.usage.length > 0 ? invoice.replacesId : null
    const earlier = voidId === null ? null : await sealOfVoid(services, voidId, manner)
    if (voidId !== null && !earlier) return await lease.release()
    await discardChunks(lease)
    const [signer, siteOf] = [await loadSigner(services), await loadSiteNames(services)]
    await storeSeal(lease, await buildStatement(services, { invoice, earlier, lease, stopping, signer, siteOf }))
  } catch (error) {
    if (error instanceof LeaseLost) return
    await (stopping?.aborted ? lease.release() : noteFailure(services, invoiceId, lease, error))
    throw error
  }
}

/** Null while another worker is making it. */
async function sealOfVoid(services: Services, invoiceId: string, manner: Manner): Promise<InvoiceSeal | null> {
  const find = (): Promise<InvoiceSeal | null> => services.db.invoiceSeal.findUnique({ where: { invoiceId } })
  const found = await find()
  if (found) return found
  await sealInvoice(services, invoiceId, manner)
  return find()
}

async function storeSeal(lease: SealLease, seal: InvoiceSeal): Promise<void> {
  const { sealedAt, merkleRoot, keyId, jws, invoiceLine, endLine, chunkInvoiceId } = seal
  await lease.finish(
    `INSERT INTO invoice_seals (invoice_id, sealed_at, merkle_root, key_id, jws, invoice_line, end_line, chunk_invoice_id)
     SELECT invoice_id, $3, $4, $5, $6, $7, $8, $9 FROM held RETURNING 1`,
    `${releaseMailSql('$10')} AND EXISTS (TABLE held)`,
    [sealedAt, merkleRoot, keyId, jws, invoiceLine, endLine, chunkInvoiceId, invoiceAttachment(seal.invoiceId)],
  )
}

async function noteFailure(
  { pool, log, now }: Services,
  invoiceId: string,
  lease: SealLease,
  error: unknown,
): Promise<void> {
  const reason = reasonOf(error).replaceAll('\0', '').trim().slice(-500)
  log.error({ id: invoiceId, reason }, 'could not seal an invoice')
  await lease.release({ reason, attemptAt: new Date(now() + SEAL_RETRY_MS) })
  await pool.query(releaseMailSql('$1'), [invoiceAttachment(invoiceId)])
}
