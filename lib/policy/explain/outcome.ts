import { ERRORS } from '@/lib/platform/errors'
import { formatMoney, isCurrency, toDecimal } from '@/lib/pricing/money'
import type { Decision } from '../engine'
import type { Action, MeteredPrice, Policy } from '../model'
import type { DecisionView, ExplanationView } from './view'

type Outcome = Pick<ExplanationView, 'status' | 'has_receipt' | 'summary'>

export interface Circumstances {
  decidedBy: ExplanationView['decided_by']
  mode: string
  /** People are only counted: no row holds a price for them, or a receipt. */
  isPerson: boolean
}

const BESIDE_THE_RULES = {
  free_path: { status: 200, summary: 'It passes: this path is free for everyone, whatever the rules say.' },
  mode_off: { status: 200, summary: 'It passes: the site’s mode is off, so no rule is applied.' },
  license: { status: null, summary: 'It brings a key, so its license decides, in every mode. No rule is applied.' },
}

export function toDecisionView({ rules }: Policy, decision: Decision): DecisionView {
  const { ruleId, action, tags, limitValue = '', failure } = decision
  return {
    rule_id: ruleId,
    line: rules.find((rule) => rule.ruleId === (failure?.ruleId ?? ruleId))?.line ?? null,
    action: action.type,
    reason: action.reason,
    status: refusalStatus(action),
    price: action.type === 'allow_metered' ? toPriceView(action.price) : null,
    limit: action.type === 'rate_limit' ? { key: action.key, value: limitValue, rpm: action.rpm } : null,
    tags: [...tags],
  }
}

function refusalStatus(action: Action): number | null {
  if (action.type === 'block') return action.status
  return action.type === 'require_license' ? ERRORS.license_required.status : null
}

/** A CrawlWall file may call a currency anything. */
function toPriceView({ micros, currency, unit }: MeteredPrice): NonNullable<DecisionView['price']> {
  return { amount: toDecimal(micros, isCurrency(currency) ? currency : 'USD'), currency, unit }
}

/** What the gateway does with a decision. */
export function outcomeOf(decision: DecisionView, wantsReceipt: boolean, circumstances: Circumstances): Outcome {
  const { decidedBy, mode, isPerson } = circumstances
  if (decidedBy !== 'rules') return { ...BESIDE_THE_RULES[decidedBy], has_receipt: false }
  const effect = effectOf(decision, isPerson)
  if (mode === 'enforce') {
    return { status: decision.status ?? 200, has_receipt: wantsReceipt && !isPerson, summary: `It ${effect}.` }
  }
  const summary =
    decision.action === 'allow'
      ? 'It passes.'
      : `It passes, because the site is in shadow mode. Once enforced, it ${effect}.`
  return { status: 200, has_receipt: false, summary }
}

function effectOf({ action, status, reason, limit, price }: DecisionView, isPerson: boolean): string {
  if (action === 'block') return `is refused with ${status}${reason && ` (${reason})`}`
  if (action === 'require_license')
    return `is refused with ${status}, and told where to get a license (with 402 and the price, if a public plan sells the path by the request)`
  if (limit) {
    const whose = `${limit.key} ${JSON.stringify(limit.value.slice(0, 120))}`
    return `passes up to ${limit.rpm.toLocaleString('en-US')} times a minute for ${whose}, and is refused with 429 beyond that`
  }
  if (!price) return 'passes'
  if (isPerson) return 'passes, and no price is recorded, because people are only counted'
  const { amount, currency } = price
  const money = isCurrency(currency) ? formatMoney(amount, currency) : `${amount} ${currency}`
  return `passes, and ${money} is recorded if the origin delivers. Nobody is billed`
}
