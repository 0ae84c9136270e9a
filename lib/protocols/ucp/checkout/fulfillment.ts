import type { Sale } from '@/lib/billing/purchases/platform/sale'
import { type AccessOption, accessOptionsOf } from '@/lib/licensing/access-options'
import type { PlanView } from '@/lib/licensing/plan-schemas'
import type { Message } from '../wire/messages'
import type { CheckoutInput } from './input'
import { LINE_ID } from './totals'

const METHOD = 'digital'

/** The one that is chosen. */
export function optionOf({ plan, isLiveOnly }: Sale): AccessOption {
  const [live, withBulk = live] = accessOptionsOf(plan)
  return isLiveOnly ? live : withBulk
}

/** No door has prices of its own, so neither option adds anything. */
export function fulfillmentOf(sale: Sale): object {
  const line_item_ids = [LINE_ID]
  const options = accessOptionsOf(sale.plan).map(({ id, title, description }) => ({
    id,
    title,
    description: { plain: description },
    totals: [{ type: 'total', display_text: 'Included', amount: 0 }],
  }))
  const group = { id: 'access', line_item_ids, options, selected_option_id: optionOf(sale).id }
  return { methods: [{ id: METHOD, type: METHOD, line_item_ids, groups: [group] }] }
}

/** With no choice, or one that is refused, the buyer gets all that the plan gives. */
export function readChoice(
  fulfillment: CheckoutInput['fulfillment'],
  plan: Pick<PlanView, 'delivery' | 'price'>,
): { isLiveOnly: boolean; faults: Message[] } {
  const methods = fulfillment?.methods ?? []
  const refused = (code: string, path: string, content: string): ReturnType<typeof readChoice> => ({
    isLiveOnly: false,
    faults: [{ type: 'error', code, severity: 'recoverable', path: `$.fulfillment.methods[0]${path}`, content }],
  })
  if (methods.some(({ type }) => type && type !== METHOD)) {
    return refused('fulfillment_method_unavailable', '.type', `A license is not shipped. Its one method is ${METHOD}.`)
  }
  const chosen = new Set(methods.flatMap(({ groups }) => groups ?? []).flatMap((one) => one.selected_option_id ?? []))
  const offered = accessOptionsOf(plan).map(({ id }): string => id)
  if (chosen.size > 1 || [...chosen].some((id) => !offered.includes(id))) {
    const content = `Select one of this plan's options: ${offered.join(' or ')}.`
    return refused('fulfillment_option_unavailable', '.groups[0].selected_option_id', content)
  }
  return { isLiveOnly: chosen.has('live'), faults: [] }
}
