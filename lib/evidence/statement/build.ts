import { hash } from 'node:crypto'
import type { InvoiceDetails } from '@/lib/billing/invoices/schemas'
import type { Services } from '@/lib/platform/context'
import { WayleaveError } from '@/lib/platform/errors'
import type { InvoiceSeal } from '@/lib/platform/generated/client'
import { toDecimal } from '@/lib/pricing/money'
import { type Signer, signJson } from '../keys/signer'
import type { SealLease } from '../seal-lease'
import type { SiteNames } from '../sites'
import { readBilledEvents } from './billed-events'
import { linesOfChunk, readChunks, writeChunk } from './chunks'
import { SEAL_TYPE, type SealPayload, STATEMENT_VERSION, type StatedEvent, toLine } from './format'
import { MerkleTree } from './merkle'
import { recompute } from './recompute'
import { stateInvoice } from './stated-invoice'
import { sumCounts, Tally } from './tally'

export interface Sealing {
  invoice: InvoiceDetails
  lease: SealLease
  signer: Signer
  siteOf: SiteNames
  /** Of the void invoice whose events this one bills again. */
  earlier: InvoiceSeal | null
  stopping: AbortSignal | undefined
}

type Take = (event: StatedEvent, line: string) => void

/** Stores the invoice's events, and gives the rest of its statement. It signs nothing that would fail verification. */
export async function buildStatement(services: Services, sealing: Sealing): Promise<InvoiceSeal> {
  const { invoice, signer, earlier } = sealing
  const stated = stateInvoice(invoice)
  const counts = sumCounts(stated.periods)
  const [tree, tally] = [new MerkleTree(counts.requests), new Tally()]
  const take: Take = (event, line) => {
    tree.add(line)
    tally.add(event)
  }
  await (earlier ? takeStored(services, earlier, sealing, take) : takeFromLedger(services, sealing, take))

  const [problem] = recompute(stated, tally.rates()).problems
  if (problem) throw new WayleaveError('conflict', `${invoice.number} does not agree with its events. ${problem}`)

  const invoiceLine = toLine({ invoice: stated })
  const sealedAt = new Date(services.now())
  const payload: SealPayload = {
    version: STATEMENT_VERSION,
    issuer: services.config.portalUrl,
    invoice_id: stated.id,
    number: stated.number,
    license_id: stated.license_id,
    currency: stated.currency,
    total: stated.total,
    ...counts,
    merkle_root: tree.root(),
    invoice_sha256: hash('sha256', invoiceLine, 'hex'),
    sealed_at: sealedAt.toISOString(),
  }
  return {
    invoiceId: invoice.id,
    sealedAt,
    merkleRoot: payload.merkle_root,
    keyId: signer.keyId,
    jws: await signJson(signer, SEAL_TYPE, payload),
    invoiceLine,
    endLine: toLine({ end: { subtree_size: tree.subtreeSize, subtrees: tree.subtrees() } }),
    chunkInvoiceId: earlier?.chunkInvoiceId ?? invoice.id,
  }
}

async function takeStored(
  { pool }: Services,
  earlier: InvoiceSeal,
  { lease, stopping }: Sealing,
  take: Take,
): Promise<void> {
  for await (const chunk of readChunks(pool, earlier)) {
    stopping?.throwIfAborted()
    await lease.renewIfDue()
    for (const line of await linesOfChunk(chunk)) take(JSON.parse(line) as StatedEvent, line)
  }
}

async function takeFromLedger(
  { pool }: Services,
  { invoice, lease, siteOf, stopping }: Sealing,
  take: Take,
): Promise<void> {
  let [taken, position] = [0, 0]
  for (const part of invoice.usage) {
    const period = part.partStart.toISOString()
    for await (const rows of readBilledEvents({ pool, lease, stopping }, invoice, part)) {
      stopping?.throwIfAborted()
      // A batch has thousands of rows and few prices.
      const digits = [...new Set(rows.map(({ price_micros }) => price_micros))]
      const prices = new Map(digits.map((micros) => [micros, toDecimal(BigInt(micros), invoice.currency)]))
      const lines = rows.map((row) => {
        const site = siteOf(row.site_id)
        taken += 1
        const event: StatedEvent = {
          n: taken,
          id: row.id,
          at: row.at,
          period,
          site: site.slug,
          key_id: row.key_id,
          method: row.method,
          url: (row.url_origin ?? site.origin) + row.target,
          status: row.status,
          bytes: row.bytes,
          price: prices.get(row.price_micros) ?? '',
          priced_path: row.price_path,
          content_sha256: row.content_sha256 ?? undefined,
        }
        const line = toLine(event)
        take(event, line)
        return line
      })
      await writeChunk(
        lease,
        position,
        rows.map(({ id }) => id),
        lines,
      )
      position += 1
    }
  }
}
