import type { PlanInput } from '@/lib/licensing/plan-schemas'
import { STARTER_CONTRACT, STARTER_TERMS } from '@/lib/licensing/starter-plans'

export const BILLING_SETTINGS = {
  legal_name: 'Sample Harbour Press Ltd',
  address: '1 Sample Quay\nSample Harbour',
  tax_id: 'SAMPLE-000001',
  tax_name: 'VAT',
  default_tax_rate: '20',
  bank_instructions: 'Sample Bank\nIBAN XX00 SAMP LE00 0000 0000\nThis account does not exist. Send no money.',
}

export const DISCOUNT_CODE = { code: 'SAMPLE20', percent_off: '20', months: 3, max_uses: 10 }

const SHARED = {
  allowed_paths: ['/blog/', '/docs/'],
  rate_limit: { requests: 100, seconds: 3600 },
  approval: 'manual',
  contract: STARTER_CONTRACT,
  terms: STARTER_TERMS,
} satisfies Partial<PlanInput>

/** Beside the starter plans, to show the other ways of charging. */
export const SAMPLE_PLANS = [
  {
    slug: 'growth',
    plan: {
      ...SHARED,
      name: 'Sample Growth',
      description: 'A quota with overage, and two weeks to try it.',
      quota: { requests: 500, on_exceed: 'overage' },
      price: { base: '200', overage_per_1000: '120' },
      trial_days: 14,
    },
  },
  {
    slug: 'scale',
    plan: {
      ...SHARED,
      name: 'Sample Scale',
      description: 'A larger quota, and unused requests roll over.',
      quota: { requests: 1200, on_exceed: 'overage', roll_over: true },
      price: { base: '400', overage_per_1000: '100' },
    },
  },
  {
    slug: 'prepaid',
    plan: {
      ...SHARED,
      name: 'Sample Prepaid',
      description: 'No fee. Buy credit, and pay by the page.',
      allowed_paths: ['*'],
      price: { per_request: '0.25', paths: [{ path: '/research/', per_request: '2' }], prepaid: true },
    },
  },
  {
    slug: 'yearly-euro',
    plan: {
      ...SHARED,
      name: 'Sample Yearly',
      description: 'A year in advance, in euros.',
      delivery: { bulk: true },
      allowed_paths: ['*'],
      quota: { requests: 400, on_exceed: 'overage' },
      price: { currency: 'EUR', interval: 'year', base: '3600', overage_per_1000: '150' },
    },
  },
] satisfies { slug: string; plan: PlanInput }[]

export const SAMPLE_LOYALTY = {
  enabled: true,
  name: 'Sample Rewards',
  pending_days: 14,
  tiers: [
    { name: 'Silver', minimum_paid: { USD: '1000' }, discount_percent: '3', reward_percent: '1' },
    { name: 'Gold', minimum_paid: { USD: '2500' }, discount_percent: '5', reward_percent: '2' },
    { name: 'Platinum', minimum_paid: { USD: '10000' }, discount_percent: '10', reward_percent: '3' },
  ],
}

export const SAMPLE_ASSISTANT = {
  name: 'Sample Assistant',
  redirect_uris: ['http://127.0.0.1/callback'],
  token_endpoint_auth_method: 'none',
  grant_types: ['authorization_code', 'refresh_token', 'urn:ietf:params:oauth:grant-type:device_code'],
}

export const SAMPLE_IDENTITY_PROVIDER = { name: 'Sample ID', issuer: 'https://id.platform.example' }

export const MEMBERS_PLAN = {
  ...SHARED,
  name: 'Sample Members',
  description: 'The research pages, for members of the Sample Harbour Club.',
  listing: 'private',
  allowed_paths: ['/research/'],
} satisfies PlanInput

export const MEMBERSHIP_SYSTEM = {
  name: 'Sample Harbour Club',
  protocol: 'oauth',
  authorization_url: 'https://club.publisher.example/authorize',
  token_url: 'https://club.publisher.example/token',
  userinfo_url: 'https://club.publisher.example/me',
  client_id: 'sample',
  client_secret: 'sample',
  field: 'membership.tier',
  expiry_field: 'membership.paid_until',
  rules: [{ values: ['supporter', 'patron'], plan: 'members' }],
}
