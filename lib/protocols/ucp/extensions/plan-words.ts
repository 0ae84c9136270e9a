import { auditsText, contractTerms } from '@/lib/contracts/terms'
import { formatCount } from '@/lib/pricing/line'
import { toMicros } from '@/lib/pricing/money'
import { describePrice, isFree, type Price } from '@/lib/pricing/price'
import { allowancesOf, chargesOf, some } from '../../ucap/subscriptions/tier'
import type { DescribedPlan } from './described-plan'

// Core UCP knows one price and nothing that recurs, so all the rest of a plan must be in words that a platform shows.

const MAX_SENTENCE_LENGTH = 600
const RATE_UNITS: Record<number, string> = { 1: 'a second', 60: 'a minute', 3600: 'an hour', 86_400: 'a day' }

function paragraph(sentences: (string | false)[]): string {
  return sentences
    .filter((sentence) => sentence !== false)
    .map((sentence) => {
      if (sentence.length <= MAX_SENTENCE_LENGTH) return sentence.endsWith('.') ? sentence : `${sentence}.`
      return `${sentence.slice(0, MAX_SENTENCE_LENGTH).replace(/\p{Cs}$/u, '')}…`
    })
    .join(' ')
}

function counted(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`
}

/** `$500.00 a month + $0.10 a GB`. */
export function priceLine(price: Price): string {
  if (isFree(price)) return 'No charge'
  const byPath = price.paths.length > 0 ? ['prices by path'] : []
  return [...describePrice({ ...price, paths: [] }), ...byPath].join(' + ')
}

/** All that it costs, and when. */
export function billingWords({ price, trialDays }: DescribedPlan): string {
  if (isFree(price)) return 'No charge.'
  const [fee] = toMicros(price.base) > 0n ? describePrice(price) : []
  return paragraph([
    fee ? `${fee}, paid as each ${price.interval} begins` : 'There is no fixed fee, but it is not free',
    ...chargesOf(price),
    trialDays > 0 && `A trial of ${counted(trialDays, 'day')} comes first, once for each customer`,
    `It renews every ${price.interval} until it is cancelled`,
  ])
}

/** What may be fetched and done. */
export function licenseWords({ sites, terms, contract }: DescribedPlan): string {
  const { rate_limit: rate, delivery } = terms
  const per = RATE_UNITS[rate.seconds] ?? `every ${counted(rate.seconds, 'second')}`
  return paragraph([
    `Sites: ${some(sites.map(({ name }) => name)) || 'none yet'}`,
    ...allowancesOf(terms),
    `At most ${counted(rate.requests, 'request')} ${per}`,
    delivery.bulk && 'Bulk delivery of the catalog, with each post counted as one request',
    delivery.watermark && 'Markdown and text carry a watermark that names the license',
    delivery.ask_first && 'Each request must accept its price',
    delivery.counted_on === 'admission' && 'A request may count once it is let in, whatever the site answers',
    ...contractTerms(contract).map(({ binds, text }) => binds && text),
    contract.audit_frequency !== 'never' && `Audits: ${auditsText(contract).toLowerCase()}`,
  ])
}

/** What a buyer must not miss beside the price. */
export function offerWords(plan: DescribedPlan): string {
  return plan.needsApproval ? `${billingWords(plan)} The publisher approves each order.` : billingWords(plan)
}
