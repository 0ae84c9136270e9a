import type { Transaction } from '@/lib/platform/database'
import type { Prisma } from '@/lib/platform/generated/client'

/** A license that anyone could have taken, and whose customer has never paid. */
export const UNVOUCHED = {
  termsAcceptedAt: { not: null },
  plan: { listing: 'public', approval: 'auto' },
  customer: { payments: { none: {} } },
} as const satisfies Prisma.LicenseWhereInput

export async function isUnvouched(tx: Transaction, licenseId: string): Promise<boolean> {
  return (await tx.license.count({ where: { id: licenseId, ...UNVOUCHED } })) > 0
}
