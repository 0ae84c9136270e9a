import { z } from 'zod'
import { optionalLine } from '@/lib/platform/fields'
import { siteNamed } from '../../ucap/publisher-id'
import { some } from '../../ucap/subscriptions/tier'
import type { Message } from '../wire/messages'
import type { DescribedPlan } from './described-plan'

// UCAP's extension. The line item alone decides what is bought, and this can only agree with it.

export const subscriptionInput = z.object({
  subscription: z
    .object({
      tier_id: optionalLine(200).nullish().describe("The line item's product id."),
      interval: optionalLine(200).nullish().describe("The line item's interval: month or year."),
      trial_period_days: z.int().min(0).nullish().describe('Has no effect: the plan sets the trial.'),
    })
    .nullish()
    .describe("Optional, and read only with UCAP's subscription extension."),
  publisher_id: optionalLine(200).nullish().describe('A site that the plan covers, by its UCAP id.'),
})
type Input = z.output<typeof subscriptionInput>

function siteOf({ sites }: DescribedPlan, { publisher_id }: Input): string | undefined {
  return publisher_id ? siteNamed({ sites }, publisher_id)?.slug : undefined
}

export function subscriptionMembers(plan: DescribedPlan, input: Input): object {
  const [only, another] = plan.sites
  return {
    subscription: { interval: plan.price.interval, tier_id: plan.slug, trial_period_days: plan.trialDays },
    publisher_id: siteOf(plan, input) ?? (another ? undefined : only?.slug),
  }
}

function mismatch(path: string, content: string): Message {
  return { type: 'error', code: 'subscription_mismatch', severity: 'recoverable', path, content }
}

export function subscriptionMessages(plan: DescribedPlan, input: Input): Message[] {
  const { tier_id, interval, trial_period_days } = input.subscription ?? {}
  const { slug, price, trialDays } = plan
  const messages: Message[] = []
  if (tier_id && tier_id.toLowerCase() !== slug) {
    const content = `The line item is the tier ${slug}. Send that as tier_id, or change the line item.`
    messages.push(mismatch('$.subscription.tier_id', content))
  }
  if (interval && interval.toLowerCase() !== price.interval) {
    const content = `This plan is billed by the ${price.interval}. Send that as the interval, or choose another plan.`
    messages.push(mismatch('$.subscription.interval', content))
  }
  if (input.publisher_id && !siteOf(plan, input)) {
    const covered = some(plan.sites.map((site) => site.slug)) || 'none'
    messages.push(mismatch('$.publisher_id', `This plan does not cover that publisher. It covers: ${covered}.`))
  }
  // No error: a platform sends back what it was told, and the trial can go when the buyer turns out to have had one.
  if ((trial_period_days ?? trialDays) !== trialDays) {
    const content = `The publisher sets the trial. This checkout has ${trialDays > 0 ? `one of ${trialDays} days` : 'none'}.`
    messages.push({ type: 'warning', code: 'trial_not_accepted', path: '$.subscription.trial_period_days', content })
  }
  return messages
}
