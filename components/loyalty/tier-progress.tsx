import type { ReactNode } from 'react'
import { Description, DescriptionList } from '@/components/ui/description-list'
import { Meter } from '@/components/ui/meter'
import { tierFor } from '@/lib/billing/loyalty/programme'
import { type Standing, TIER_GRACE_DAYS, VOLUME_MONTHS } from '@/lib/billing/loyalty/schemas'
import { formatMoney } from '@/lib/pricing/money'
import { amountsText, benefitsText } from './words'

/** A customer's tier, and how far it is from the next. Nothing while the programme is off. */
export function TierProgress({ standing }: { standing: Standing }): ReactNode {
  const { programme, tier, volume, next_tier } = standing
  if (!programme) return null
  const isSlipping = tier !== null && (tierFor(programme, volume)?.level ?? 0) < tier.level
  return (
    <DescriptionList>
      <Description term="Tier">
        {tier ? (
          <>
            <span className="font-medium">{tier.name}</span>: {benefitsText(tier)}
          </>
        ) : (
          'None yet'
        )}
        {isSlipping && (
          <p className="text-warning">
            An older payment has aged out. Without a new one, this tier ends within {TIER_GRACE_DAYS} days.
          </p>
        )}
      </Description>
      <Description term={`Paid in ${VOLUME_MONTHS} months`}>
        {Object.keys(volume).length > 0 ? `${amountsText(volume, 'and')}, before tax` : 'Nothing'}
      </Description>
      <Description term="Next tier">
        {next_tier ? <NextTier next={next_tier} volume={volume} /> : 'This is the highest.'}
      </Description>
    </DescriptionList>
  )
}

function NextTier({
  next,
  volume,
}: {
  next: NonNullable<Standing['next_tier']>
  volume: Standing['volume']
}): ReactNode {
  const all = Object.entries(next.minimum_paid)
  const paidIn = all.filter(([currency]) => currency in volume)
  return (
    <div className="grid max-w-xl grid-cols-1 gap-2">
      <p>
        <span className="font-medium">{next.name}</span>: {benefitsText(next)}
      </p>
      {(paidIn.length > 0 ? paidIn : all).map(([currency, minimum]) =>
        Number(minimum) === 0 ? (
          <p key={currency} className="text-muted">
            Any payment in {currency} reaches it.
          </p>
        ) : (
          <div key={currency} className="grid grid-cols-1 gap-1">
            <Meter
              isGoal
              value={Number(volume[currency] ?? 0)}
              max={Number(minimum)}
              label={`Toward ${next.name}, in ${currency}`}
            />
            <p className="text-muted">
              {formatMoney(next.still_to_pay[currency] ?? minimum, currency)} to go, of {formatMoney(minimum, currency)}
            </p>
          </div>
        ),
      )}
    </div>
  )
}
