import type { ReactNode } from 'react'
import { Badge } from '@/components/ui/badge'
import { Code } from '@/components/ui/code'
import { Description, DescriptionList } from '@/components/ui/description-list'
import { formatCount, formatRate } from '@/components/ui/format'
import { Subline } from '@/components/ui/table'
import type { Contract } from '@/lib/licensing/contract'
import type { EntitlementView } from '@/lib/licensing/offer'
import { toMicros } from '@/lib/pricing/money'
import { chargesForUsage, describePrice, isFree, type Price } from '@/lib/pricing/price'
import { describeContract } from './contract-words'
import { USE_WORDS } from './uses'

/** What a plan sells. Each part can be overridden for one license. */
export type Offer = EntitlementView & { price: Price; contract: Contract }
export type OfferPart = keyof Offer

export const OFFER_LABELS: Record<OfferPart, string> = {
  price: 'Price',
  rate_limit: 'Rate limit',
  quota: 'Quota',
  sites: 'Sites',
  allowed_paths: 'Allowed paths',
  forbidden_paths: 'Forbidden paths',
  uses: 'Uses',
  contract: 'Contract',
}
export const OFFER_PARTS = Object.keys(OFFER_LABELS) as OfferPart[]

export function priceText(price: Price): string {
  return describePrice(price).join(' + ') || 'Free'
}

/** When each part of a price is paid. Empty for a free plan. */
export function billingText(price: Price): string {
  const fee = `The fee is paid a ${price.interval} in advance.`
  const usage = price.prepaid ? 'Usage is paid from prepaid credit.' : 'Usage is billed after each month.'
  return [toMicros(price.base) > 0n && fee, chargesForUsage(price) && usage].filter(Boolean).join(' ')
}

/** Null without a trial. A free plan has none, whatever its `trial_days`. */
export function trialText({ trial_days, price }: { trial_days: number; price: Price }): string | null {
  return trial_days > 0 && !isFree(price) ? `${formatCount(trial_days, 'day')} free, once for each lab` : null
}

export function quotaText(quota: Offer['quota']): string {
  if (!quota) return 'No quota'
  const text = `${formatCount(quota.requests, 'request')} a month, then ${quota.on_exceed === 'block' ? 'refused' : 'overage'}`
  return quota.roll_over ? `${text}. Unused ones roll over for one month` : text
}

export function PathList({ paths }: { paths: string[] }): ReactNode {
  if (paths.length === 0) return 'None'
  if (paths.includes('*')) return 'Everything'
  return (
    <span className="inline-flex flex-wrap gap-1">
      {paths.map((path) => (
        <Code key={path}>{path}</Code>
      ))}
    </span>
  )
}

export function OfferValue({ offer, part }: { offer: Offer; part: OfferPart }): ReactNode {
  const values: Record<OfferPart, ReactNode> = {
    price: priceText(offer.price),
    rate_limit: formatRate(offer.rate_limit),
    quota: quotaText(offer.quota),
    sites: offer.sites.join(', ') || 'Every site',
    allowed_paths: <PathList paths={offer.allowed_paths} />,
    forbidden_paths: <PathList paths={offer.forbidden_paths} />,
    uses: offer.uses.map((use) => USE_WORDS[use].label).join(', '),
    contract: `${describeContract(offer.contract).join('. ')}.`,
  }
  return values[part]
}

interface PlanSummaryProps {
  offer: Offer
  overrides?: Partial<Offer>
  /** From `trialText`. */
  trial?: string | null
}

/** For a license, pass its `offer` and its `overrides`: each override is shown against the plan's value. */
export function PlanSummary({ offer, overrides = {}, trial }: PlanSummaryProps): ReactNode {
  const held = { ...offer, ...overrides }
  return (
    <DescriptionList>
      {trial && <Description term="Trial">{trial}</Description>}
      {OFFER_PARTS.map((part) => (
        <Description key={part} term={OFFER_LABELS[part]}>
          <OfferValue offer={held} part={part} />
          {part in overrides && (
            <>
              {' '}
              <Badge tone="warning">Negotiated</Badge>
              <Subline>
                On the plan: <OfferValue offer={offer} part={part} />
              </Subline>
            </>
          )}
          {part === 'price' && <Subline>{billingText(held.price)}</Subline>}
        </Description>
      ))}
    </DescriptionList>
  )
}

export function TermsText({ terms }: { terms: string }): ReactNode {
  if (!terms) return <p className="text-muted">This version of the plan has no terms text.</p>
  return <p className="max-w-prose font-serif text-base leading-relaxed whitespace-pre-wrap">{terms}</p>
}
