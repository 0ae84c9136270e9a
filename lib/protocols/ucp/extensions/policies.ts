import type { Call } from '../wire/call'
import type { Message } from '../wire/messages'
import { AUGUST } from '../wire/versions'
import type { DescribedPlan } from './described-plan'
import { policyTypeOf } from './naming'
import { billingWords, licenseWords } from './plan-words'

export interface Policy {
  type: string
  description: { plain: string }
  applies_to: string[]
  url: string
}

/** A plan, and the JSONPath of its place in an answer. */
export interface Placed {
  plan: DescribedPlan
  path: string
}

/** April has none. */
export function policiesOf({ version, context }: Call, placed: readonly Placed[]): Policy[] | undefined {
  if (version !== AUGUST || placed.length === 0) return undefined
  return placed.flatMap(({ plan, path }) => {
    const policy = (subject: 'billing' | 'license', plain: string): Policy => ({
      type: policyTypeOf(context.config.portalUrl, subject),
      description: { plain },
      applies_to: [path],
      url: plan.url,
    })
    return [policy('billing', billingWords(plan)), policy('license', licenseWords(plan))]
  })
}

/** A platform may not hide it. Its code pairs it with August's policy. */
export function billingDisclosure({ context }: Call, { plan, path }: Placed): Message {
  const code = policyTypeOf(context.config.portalUrl, 'billing')
  return { type: 'warning', code, presentation: 'disclosure', path, content: billingWords(plan), url: plan.url }
}
