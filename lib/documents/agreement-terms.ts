import { auditsText, contractTerms, usesTerm } from '@/lib/contracts/terms'
import type { TermsInForce } from '@/lib/contracts/terms-in-force'
import type { DeliveryTerms } from '@/lib/licensing/delivery-terms'
import { contractOfLicense, entitlementOfLicense, priceOfLicense } from '@/lib/licensing/offer'
import { formatCount } from '@/lib/pricing/line'
import { describePrice, isFree, type Price } from '@/lib/pricing/price'
import type { Quota } from '@/lib/pricing/timeline'
import type { Fact, Section } from './model'

/** Names by id. */
type SiteNames = ReadonlyMap<string, string>

/** Each term that differs from the plan version's is marked, with the plan's own beside it. */
export function termSections(terms: TermsInForce, sites: SiteNames): Section[] {
  const ofPlan = Object.values(termFacts({ ...terms, overrides: {} }, sites)).flat()
  return Object.entries(termFacts(terms, sites)).map(([heading, facts]) => ({
    kind: 'facts',
    heading,
    facts: facts.map((fact) => {
      const standard = ofPlan.find(({ label }) => label === fact.label)?.value ?? fact.value
      return standard === fact.value ? fact : { ...fact, note: `Negotiated. On the plan: ${standard}` }
    }),
  }))
}

function termFacts(terms: TermsInForce, sites: SiteNames): Record<string, Fact[]> {
  const { site_ids, allowed_paths, forbidden_paths, uses, rate_limit, quota, delivery } = entitlementOfLicense(terms)
  const contract = contractOfLicense(terms)
  const siteNames = site_ids.map((id) => sites.get(id) ?? `A site since removed (${id})`)
  const interval = rate_limit.seconds === 1 ? 'second' : `${formatCount(rate_limit.seconds)} seconds`
  return {
    'What is licensed': [
      { label: 'Sites', value: siteNames.join('\n') || "All of the publisher's sites" },
      { label: 'Allowed paths', value: allowed_paths.includes('*') ? 'Everything' : allowed_paths.join('\n') },
      { label: 'Forbidden paths', value: forbidden_paths.join('\n') || 'None' },
      { label: 'Rate limit', value: `${requestsText(rate_limit.requests)} every ${interval}` },
      { label: 'Quota', value: quotaText(quota) },
      { label: 'Price', value: priceText(priceOfLicense(terms)) },
    ],
    Delivery: deliveryFacts(delivery),
    'Contract terms': [
      ...[usesTerm(uses), ...contractTerms(contract)].map(({ label, text }) => ({ label, value: text })),
      { label: 'Audits', value: auditsText(contract) },
    ],
  }
}

function deliveryFacts(delivery: DeliveryTerms): Fact[] {
  const { counted_on, ask_first, excerpt_paths, excerpt_words, watermark, bulk } = delivery
  const excerpts = [`Up to ${formatCount(excerpt_words)} words, and at most half of the page, from:`, ...excerpt_paths]
  const counting =
    counted_on === 'admission'
      ? 'A request may count once it is let in, whatever the site then answers.'
      : 'A request counts once the site has delivered it.'
  return [
    { label: 'Counting', value: ask_first ? `${counting} It must accept its price beforehand.` : counting },
    { label: 'Excerpts', value: excerpt_paths.length > 0 ? excerpts.join('\n') : 'None' },
    {
      label: 'Watermark',
      value: watermark ? 'Markdown and text carry an invisible mark that names this license.' : 'None',
    },
    {
      label: 'Bulk delivery',
      value: bulk ? 'Allowed. Each version of a post counts once, as one request.' : 'Not included',
    },
  ]
}

function requestsText(count: number): string {
  return `${formatCount(count)} ${count === 1 ? 'request' : 'requests'}`
}

function quotaText(quota: Quota | null): string {
  if (!quota) return 'None'
  const beyond = quota.on_exceed === 'block' ? 'are refused' : 'are served as overage'
  const unused = quota.roll_over ? ' Unused requests roll over to the next month.' : ''
  return `${requestsText(quota.requests)} a month. Further ones ${beyond}.${unused}`
}

function priceText(price: Price): string {
  if (isFree(price)) return 'Free'
  const usage = price.prepaid ? ' Usage is paid from prepaid credit.' : ''
  return [...describePrice(price), `In ${price.currency}, before any discount and tax.${usage}`].join('\n')
}
