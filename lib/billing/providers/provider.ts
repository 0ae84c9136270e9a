import type { Line } from '@/lib/pricing/line'

// Wayleave works out every amount; a provider only collects it. Providers are called outside any transaction, and
// any call may be repeated, also days later or by two workers at once: each order's `id` names one thing, for good.
// A provider throws if it cannot tell what happened.

/** The provider will never take this payment, so trying again is no use. The message is fit for the payer. */
export class PaymentRefused extends Error {}

/** The order did not reach the provider, or was turned away unread. So it is safe to send again. */
export class NotSent extends Error {}

export interface Payer {
  id: string
  name: string
  email: string
}

export interface ReceivedPayment {
  externalId: string
  amountMicros: bigint
  /** How people know it, such as `Visa ending 4242`. */
  reference: string
  /** Somebody marked it as paid at the provider, which never held the money. */
  isOutside?: boolean
}

export interface SavedCard {
  id: string
  label: string
}

export interface CheckoutOrder {
  id: string
  externalId: string | null
  payer: Payer
  currency: string
  /** Zero only saves a card. */
  amountMicros: bigint
  description: string
  /** Where the browser goes afterwards, and if the payer turns back. Neither proves anything. */
  returnUrl: string
  cancelUrl: string
  expiresAt: Date
  /** The page must show nothing of the payer and offer no saved card. Its card is kept only if the payer has none. */
  isGuest?: boolean
}

export type CheckoutState =
  /** Also while a payment that has been made is still on its way. */
  | { status: 'open' }
  | { status: 'expired' }
  /** `card` is the one that later invoices are now charged to. */
  | { status: 'complete'; payment: ReceivedPayment | null; card: SavedCard | null }

export interface ChargeOrder {
  id: string
  externalId: string | null
  payer: Payer
  invoiceId: string
  invoiceNumber: string
  currency: string
  /** The invoice's lines, its tax, and whatever else changed what is due. They add up to `amountMicros`. */
  lines: Pick<Line, 'description' | 'period' | 'amountMicros'>[]
  amountMicros: bigint
  /** Counts the attempts that were declined, so that a repeated call is told from a new attempt. */
  declines: number
  /** Called before a new `externalId` can be paid. Throws if the charge has ended or got another meanwhile. */
  claimExternalId(externalId: string): Promise<void>
}

export type ChargeState = { externalId: string | null } & (
  | { status: 'open' | 'cancelled' }
  | { status: 'declined'; reason: string }
  /** No card would do, as with a currency that the provider does not take. Nothing is left there to collect. */
  | { status: 'refused'; reason: string }
  /** Under a minimum that `collectable` did not know of. Nothing is left at the provider to collect. */
  | { status: 'too_small' }
  | { status: 'paid'; payment: ReceivedPayment }
)

export interface RefundOrder {
  id: string
  externalId: string | null
  paymentExternalId: string | null
  currency: string
  amountMicros: bigint
}

export interface RefundState {
  externalId: string | null
  status: 'pending' | 'succeeded' | 'failed'
  failure: string | null
}

/** What has happened to a payment since it was made, whoever did it. */
export interface PaymentHistory {
  /** `orderId` is null for a refund made at the provider. */
  refunds: (RefundState & { externalId: string; orderId: string | null; amountMicros: bigint })[]
  disputes: { externalId: string; amountMicros: bigint; reason: string; status: 'open' | 'won' | 'lost' }[]
}

/** A page of the provider's on which a person pays. */
export interface OnlinePayments {
  /** How long a page is asked to last. */
  pageLifeMs: number
  /** How long to wait before an open page of this age is read again, in case it was paid and no word came. */
  rereadAfterMs(ageMs: number): number
  /** If a page that has ended can still turn out to be paid: how long after its end it is read again. */
  lateReadsAfterMs?: readonly number[]
  /**
   * May throw `PaymentRefused`. Called again for one order, it may make another page: only the one whose `externalId`
   * is stored first is ever shown to anyone.
   */
  openCheckout(order: CheckoutOrder): Promise<{ externalId: string; url: string }>
  readCheckout(order: CheckoutOrder): Promise<CheckoutState>
  /** Ends it, unless it has been paid meanwhile. */
  closeCheckout(order: CheckoutOrder): Promise<CheckoutState>
  /** Null if the provider cannot list what has happened to a payment. */
  readPayment: ((externalId: string, currency: string) => Promise<PaymentHistory>) | null
}

/** Charging a saved card, with nobody there. */
export interface CardPayments {
  attemptCharge(order: ChargeOrder): Promise<ChargeState>
  /** Never `declined`: that is the answer to an attempt. */
  readCharge(order: ChargeOrder): Promise<ChargeState>
  /** Ends it, unless it has been paid meanwhile. */
  cancelCharge(order: ChargeOrder): Promise<ChargeState>
  readCard(payer: Payer): Promise<SavedCard | null>
  /** The provider's own page for changing cards. */
  manageCardsUrl(payer: Payer, returnUrl: string): Promise<string>
}

export interface PaymentProvider {
  name: string
  /** As much of an amount as it can take: nothing under its minimum, and nothing finer than its smallest unit. */
  collectable(micros: bigint, currency: string): bigint
  /** The smallest unit that it can move. */
  unitMicros(currency: string): bigint
  /** Makes the refund if it has not been made, and says how it stands. */
  refund(order: RefundOrder): Promise<RefundState>
  /**
   * Whether `refund` can find a refund by the order's id alone. If not, an order without an `externalId` is sent once.
   * Should that throw anything but `NotSent`, staff are asked what became of it.
   */
  findsLostRefunds: boolean
  /** A payment's next refund must wait until the last has succeeded or failed. */
  refundsOneAtATime?: boolean
  online: OnlinePayments | null
  cards: CardPayments | null
}
