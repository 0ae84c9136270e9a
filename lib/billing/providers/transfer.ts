import { minorUnitMicros } from '@/lib/pricing/money'
import type { PaymentProvider } from './provider'

/** The money moves between banks, out of our sight. An admin records what came in, and what they have sent back. */
export const bankTransfer: PaymentProvider = {
  name: 'transfer',
  collectable: (micros) => micros,
  unitMicros: minorUnitMicros,
  refund: () => Promise.resolve({ externalId: null, status: 'succeeded', failure: null }),
  findsLostRefunds: true,
  online: null,
  cards: null,
}
