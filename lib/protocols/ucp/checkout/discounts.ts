import type { SentCode } from '@/lib/billing/purchases/platform/records'
import type { Standing } from '@/lib/billing/purchases/platform/standing'
import { normaliseCode } from '@/lib/licensing/discounts/redemption'
import { loyaltyClaimOf } from '../extensions/naming'
import { toMinorUnits } from '../wire/amounts'
import { type Call, isActive } from '../wire/call'
import type { Message } from '../wire/messages'
import { LOYALTY } from '../wire/names'
import { discountLinesOf } from './totals'

/** Each follows `discount_code_`. The last is our own. */
const WARNINGS: Record<NonNullable<SentCode['refusal']>['reason'], string> = {
  unknown: 'invalid',
  other_plan: 'invalid',
  other_currency: 'invalid',
  free_plan: 'invalid',
  expired: 'expired',
  used_up: 'expired',
  used_before: 'user_ineligible',
  repeated: 'already_applied',
  second: 'combination_disallowed',
  unchecked: 'not_checked',
}

export function discountsOf(call: Call, { sale, codes, code: typed }: Standing): object {
  const code = normaliseCode(typed)
  const lines = discountLinesOf(sale)
  const ofCode = lines.findLast(({ description, is_loyalty }) => !is_loyalty && description === `Discount: ${code}`)
  return {
    codes: codes.map((sent) => sent.typed),
    applied: lines.map((line, place) => ({
      ...(line === ofCode ? { code } : { automatic: true }),
      title: `${line.description.replace(/^Discount: /, '')} (${line.detail})`,
      amount: -toMinorUnits(line.amount, sale.quote.currency),
      eligibility:
        line.is_loyalty && isActive(call, LOYALTY) ? loyaltyClaimOf(call.context.config.portalUrl) : undefined,
      priority: place + 1,
    })),
  }
}

export function codeWarningsOf({ codes, sale, code }: Standing): Message[] {
  return codes.flatMap(({ refusal }, place): Message[] => {
    const path = `$.discounts.codes[${place}]`
    if (refusal) {
      return [{ type: 'warning', code: `discount_code_${WARNINGS[refusal.reason]}`, path, content: refusal.message }]
    }
    if (sale.quote.lines.some(({ description }) => description === `Discount: ${code}`)) return []
    const content = `The code ${code} is accepted. It takes nothing off the first payment, and counts for later charges.`
    return [{ type: 'info', code: 'discount_code_deferred', path, content }]
  })
}
