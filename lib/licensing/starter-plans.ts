import type { PlanInput } from './plan-schemas'

/** A starting point for the publisher to edit, not legal advice. */
export const STARTER_TERMS = `1. Grant. While this license is active, the publisher lets you fetch the content that it covers, for the uses that it lists and within its limits. The license is not exclusive, and you may not transfer it.

2. Ownership. The publisher keeps all rights in the content. You may not resell it or publish it whole.

3. Credit. Where your product quotes or summarises the content, it names the publisher and links to the page.

4. Keys. You keep your keys secret, and answer for all requests made with them until you revoke them.

5. Payment. You pay the plan's price within 30 days of each invoice. The publisher's request ledger is the record of use.

6. Ending. Either side may end this license at any time, and the publisher may suspend it if you break these terms. You then stop fetching. What you already owe remains due.

7. No warranty. The content is provided as it is.`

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
      terms: STARTER_TERMS,
    },
  },
] satisfies { slug: string; plan: PlanInput }[]
