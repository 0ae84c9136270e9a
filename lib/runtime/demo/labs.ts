import type { Caller } from '@/lib/platform/caller'
import {
  acceptAnswer,
  answersAudit,
  approve,
  asksFirst,
  asksForErasure,
  asksToMoveTo,
  cancels,
  caps,
  creditNote,
  type Deed,
  decline,
  discount,
  movesTo,
  negotiate,
  paysAhead,
  suspend,
  topsUp,
} from './deeds'
import { DISCOUNT_CODE } from './offer'

export interface SampleLab {
  name: string
  email: string
  plan: string
  intendedUse: string
  askedDaysAgo: number
  /** It asked at a checkout that a UCP platform opened. */
  cameByPlatform?: boolean
  code?: string
  requestsPerDay: number
  /** Besides a key, it crawls with license tokens and signatures. */
  usesEveryDoor?: boolean
  /** How long it takes to pay an invoice. */
  paysAfterDays?: number
  /** From then on it pays nothing. */
  stopsPayingDaysAgo?: number
  /** On that day its key is used from all over. */
  keyLeaksDaysAgo?: number
  /** In place of the usual billing details. */
  billing?: object
  /** What happens to its license, by how many days ago. */
  story: Record<number, Deed[]>
}

/** A lab that has asked for its license. */
export interface Joined {
  lab: SampleLab
  member: Caller
  customerId: string
  licenseId: string
  /** None until its license starts. */
  credentialIds: string[]
}

/** The lab whose key the demo prints. It pays a year ahead, so that the key outlasts the invoices still to come. */
export const FEATURED_LAB: SampleLab = {
  name: 'Sample Answers Lab',
  email: 'answers@lab.example',
  plan: 'standard',
  intendedUse: 'Answering questions about tides and moorings, with a link to each page.',
  askedDaysAgo: 192,
  requestsPerDay: 56,
  usesEveryDoor: true,
  story: {
    192: [
      negotiate({
        quota: { requests: 1500, on_exceed: 'overage' },
        price: { base: '500', overage_per_1000: '80' },
        delivery: { watermark: true, excerpt_paths: ['/research/'], excerpt_words: 40, bulk: true },
        contract: { attribution_required: true, retention_days: 365, audit_frequency: 'quarterly' },
      }),
      approve,
    ],
    90: [answersAudit],
    86: [acceptAnswer],
    50: [caps('400')],
    3: [paysAhead('8000')],
  },
}

export const OVERDUE_LAB: SampleLab = {
  name: 'Sample Almanac Lab',
  email: 'almanac@lab.example',
  plan: 'standard',
  intendedUse: 'An almanac that answers questions by voice.',
  askedDaysAgo: 95,
  requestsPerDay: 10,
  stopsPayingDaysAgo: 40,
  story: { 95: [approve] },
}

export const PAY_PER_CRAWL_LAB: SampleLab = {
  name: 'Sample Лаборатория Маяк',
  email: 'mayak@lab.example',
  plan: 'prepaid',
  intendedUse: 'Looking up single articles for a translation service.',
  askedDaysAgo: 108,
  requestsPerDay: 12,
  story: { 108: [approve, topsUp('500')], 45: [topsUp('600')], 30: [asksFirst] },
}

export const LABS: SampleLab[] = [
  FEATURED_LAB,
  {
    name: 'Sample Pilot Lab',
    email: 'pilot@lab.example',
    plan: 'growth',
    intendedUse: 'Briefings for harbour pilots.',
    askedDaysAgo: 180,
    code: DISCOUNT_CODE.code,
    requestsPerDay: 26,
    story: { 180: [approve], 72: [movesTo('scale')] },
  },
  {
    name: 'Sample Ferry Lab',
    email: 'ferry@lab.example',
    plan: 'scale',
    intendedUse: 'A travel assistant for island ferries.',
    askedDaysAgo: 170,
    cameByPlatform: true,
    requestsPerDay: 8,
    story: { 170: [approve], 60: [cancels], 4: [asksForErasure] },
  },
  {
    name: 'Sample Digest Lab',
    email: 'digest@lab.example',
    plan: 'standard',
    intendedUse: 'A daily digest of news from small ports.',
    askedDaysAgo: 150,
    requestsPerDay: 10,
    stopsPayingDaysAgo: 85,
    story: { 150: [approve], 6: [suspend('Articles were republished whole.')] },
  },
  {
    name: 'Sample Εργαστήριο Αιγαίου',
    email: 'aegean@lab.example',
    plan: 'yearly-euro',
    intendedUse: 'A sailing guide in Greek.',
    askedDaysAgo: 140,
    requestsPerDay: 14,
    billing: { address: 'Οδός Δείγματος 1\nSample Island', tax_rate: '0', tax_note: 'Reverse charge (sample data).' },
    story: { 140: [approve] },
  },
  {
    name: 'Sample Research Lab',
    email: 'research@lab.example',
    plan: 'premium',
    intendedUse: 'Training a model of coastal sediment.',
    askedDaysAgo: 133,
    requestsPerDay: 35,
    keyLeaksDaysAgo: 2,
    paysAfterDays: 25,
    story: {
      133: [discount('Sample academic rate', '15'), approve],
      62: [creditNote('360', 'Sample data: the site was down for two days.')],
    },
  },
  {
    name: 'Sample Chart Lab',
    email: 'charts@lab.example',
    plan: 'growth',
    intendedUse: 'Keeping notes on sea charts up to date.',
    askedDaysAgo: 126,
    requestsPerDay: 15,
    story: { 126: [approve], 2: [asksToMoveTo('scale')] },
  },
  PAY_PER_CRAWL_LAB,
  OVERDUE_LAB,
  {
    name: 'Sample Forecast Lab',
    email: 'forecast@lab.example',
    plan: 'growth',
    intendedUse: 'Trying whether local reports improve a forecast.',
    askedDaysAgo: 88,
    cameByPlatform: true,
    requestsPerDay: 8,
    story: { 88: [approve], 79: [cancels] },
  },
  {
    name: 'Sample Student Lab',
    email: 'students@lab.example',
    plan: 'free',
    intendedUse: 'A course project on search.',
    askedDaysAgo: 18,
    requestsPerDay: 16,
    story: {},
  },
  {
    name: 'Sample Reseller Lab',
    email: 'reseller@lab.example',
    plan: 'premium',
    intendedUse: 'Selling the articles on as a data set.',
    askedDaysAgo: 9,
    requestsPerDay: 0,
    story: { 9: [decline('Our terms do not allow resale.')] },
  },
  {
    name: 'Sample Voyage Lab',
    email: 'voyage@lab.example',
    plan: 'premium',
    intendedUse: 'Pilotage notes for an assistant that plans passages.',
    askedDaysAgo: 1,
    requestsPerDay: 0,
    story: {},
  },
]
