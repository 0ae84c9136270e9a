import { noticeTime, notifyCustomer } from '@/lib/licensing/notices'
import type { Change } from '@/lib/platform/change'
import type { RewardLot } from '@/lib/platform/generated/client'
import { formatMicros } from '@/lib/pricing/money'
import { benefitsOf } from './programme'
import { type Programme, type Tier, VOLUME_MONTHS } from './schemas'

function rewardsLink({ config }: Change): string {
  return `${config.portalUrl}/dashboard/rewards`
}

export interface TierMove {
  programme: Programme
  from: Tier | null
  to: Tier | null
}

function newsOf({ programme: { name, enabled }, from, to }: TierMove): string {
  if (!enabled) return `${name} has ended`
  if (!to) return `You are no longer in a tier of ${name}`
  if (to.name === from?.name) return `${to.name} in ${name} has new terms`
  return to.level > (from?.level ?? 0)
    ? `You have reached ${to.name} in ${name}`
    : `Your tier in ${name} is now ${to.name}`
}

export function tellOfTier(step: Change, customerId: string, move: TierMove): Promise<void> {
  const { programme, from, to } = move
  const benefits = to ? benefitsOf(to).map(({ text }) => text) : []
  return notifyCustomer(step, customerId, {
    subject: newsOf(move),
    paragraphs: [
      `${newsOf(move)}.${programme.enabled ? ` Tiers go by what you have paid in the last ${VOLUME_MONTHS} months.` : ''}`,
      benefits.length > 0 ? `You get ${benefits.join(', and ')}.` : null,
      (from?.discount_percent ?? '0') === (to?.discount_percent ?? '0')
        ? null
        : "The change in your discount counts from each license's next month.",
      from ? 'The rewards that you have earned stay yours.' : null,
      rewardsLink(step),
    ],
  })
}

export function tellOfExpiry(step: Change, customerId: string, lots: readonly RewardLot[]): Promise<void> {
  const list = lots.map((lot) => `${formatMicros(lot.leftMicros, lot.currency)} on ${noticeTime(lot.expiresAt)}`)
  return notifyCustomer(step, customerId, {
    subject: 'Your rewards expire soon',
    paragraphs: [
      `These rewards expire:\n${list.join('\n')}`,
      'Until then, they come off your next invoice in their currency.',
      rewardsLink(step),
    ],
  })
}
