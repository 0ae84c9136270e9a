// Everything here is invented, and named so that nobody takes it for real.

export const SITE_SLUG = 'harbour'
export const HISTORY_DAYS = 42

export const STAFF = [
  { name: 'Sample Owner', email: 'owner@publisher.example', staff_role: 'owner' },
  { name: 'Sample Admin', email: 'admin@publisher.example', staff_role: 'admin' },
  { name: 'Sample Viewer', email: 'viewer@publisher.example', staff_role: 'viewer' },
] as const

export interface SampleLab {
  name: string
  email: string
  plan: 'free' | 'standard' | 'premium'
  intendedUse: string
  askedDaysAgo: number
  /** What became of its request. */
  fate: 'active' | 'pending' | 'declined' | 'suspended'
  requestsPerDay: number
  /** Negotiated terms. */
  overrides?: object
}

/** The lab whose key the demo prints. */
export const FEATURED_LAB: SampleLab = {
  name: 'Sample Answers Lab',
  email: 'answers@lab.example',
  plan: 'standard',
  intendedUse: 'Answering questions about tides and moorings, with a link to each page.',
  askedDaysAgo: 40,
  fate: 'active',
  requestsPerDay: 160,
  overrides: { quota: { requests: 10_000, on_exceed: 'block' } },
}

export const SUSPENDED_DAYS_AGO = 6

export const LABS: SampleLab[] = [
  FEATURED_LAB,
  {
    name: 'Sample Research Lab',
    email: 'research@lab.example',
    plan: 'premium',
    intendedUse: 'Training a model of coastal sediment.',
    askedDaysAgo: 33,
    fate: 'active',
    requestsPerDay: 260,
  },
  {
    name: 'Sample Digest Lab',
    email: 'digest@lab.example',
    plan: 'standard',
    intendedUse: 'A daily digest of news from small ports.',
    askedDaysAgo: 27,
    fate: 'suspended',
    requestsPerDay: 70,
  },
  {
    name: 'Sample Student Lab',
    email: 'students@lab.example',
    plan: 'free',
    intendedUse: 'A course project on search.',
    askedDaysAgo: 18,
    fate: 'active',
    requestsPerDay: 16,
  },
  {
    name: 'Sample Reseller Lab',
    email: 'reseller@lab.example',
    plan: 'premium',
    intendedUse: 'Selling the articles on as a data set.',
    askedDaysAgo: 9,
    fate: 'declined',
    requestsPerDay: 0,
  },
  {
    name: 'Sample Voyage Lab',
    email: 'voyage@lab.example',
    plan: 'premium',
    intendedUse: 'Pilotage notes for an assistant that plans passages.',
    askedDaysAgo: 1,
    fate: 'pending',
    requestsPerDay: 0,
  },
]

/** Crawlers that come without a key. The names are real; their visits are not. */
export const PASSING_CRAWLERS = [
  { name: 'GPTBot', requestsPerDay: 55 },
  { name: 'ClaudeBot', requestsPerDay: 40 },
  { name: 'Bytespider', requestsPerDay: 30 },
  { name: 'PerplexityBot', requestsPerDay: 18 },
  { name: 'ChatGPT-User', requestsPerDay: 12 },
  { name: 'Googlebot', requestsPerDay: 45 },
  { name: 'bingbot', requestsPerDay: 20 },
]

export const READERS_PER_DAY = 900
