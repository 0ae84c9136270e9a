import { Fragment, type ReactNode } from 'react'
import { Callout } from '@/components/ui/callout'
import { formatDate } from '@/components/ui/format'
import { Stat, Stats } from '@/components/ui/stat'
import { EXPIRING_DAYS, type RewardBalance } from '@/lib/billing/loyalty/schemas'
import { formatMoney } from '@/lib/pricing/money'

export function RewardBalances({ rewards }: { rewards: RewardBalance[] }): ReactNode {
  return rewards.map(({ currency, available, pending, expiring, shortfall, next_available_at, next_expiry_at }) => (
    <Fragment key={currency}>
      <Stats>
        <Stat
          label="Available"
          value={formatMoney(available, currency)}
          note={`Comes off the next invoice in ${currency}`}
        />
        <Stat
          label="Pending"
          value={formatMoney(pending, currency)}
          note={next_available_at && `The first is available on ${formatDate(next_available_at)} (UTC)`}
        />
        <Stat
          label={`Expiring within ${EXPIRING_DAYS} days`}
          value={formatMoney(expiring, currency)}
          note={next_expiry_at && `The first expires on ${formatDate(next_expiry_at)} (UTC)`}
        />
      </Stats>
      {Number(shortfall) > 0 && (
        <Callout tone="warning" title={`${formatMoney(shortfall, currency)} was taken back after it had been spent`}>
          The next rewards make it up. It is never billed.
        </Callout>
      )}
    </Fragment>
  ))
}
