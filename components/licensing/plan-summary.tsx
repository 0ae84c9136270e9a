import type { ReactNode } from 'react'
import { Badge } from '@/components/ui/badge'
import { Code } from '@/components/ui/code'
import { Description, DescriptionList } from '@/components/ui/description-list'
import { formatCount, formatRate } from '@/components/ui/format'
import { Subline } from '@/components/ui/table'
import type { Contract } from '@/lib/licensing/contract'
import type { EntitlementView } from '@/lib/licensing/offer'
import type { Price } from '@/lib/pricing/price'
import { describeContract } from './contract-words'
import { describeDelivery } from './delivery-words'
import { billingText, pathPrices, priceParts } from './price-words'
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
  delivery: 'Delivery',
  contract: 'Contract',
}
export const OFFER_PARTS = Object.keys(OFFER_LABELS) as OfferPart[]

/** On one line, with the prices by path only counted. */
export function priceText(price: Price): string {
  const [parts, pathCount] = [priceParts(price).join(' + '), pathPrices(price).length]
  if (pathCount === 0) return parts || 'Free'
  return parts ? `${parts}, with ${formatCount(pathCount, 'price')} by path` : 'Priced by path'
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

/** Spans, because a field's hint is a paragraph. */
function Lines({ lines }: { lines: string[] }): ReactNode {
  return lines.map((line) => (
    <span key={line} className="block">
      {line}
    </span>
  ))
}

function PriceLines({ price }: { price: Price }): ReactNode {
  const paths = pathPrices(price)
  if (paths.length === 0) return priceText(price)
  return (
    <>
      {priceParts(price).join(' + ')}
      <Lines lines={paths} />
    </>
  )
}

export function OfferValue({ offer, part }: { offer: Offer; part: OfferPart }): ReactNode {
  const delivery = describeDelivery(offer.delivery)
  const values: Record<OfferPart, ReactNode> = {
    price: <PriceLines price={offer.price} />,
    rate_limit: formatRate(offer.rate_limit),
    quota: quotaText(offer.quota),
    sites: offer.sites.join(', ') || 'Every site',
    allowed_paths: <PathList paths={offer.allowed_paths} />,
    forbidden_paths: <PathList paths={offer.forbidden_paths} />,
    uses: offer.uses.map((use) => USE_WORDS[use].label).join(', '),
    delivery: delivery.length > 0 ? <Lines lines={delivery} /> : 'Whole pages, counted once delivered',
    contract: <Lines lines={describeContract(offer.contract)} />,
  }
  return values[part]
}

interface PlanSummaryProps {
  offer: Offer
  overrides?: Partial<Offer>
  /** The overrides are then not negotiated, but what makes the license free. */
  isByMembership?: boolean
  /** From `trialText`. */
  trial?: string | null
}

/** For a license, pass its `offer` and its `overrides`: each override is shown against the plan's value. */
export function PlanSummary({ offer, overrides = {}, trial, isByMembership }: PlanSummaryProps): ReactNode {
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
              {isByMembership ? <Badge>By membership</Badge> : <Badge tone="warning">Negotiated</Badge>}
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
