import { z } from 'zod'
import type { Transaction } from '@/lib/platform/database'
import type { BillingSettings, Customer } from '@/lib/platform/generated/client'

// Stored with each invoice, in the API's spelling.

const partyView = z.object({ name: z.string(), address: z.string(), tax_id: z.string(), email: z.string() })

export const sellerView = partyView.extend({ bank_instructions: z.string(), footer: z.string() })
export type Seller = z.output<typeof sellerView>

export const buyerView = partyView.extend({ tax_note: z.string() })
export type Buyer = z.output<typeof buyerView>

const SAMPLE_NOTICE = 'Sample data. This is not a real invoice.'

export async function sellerOf(db: Transaction, settings: BillingSettings): Promise<Seller> {
  const publisher = await db.publisher.findFirst({ omit: { logo: true } })
  return {
    name: settings.legalName || (publisher?.name ?? 'The publisher'),
    address: settings.address,
    tax_id: settings.taxId,
    email: publisher?.contactEmail ?? '',
    bank_instructions: settings.bankInstructions,
    footer: [publisher?.hasSampleData ? SAMPLE_NOTICE : '', settings.invoiceFooter].filter(Boolean).join('\n'),
  }
}

export function buyerOf({ legalName, name, address, taxId, email, taxNote }: Customer): Buyer {
  return { name: legalName || name, address, tax_id: taxId, email, tax_note: taxNote }
}
