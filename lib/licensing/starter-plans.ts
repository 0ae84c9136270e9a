import type { PlanInput } from './plan-schemas'

/** A starting point for the publisher to edit, not legal advice. */
export const STARTER_TERMS = `1. Grant. While this license is active, the publisher lets you fetch the content that it covers, for the uses that it lists and within its limits. The license is not exclusive, and you may not transfer it.

2. Ownership. The publisher keeps all rights in the content. You may not resell it or publish it whole.

3. Credit. Where your product quotes or summarises the content, it names the publisher and links to the page.

4. Keys. You keep your keys secret, and answer for all requests made with them until you revoke them.

5. Payment. The base fee is invoiced in advance, and usage after each month unless it is prepaid. Tax is added. You pay each invoice by its due date; if you have saved a card, it is charged when the invoice is issued. If an invoice is still unpaid after the grace period, your requests are refused until you pay. The publisher's request ledger is the record of use.

6. Renewal and ending. The license renews each period until it is cancelled, and a cancellation takes effect at the end of the running period. Either side may also end it at once, and the publisher may suspend it if you break these terms; neither refunds a base fee. You then stop fetching. What you already owe remains due.

7. No warranty. The content is provided as it is.`

/** What those terms demand. */
export const STARTER_CONTRACT = { attribution_required: true }

const HOUR_SECONDS = 3600

/** What the first-run wizard offers to create. Pass each `plan` to `putPlan`. */
export const STARTER_PLANS = [
  {
    slug: 'free',
    plan: {
      name: 'Free',
      description: 'Try the content before you buy.',
      allowed_paths: ['/blog/', '/docs/intro/'],
      rate_limit: { requests: 10, seconds: HOUR_SECONDS },
      price: { currency: 'USD', base: '0' },
      approval: 'auto',
      contract: STARTER_CONTRACT,
      terms: STARTER_TERMS,
    },
  },
  {
    slug: 'standard',
    plan: {
      name: 'Standard',
      description: 'For a product that reads the site every day.',
      allowed_paths: ['/blog/', '/docs/'],
      rate_limit: { requests: 100, seconds: HOUR_SECONDS },
      price: { currency: 'USD', base: '500' },
      approval: 'manual',
      contract: STARTER_CONTRACT,
      terms: STARTER_TERMS,
    },
  },
  {
    slug: 'premium',
    plan: {
      name: 'Premium',
      description: 'The widest access, at the highest rate.',
      allowed_paths: ['*'],
      rate_limit: { requests: 1000, seconds: HOUR_SECONDS },
      price: { currency: 'USD', base: '2000' },
      approval: 'manual',
      contract: STARTER_CONTRACT,
      terms: STARTER_TERMS,
    },
  },
] satisfies { slug: string; plan: PlanInput }[]
