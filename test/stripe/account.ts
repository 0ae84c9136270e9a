import { randomBytes } from 'node:crypto'
import type Stripe from 'stripe'
import { missing } from './refusals'

// Each object has only some of Stripe's fields, under the SDK's names and types. A reference is always held as an id.

type Some<Whole, Field extends keyof Whole, Ids extends Partial<Whole> = Partial<Whole>> = Pick<Whole, Field> & Ids
type Base = 'id' | 'object' | 'created'

export type Customer = Some<
  Stripe.Customer,
  Base | 'name' | 'email' | 'metadata',
  { invoice_settings: Stripe.Customer.InvoiceSettings & { default_payment_method: string | null } }
>
export type Card = Pick<Stripe.PaymentMethod, Base | 'type'> & {
  customer: string | null
  card: Pick<Stripe.PaymentMethod.Card, 'brand' | 'last4'>
}
export type Session = Some<
  Stripe.Checkout.Session,
  Base | 'mode' | 'status' | 'payment_status' | 'url' | 'success_url' | 'cancel_url' | 'expires_at' | 'amount_total',
  {
    currency: string | null
    customer: string | null
    metadata: Stripe.Metadata
    payment_intent: string | null
    setup_intent: string | null
  }
>
export type PaymentIntent = Some<
  Stripe.PaymentIntent,
  Base | 'status' | 'amount' | 'amount_received' | 'currency' | 'metadata',
  { customer: string | null; payment_method: string }
>
export type SetupIntent = Some<Stripe.SetupIntent, Base | 'status', { payment_method: string }>
export type Invoice = Some<
  Stripe.Invoice,
  | Base
  | 'status'
  | 'currency'
  | 'description'
  | 'collection_method'
  | 'auto_advance'
  | 'attempt_count'
  | 'total'
  | 'amount_due'
  | 'amount_paid'
  | 'amount_remaining'
  | 'starting_balance'
  | 'ending_balance',
  { customer: string; metadata: Stripe.Metadata }
>
export type InvoiceItem = Some<
  Stripe.InvoiceItem,
  'id' | 'object' | 'amount' | 'currency' | 'description' | 'period',
  { customer: string; invoice: string; metadata: Stripe.Metadata }
>
export type InvoicePayment = Some<
  Stripe.InvoicePayment,
  Base | 'status' | 'amount_paid',
  { invoice: string; payment: { type: 'payment_intent' | 'payment_record'; payment_intent?: string } }
>
export type BalanceChange = Some<
  Stripe.CustomerBalanceTransaction,
  Base | 'amount' | 'currency' | 'type' | 'metadata',
  { customer: string }
>
export type Refund = Some<
  Stripe.Refund,
  Base | 'amount' | 'currency' | 'status' | 'failure_reason' | 'metadata',
  { payment_intent: string }
>
export type Dispute = Some<
  Stripe.Dispute,
  Base | 'amount' | 'currency' | 'status' | 'reason' | 'balance_transactions',
  { payment_intent: string }
>
export type PortalConfiguration = Pick<Stripe.BillingPortal.Configuration, Base | 'active' | 'metadata'>
export type PortalSession = Pick<Stripe.BillingPortal.Session, Base | 'customer' | 'return_url' | 'url'>

export type Thing =
  | Customer
  | Card
  | Session
  | PaymentIntent
  | SetupIntent
  | Invoice
  | InvoiceItem
  | InvoicePayment
  | BalanceChange
  | Refund
  | Dispute
  | PortalConfiguration
  | PortalSession
type Kind = Thing['object']
type OfKind<Name extends Kind> = Extract<Thing, { object: Name }>

/** All that one Stripe account holds. */
export class Account {
  readonly things = new Map<string, Thing>()
  readonly deletedCustomers = new Set<string>()
  /** The cards that are declined when nobody is there, and how. */
  readonly declines = new Map<string, 'insufficient_funds' | 'authentication_required'>()
  /** What a checkout was asked for, beyond what its object shows. */
  readonly orders = new Map<string, { name: string; savesCard: boolean; metadata: Stripe.Metadata }>()
  /** In each currency's API unit. A test raises one to stand for a minimum that depends on an exchange rate. */
  readonly minimums: Record<string, number> = { usd: 50, eur: 50, gbp: 30, jpy: 50, huf: 17_500 }
  refundStatus: 'succeeded' | 'pending' = 'succeeded'
  url = ''

  constructor(
    readonly now: () => number,
    readonly emit: (type: Stripe.Event.Type, thing: object) => void,
  ) {}

  seconds(): number {
    return Math.floor(this.now() / 1000)
  }

  fresh(prefix: string): { id: string; created: number } {
    return { id: `${prefix}_${randomBytes(12).toString('hex')}`, created: this.seconds() }
  }

  add<Added extends Thing>(thing: Added): Added {
    this.things.set(thing.id, thing)
    return thing
  }

  /** `param` names where the id came from, if not from the path. */
  get<Name extends Kind>(kind: Name, id: string, param?: string): OfKind<Name> {
    const thing = this.things.get(id)
    if (thing?.object !== kind || this.deletedCustomers.has(id)) throw missing(kind, id, param)
    return thing as OfKind<Name>
  }

  /** Oldest first. */
  all<Name extends Kind>(kind: Name): OfKind<Name>[] {
    return [...this.things.values()].filter((thing): thing is OfKind<Name> => thing.object === kind)
  }

  /** Above zero, the customer owes it. */
  balanceOf(customer: string, currency: string): number {
    return this.all('customer_balance_transaction')
      .filter((change) => change.customer === customer && change.currency === currency)
      .reduce((sum, { amount }) => sum + amount, 0)
  }

  changeBalance(change: Omit<BalanceChange, Base>): BalanceChange {
    return this.add({ ...this.fresh('cbtxn'), object: 'customer_balance_transaction', ...change })
  }
}
